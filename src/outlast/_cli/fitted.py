"""Fits a distribution to a file of life data, and reports the fit."""

import argparse
import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from outlast._cli import file_options
from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData, last_ages
from outlast._data.life_files.reader import read_life_file
from outlast._data.lives.durations import LifeFile
from outlast._data.lives.roles import STRENGTH
from outlast._data.sheets.reading import Reading
from outlast._data.units import words_of
from outlast._fitting.diagnostics import warnings_about
from outlast._fitting.posterior import Posterior
from outlast._fitting.selection import ModelSelection, select_model, select_model_within
from outlast._lib.errors import DataWarning, collected_warnings
from outlast._report.blocks import FactList, FactTable, Item, Paragraph
from outlast._report.pictures.fit import Paper
from outlast._report.values import EXACT_DIGITS, Fact, Formatted, Notation, Value, counted

if TYPE_CHECKING:
    from outlast._renewal.positions import Ages

_MAX_EXTRAPOLATION = 2  # times the greatest age in the data
_OLDEST_SHARE = 0.1  # of the units, whose ages count as reached in the long run
_MIN_DIGITS = 4
_RANGE_DIGITS = 6
_MAX_INTERVALS = 3000  # distinct ones; each adds about a millisecond to a posterior
_CONFIDENCE = 0.9  # of the bounds from the posterior


def read(path: str, options: argparse.Namespace, by: str | None = None) -> LifeFile:
    named = {name: getattr(options, name) for name in file_options.LIFE_COLUMNS}
    stated = file_options.stated(options, {k: v for k, v in named.items() if v is not None})
    codes = options.failed_value
    failed_value = codes[0] if codes and not codes[1:] else codes
    dayfirst = file_options.dayfirst(options)
    file = read_life_file(path, failed_value, stated, by, as_of=options.as_of, dayfirst=dayfirst)
    file.reading.issue_warnings()
    return file


