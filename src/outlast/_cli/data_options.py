"""The options that fit a distribution to a file of life data."""

import argparse
import warnings

from outlast._cli import file_options
from outlast._cli.fit_report import Fitted, what_was_read
from outlast._cli.option_types import convert_amounts, number
from outlast._cli.report import EXACT_DIGITS, Figures, Report
from outlast._data.life_data import LifeData
from outlast._data.lives.reader import LifeFile, read_life_file
from outlast._data.tables.reading import Reading
from outlast._fitting.fit import FAMILIES, contest
from outlast._lib.errors import DataWarning

FILE_HELP = f"{file_options.FORMATS} of life data (- for standard input)"
_COLUMNS = {
    "time": "times or strengths",
    "status": "failed and running marks",
    "count": "numbers of like units; with --inspected, of those found failed",
    "entry": "ages at which observation began",
    "upper": "ends of inspection intervals",
    "installed": "a meter's readings at installation",
    "removed": "a meter's readings at removal",
    "inspected": "numbers of units inspected, each only once",
}
_OTHERS = ("failed_value", "family", "shape", *file_options.NAMES)


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("life data")
    group.add_argument(
        "--family", type=str.lower, choices=FAMILIES, help="the law to fit (default: weibull)"
    )
    group.add_argument("--shape", type=number, metavar="X", help="a known shape, to hold fixed")
    for name, content in _COLUMNS.items():
        group.add_argument(
            f"--{name}", metavar="COLUMN", help=f"the heading or number of the column of {content}"
        )
    group.add_argument(
        "--failed-value",
        action="append",
        metavar="VALUE",
        help="a status that means a failure; may be repeated, and all others are survivors",
    )
    file_options.add(group)


def add_beside(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Adds --data, and returns the place for the option that it stands in for."""
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--data", metavar="FILE", help=f"fit the law to {FILE_HELP}")
    add(parser)
    return choice


def prepare(options: argparse.Namespace) -> tuple[Fitted | None, Figures]:
    """Fits --data, if given, and brings the times among the options to the unit of the lives."""
    if options.data is not None:
        file = read(options.data, options)
        convert_amounts(options, file.reading)
        fitted = fit_lives(file.data, file.reading, options)
        return fitted, fitted.figures
    for name in (*_COLUMNS, *_OTHERS):
        if getattr(options, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} is for a file of life data; give --data")
    return None, Figures(EXACT_DIGITS, convert_amounts(options, None))


def read(path: str, options: argparse.Namespace, by: str | None = None) -> LifeFile:
    named = {name: getattr(options, name) for name in _COLUMNS}
    stated = file_options.stated(options, {k: v for k, v in named.items() if v is not None})
    codes = options.failed_value
    file = read_life_file(path, codes[0] if codes and not codes[1:] else codes, stated, by)
    file_options.warn_of_doubts(file.reading)
    return file


def fit_lives(
    lives: LifeData, reading: Reading, options: argparse.Namespace, group: str | None = None
) -> Fitted:
    try:
        families = contest(lives, options.family or "weibull", options.shape)
    except ValueError as error:
        read = ", ".join(f"{field} from {name!r}" for field, name in reading.columns.items())
        message = f"{error} (read: {'; '.join([read, *reading.details.values()])})"
        raise ValueError(message.replace("shape=", "--shape")) from None
    for doubt in families.doubts():
        place = "" if group is None else f"the group {group!r}: "
        warnings.warn(place + doubt, DataWarning, stacklevel=1)
    return Fitted(lives, reading, families, families.fit())


def with_fit(report: Report, fit: Fitted | None) -> Report:
    """What was read comes first, so that a mistake is seen before its answer."""
    if fit is None:
        return report
    return report._replace(
        data=report.data | {"fit": fit.data() | file_options.data(fit.reading)},
        paragraphs=[what_was_read(fit.lives, fit.reading), *fit.paragraphs(), *report.paragraphs],
    )
