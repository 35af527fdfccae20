"""A fit to a file of life data, as reports show it."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from outlast._cli import file_options
from outlast._cli.report import EXACT_DIGITS, Figures, columns
from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData
from outlast._data.lives.roles import STRENGTH
from outlast._data.tables.reading import Reading
from outlast._data.units import words_of
from outlast._fitting.fit import Contest, Fit

_FAR = 2  # times the longest age in the data
_FEWEST_DIGITS = 4


class Fitted(NamedTuple):
    lives: LifeData
    reading: Reading
    contest: Contest
    fit: Fit

    @property
    def law(self) -> Distribution:
        return self.fit.distribution

    @property
    def figures(self) -> Figures:
        """Digits enough to show two of the narrowest interval's width."""
        digits = _FEWEST_DIGITS
        for low, high in self.fit.intervals.values():
            if 0 < high - low < abs(high):
                digits = max(digits, 2 + math.ceil(math.log10(abs(high) / (high - low))))
        return Figures(min(digits, EXACT_DIGITS), self.reading.unit)

    def warn_if_far(self, age: float) -> None:
        """`age` is the most that a unit can reach in the mission."""
        seen = float(_ages(self.lives).max())
        if age > _FAR * seen:
            warnings.warn(
                f"the mission reaches an age of {age:g}, far past the data, which end at {seen:g}; "
                f"the fit extrapolates there, and has {self.law.sf(seen):.1%} of units live "
                "beyond the data",
                stacklevel=1,
            )

    def data(self) -> dict[str, Any]:
        """Without how the file was read."""
        return {
            "family": self.contest.family,
            "distribution": repr(self.law),
            "parameters": self.law._arguments(),
            "intervals": self.fit.intervals,
            "mean": self.law.mean(),
            "b10": self.law.ppf(0.1),
            "log_likelihood": self.fit.log_likelihood,
            "aic": self.fit.aic,
            **counts(self.lives),
            "candidates": {
                family: {"distribution": repr(summit.distribution), "aic": summit.aic}
                for family, summit in self.contest.summits.items()
            },
            "refused": self.contest.refusals,
        }

    def paragraphs(self, title: str = "Fit") -> list[str]:
        shown, law = self.figures, self.law
        is_strength = STRENGTH.meets(words_of(self.reading.columns.get("time", "")))
        what = "strength" if is_strength else "life"
        parameters = (
            [name, shown.number(value), self._bounds(name)]
            for name, value in law._arguments().items()
        )
        summary = [
            [f"mean {what}", shown.amount(law.mean())],
            [f"B10 {what}", f"{shown.amount(law.ppf(0.1))}, by which 10% fail"],
            ["log likelihood", f"{self.fit.log_likelihood:.2f}"],
            ["AIC", f"{self.fit.aic:.2f}"],
        ]
        paragraphs = [
            f"{title}: {shown.distribution(law)}\n"
            + columns([["", "estimate", "95% interval"], *parameters]),
            columns(summary),
        ]
        if len(self.contest.summits) + len(self.contest.refusals) > 1:
            rows = [[name, f"{summit.aic:.2f}"] for name, summit in self.contest.summits.items()]
            rows += [[name, f"no fit: {why}"] for name, why in self.contest.refusals.items()]
            paragraphs.append("Families, the best first\n" + columns([["family", "AIC"], *rows]))
        return paragraphs

    def _bounds(self, name: str) -> str:
        if name not in self.fit.intervals:
            return "held fixed"
        return " to ".join(map(self.figures.number, self.fit.intervals[name]))


def _ages(lives: LifeData) -> Any:
    return np.where(lives.failed, lives.upper, lives.times)[lives.counts > 0]


def counts(lives: LifeData) -> dict[str, int]:
    return {"failures": lives.failures, "survivors": lives.survivors}


def tally(lives: LifeData) -> str:
    return ", ".join(
        f"{count:,} {name[: -1 if count == 1 else None]}" for name, count in counts(lives).items()
    )


def what_was_read(lives: LifeData, reading: Reading) -> str:
    ages, shown = _ages(lives), Figures(6, reading.unit)
    span = [["range", f"{shown.number(ages.min())} to {shown.amount(ages.max())}"]]
    return f"Data read: {tally(lives)}\n" + columns(span + file_options.rows(reading))