class Fitted:
    """A best estimate, a posterior, or both; data that give neither are refused.

    `selection` and `distribution` raise the reason if there is no best estimate. `group` names the
    lives, where they are one of several groups in the file.
    """

    def __init__(
        self,
        lives: LifeData,
        reading: Reading,
        options: argparse.Namespace,
        group: str | None = None,
    ) -> None:
        self.data, self.reading, self.shape = lives, reading, options.shape
        self.family: str = options.family or "weibull"
        self.posterior_refusal = self._refusal = ""  # the first is set by asking for `posterior`
        self._prefix = "" if group is None else f"the group {group!r}: "
        self._selection: ModelSelection | None = None
        self._intervals: dict[str, tuple[float, float]] = {}
        select = select_model_within if isinstance(self.shape, tuple) else select_model
        try:
            self._selection = select(lives, self.family, self.shape)
        except ValueError as error:
            self._refusal = _for_command(error)
            self._require_posterior()
        else:
            self.family, self._intervals = self.selection.family, self.selection.best.intervals()
            self._warn(warnings_about(lives, self.distribution))

    @property
    def has_estimate(self) -> bool:
        return self._selection is not None

    @property
    def selection(self) -> ModelSelection:
        if self._selection is None:
            raise self._error(f"{self._refusal}; outlast fit, spares and stock do without one")
        return self._selection

    @property
    def distribution(self) -> Distribution:
        return self.selection.best.distribution

    @cached_property
    def posterior(self) -> Posterior | None:
        """In the family of the best estimate. If it is None, `posterior_refusal` says why."""
        data = self.data
        is_interval = data.failed & (data.times > 0) & (data.upper > data.times)
        intervals = len(set(zip(data.times[is_interval], data.upper[is_interval], strict=True)))
        if intervals > _MAX_INTERVALS:
            self.posterior_refusal = (
                f"the data hold {intervals:,} distinct intervals, past the limit of "
                f"{_MAX_INTERVALS:,}; in Python, outlast.posterior has no such limit"
            )
            return None
        try:
            found = Posterior(self.data, self.family, shape=self.shape)
        except ValueError as error:
            self.posterior_refusal = _for_command(error)
            return None
        self._warn(found._warnings_about_range())
        return found

    @property
    def typical(self) -> Distribution:
        """The best estimate, or else a life in the middle of the posterior."""
        if self.has_estimate or self.posterior is None:
            return self.distribution
        return self.posterior._typical

    def _require_posterior(self) -> None:
        """Data that settle no shape would only echo the default range, so that one is not used."""
        if self.shape is None and self.family != "exponential":
            weibayes = "; a Weibull with --shape X or --shape LOW HIGH has lower bounds (Weibayes)"
            raise self._error(self._refusal + ("" if self.data.failures else weibayes))
        if self.posterior is None:
            raise self._error(self._refusal if self.data.failures else self.posterior_refusal)

    def _error(self, reason: str) -> ValueError:
        read = ", ".join(f"{field} from {name!r}" for field, name in self.reading.columns.items())
        return ValueError(f"{reason} (read: {'; '.join([read, *self.reading.details.values()])})")

    def _warn(self, messages: list[str]) -> None:
        for message in messages:
            warnings.warn(self._prefix + _for_command(message), DataWarning, stacklevel=1)

    @property
    def notation(self) -> Notation:
        """With digits enough to show two of the narrowest interval's width."""
        digits = _MIN_DIGITS
        for low, high in self._intervals.values():
            if 0 < high - low < abs(high):
                digits = max(digits, 2 + math.ceil(math.log10(abs(high) / (high - low))))
        return Notation(min(digits, EXACT_DIGITS), self.reading.unit)

    def warn_if_fleet_outlives_data(
        self, mission: float, ages: "Ages", life_limit: float | None
    ) -> None:
        self.warn_if_extrapolated(*self.age_reached(mission, ages, life_limit))

    def age_reached(
        self, mission: float, ages: "Ages", life_limit: float | None
    ) -> tuple[float, str]:
        """And by what. Steady ages rest on the whole life up to its limit, whatever the mission."""
        limit = life_limit or math.inf
        if ages == "steady":
            oldest = self.typical.isf(_OLDEST_SHARE)
            span = f"one unit in {1 / _OLDEST_SHARE:g}" if oldest < limit else "the life limit"
            return min(oldest, limit), span
        oldest = mission + (max(ages) if isinstance(ages, tuple) else ages or 0)
        return min(oldest, limit), "the mission"

    def shape_interval(self) -> tuple[float, float]:
        """The fit's own; a Weibull's if its family has no shape, and all shapes if none fits."""
        least, greatest = self.shape if isinstance(self.shape, tuple) else (0.0, math.inf)
        if "shape" in self._intervals:
            low, high = self._intervals["shape"]
            return max(low, least), min(high, greatest)
        try:
            return select_model(self.data, "weibull", None).best.intervals()["shape"]
        except ValueError:
            return 0.0, math.inf

    def warn_if_extrapolated(self, age: float, span: str = "the mission") -> None:
        """`age` is the most that a unit can reach in the span."""
        seen = float(last_ages(self.data).max())
        if age > _MAX_EXTRAPOLATION * seen:
            warnings.warn(
                f"{span} reaches an age of {age:g}, far past the data, which end at {seen:g}; "
                f"the {'fit' if self.has_estimate else 'assumed life'} extrapolates there, and has "
                f"{self.typical.sf(seen):.1%} of units "
                "live beyond the data",
                stacklevel=1,
            )

    def spares_range(self, needed: Callable[[Distribution], int], best: int) -> list[Item]:
        """The extremes along the boundary of the fit's 95% confidence region."""

        def spares(life: Distribution | None, otherwise: float) -> float:
            try:
                return otherwise if life is None else needed(life)
            except ValueError:  # past the limit, or out of reach
                return math.inf

        with collected_warnings():  # those errors are far less than the fit's own
            least = int(min(best, *(spares(life, 0) for life in self.selection.best.boundary(1))))
            most: int | None = best
            for life in self.selection.best.boundary(-1):
                if most is not None:
                    count = spares(life, math.inf)
                    most = None if count == math.inf else max(most, int(count))
        span = (least, " or more, with no upper bound") if most is None else (least, " to ", most)
        title = "Range of spares that the fit's uncertainty allows (95%): ", span
        return [Paragraph(title), {"spares_range": [least, most]}]

    def with_source(self) -> list[Item]:
        """What was read comes first, so that a mistake is seen before its answer."""
        return [what_was_read(self.data, self.reading), *self.items("Fit")]

    def items(self, title: Value) -> list[Item]:
        if not self.has_estimate:
            absent = {"family": self.family, "distribution": None}
            return [Paragraph((title, ": no best estimate"), self._refusal), absent]
        shown, fitted, best = self.notation, self.distribution, self.selection.best
        what, b10 = self._quantity, fitted.ppf(0.1)
        parameters = [
            [Fact("", name), Fact("estimate", shown.number(value)), self._interval(name)]
            for name, value in fitted._arguments().items()
        ]
        summary = [
            Fact(f"mean {what}", shown.amount(fitted.mean()), "mean"),
            Fact(f"B10 {what}", (shown.amount(b10), ", by which 10% fail")),
            Fact("log likelihood", Formatted(best.log_likelihood, ".2f"), "log_likelihood"),
            Fact("AIC", Formatted(best.aic, ".2f"), "aic"),
        ]
        return [
            {"family": self.selection.family, "distribution": fitted},
            {"parameters": fitted._arguments(), "intervals": self._intervals, "b10": b10},
            FactTable((title, ": ", shown.formula(fitted)), parameters),
            FactList("", summary),
            *self._families(),
        ]

    def bounds(self) -> list[Item]:
        """On the mean and on B10. With no failure, the data set no upper ones."""
        if (life := self.posterior) is None:
            absent = {"mean_bounds": None, "b10_bounds": None, "no_bounds": self.posterior_refusal}
            return [Paragraph(f"No {_CONFIDENCE:.0%} bounds", self.posterior_refusal), absent]
        shown, facts = self.notation, list[Fact | dict[str, object]]()
        b10 = life._quantile_bounds(0.1, _CONFIDENCE)[:, 0].tolist()
        for name, (low, high) in ("mean", life._mean_bounds(_CONFIDENCE)), ("B10", b10):
            span: Value = shown.number(low), " to ", shown.amount(high)
            if not self.data.failures:
                span, high = ("at least ", shown.amount(low)), math.inf
            facts += [
                Fact(f"{name} {self._quantity}", span),
                {f"{name.lower()}_bounds": (low, high)},
            ]
        if self.data.failures:
            return [FactList(f"{_CONFIDENCE:.0%} bounds", facts)]
        return [
            FactList(f"Lower bounds with {(1 + _CONFIDENCE) / 2:.0%} confidence (Weibayes)", facts)
        ]

    @property
    def paper(self) -> Paper:
        return Paper(self._selection, self.posterior, _CONFIDENCE)

    @property
    def _quantity(self) -> str:
        is_strength = STRENGTH.meets(words_of(self.reading.columns.get("time", "")))
        return "strength" if is_strength else "life"

    def _interval(self, name: str) -> Fact:
        if name not in self._intervals:
            is_range = isinstance(self.shape, tuple)
            return Fact("95% interval", "held at an end of --shape" if is_range else "held fixed")
        low, high = map(self.notation.number, self._intervals[name])
        return Fact("95% interval", (low, " to ", high))

    def _families(self) -> list[Item]:
        fits, refusals, _ = self.selection
        aics: dict[str, Value] = {name: Formatted(fit.aic, ".2f") for name, fit in fits.items()}
        aics |= {name: f"no fit: {reason}" for name, reason in refusals.items()}
        rows = [[Fact("family", name), Fact("AIC", aic)] for name, aic in aics.items()]
        found = {name: {"distribution": x.distribution, "aic": x.aic} for name, x in fits.items()}
        return [
            FactTable("Families, the best first", rows if len(rows) > 1 else []),
            {"candidates": found, "refused": refusals},
        ]


def _for_command(message: object) -> str:
    return (
        str(message).replace("shape=(low, high)", "--shape LOW HIGH").replace("shape=", "--shape")
    )


def counts(lives: LifeData) -> dict[str, int]:
    return {"failures": lives.failures, "survivors": lives.survivors}


def counts_in_words(lives: LifeData) -> Value:
    return counted(lives.failures, "failure"), ", ", counted(lives.survivors, "survivor")


def what_was_read(lives: LifeData, reading: Reading) -> FactList:
    ages, shown = last_ages(lives), Notation(_RANGE_DIGITS, reading.unit)
    span = Fact("range", (shown.number(ages.min()), " to ", shown.amount(ages.max())))
    title = "Data read: ", counts_in_words(lives)
    return FactList(title, [counts(lives), span, *file_options.facts(reading)])
