"""The options that fit a law to a file of life data, and the report of that fit."""

import argparse
import warnings
from typing import Any, NamedTuple

import numpy as np

from outlast._cli import file_options
from outlast._cli.option_types import number
from outlast._cli.report import Report, columns
from outlast._data.life_file import LifeFile, read_life_file
from outlast._distributions.base import Distribution
from outlast._fitting.fit import FAMILIES, Contest, Fit, contest

FILE_HELP = "a CSV, TSV, text or XLSX file of life data (- for standard input)"
_COLUMNS = {
    "time": "times or strengths",
    "status": "failed and running marks",
    "count": "numbers of like units",
    "entry": "ages at which observation began",
    "upper": "ends of inspection intervals",
}
_OTHERS = ("failed_value", "family", "shape", "sheet", "decimal", "encoding")
_FAR = 2  # times the longest age in the data


class Fitted(NamedTuple):
    file: LifeFile
    contest: Contest
    fit: Fit

    @property
    def law(self) -> Distribution:
        return self.fit.distribution

    def warn_if_far(self, age: float) -> None:
        """`age` is the most that a unit can reach in the mission."""
        lives = self.file.data
        seen = float(np.where(lives.failed, lives.upper, lives.times)[lives.counts > 0].max())
        if age > _FAR * seen:
            warnings.warn(
                f"the mission reaches an age of {age:g}, far past the data, which end at {seen:g}; "
                f"the fit extrapolates there, and has {self.law.sf(seen):.1%} of units live "
                "beyond the data",
                stacklevel=1,
            )

    def data(self) -> dict[str, Any]:
        lives = self.file.data
        return {
            "family": self.contest.family,
            "distribution": repr(self.law),
            "parameters": self.law._arguments(),
            "intervals": self.fit.intervals,
            "log_likelihood": self.fit.log_likelihood,
            "aic": self.fit.aic,
            "failures": lives.failures,
            "survivors": lives.survivors,
            **file_options.data(self.file.table),
            "candidates": {
                family: {"distribution": repr(summit.distribution), "aic": summit.aic}
                for family, summit in self.contest.summits.items()
            },
            "refused": self.contest.refusals,
        }

    def paragraphs(self) -> list[str]:
        lives, table = self.file
        parameters = (
            [name, f"{value:.6g}", self._bounds(name)]
            for name, value in self.law._arguments().items()
        )
        scores = [
            ["log likelihood", f"{self.fit.log_likelihood:.8g}"],
            ["AIC", f"{self.fit.aic:.8g}"],
        ]
        read = file_options.rows(table)
        if not table.columns.keys() & {"status", "upper", "failures"} and not lives.survivors:
            read.append(["status", "no column, so every row is a failure"])
        paragraphs = [
            f"Fit: {self.law!r}\n" + columns([["", "estimate", "95% interval"], *parameters]),
            columns(scores),
            f"Data read: {lives.failures:,} failures, {lives.survivors:,} survivors\n"
            + columns(read),
        ]
        if len(self.contest.summits) + len(self.contest.refusals) > 1:
            rows = [[name, f"{summit.aic:.8g}"] for name, summit in self.contest.summits.items()]
            rows += [[name, f"no fit: {why}"] for name, why in self.contest.refusals.items()]
            paragraphs.append("Families, the best first\n" + columns([["family", "AIC"], *rows]))
        return paragraphs

    def _bounds(self, name: str) -> str:
        if name not in self.fit.intervals:
            return "held fixed"
        return " to ".join(f"{bound:.6g}" for bound in self.fit.intervals[name])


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
    group.add_argument("--failed-value", metavar="VALUE", help="the status that means a failure")
    file_options.add(group, headings=False)


def add_beside(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Adds --data, and returns the place for the option that it stands in for."""
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--data", metavar="FILE", help=f"fit the law to {FILE_HELP}")
    add(parser)
    return choice


def fitted(options: argparse.Namespace) -> Fitted | None:
    if options.data is not None:
        return fit_file(options.data, options)
    for name in (*_COLUMNS, *_OTHERS):
        if getattr(options, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} is for a file of life data; give --data")
    return None


def fit_file(path: str, options: argparse.Namespace) -> Fitted:
    named = {name: getattr(options, name) for name in _COLUMNS}
    file = read_life_file(path, named, options.failed_value, file_options.stated(options))
    file_options.warn_of_notes(file.table)
    try:
        families = contest(file.data, options.family or "weibull", options.shape)
    except ValueError as error:
        read = ", ".join(f"{field} from {name!r}" for field, name in file.table.columns.items())
        raise ValueError(f"{error} (read: {read})".replace("shape=", "--shape")) from None
    return Fitted(file, families, families.fit())


def with_fit(report: Report, fit: Fitted | None) -> Report:
    if fit is None:
        return report
    return report._replace(
        data=report.data | {"fit": fit.data()}, paragraphs=report.paragraphs + fit.paragraphs()
    )
