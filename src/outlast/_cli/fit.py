"""`outlast fit`"""

import argparse
import warnings
from functools import partial
from typing import Any

from outlast._cli import data_options, file_options, pictures, plot_file
from outlast._cli.fit_report import Fitted, counts, tally, what_was_read
from outlast._cli.report import Report, printable
from outlast._data.lives.reader import LifeFile

SUMMARY = "The life distribution that fits a file of failures."
EXAMPLE = "failures.csv --family best"


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=data_options.FILE_HELP)
    parser.add_argument("--by", metavar="COLUMN", help="fit each value of this column on its own")
    data_options.add(parser)
    plot_file.add(parser, "the data and the fit on Weibull paper")


def run(options: argparse.Namespace) -> Report:
    file = data_options.read(options.file, options, options.by)
    if options.by is not None:
        return _by_group(file, options)
    fitted = data_options.fit_lives(file.data, file.reading, options)
    return Report(
        fitted.data() | file_options.data(file.reading),
        [what_was_read(file.data, file.reading), *fitted.paragraphs()],
        partial(pictures.weibull_papers, {"Weibull probability plot": fitted}),
    )


def _by_group(file: LifeFile, options: argparse.Namespace) -> Report:
    """A group that has no fit does not stop the others."""
    groups: dict[str, Any] = {}
    fits: dict[str, Fitted] = {}
    paragraphs = []
    for name, lives in file.groups.items():
        title = f"{printable(name) or '(blank)'} ({tally(lives)})"
        try:
            fits[title] = data_options.fit_lives(lives, file.reading, options, name)
        except ValueError as error:
            groups[name] = counts(lives) | {"error": str(error)}
            paragraphs.append(f"No fit of {title}")
            warnings.warn(f"the group {name!r} has no fit: {error}", stacklevel=1)
        else:
            groups[name] = fits[title].data()
            paragraphs += fits[title].paragraphs(f"Fit of {title}")
    if not fits:
        name, group = next(iter(groups.items()))
        raise ValueError(f"no group of {options.by!r} has a fit; for {name!r}, {group['error']}")
    data = (
        {"by": options.by, "groups": groups} | counts(file.data) | file_options.data(file.reading)
    )
    paragraphs.insert(0, what_was_read(file.data, file.reading))
    return Report(data, paragraphs, partial(pictures.weibull_papers, fits))
