"""The values that a report holds. Each says what it is, and leaves its spelling to a renderer."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._data.units import Unit, checked_unit, converted

EXACT_DIGITS = 9


class Number(NamedTuple):
    """It is good to so many significant digits. NaN is a figure that could not be had."""

    value: float
    digits: int = EXACT_DIGITS
    unit: Unit | None = None


class Probability(NamedTuple):
    """The complement holds the digits that a value near 1 has lost."""

    value: float
    complement: float
    digits: int = EXACT_DIGITS


class Money(NamedTuple):
    value: float


class Formatted(NamedTuple):
    """A number with a convention of its own, as a specification for `format`."""

    value: float
    spec: str


class Formula(NamedTuple):
    """A distribution, as the call that makes it. A brief one may be cut short."""

    value: Distribution | UncertainLife
    digits: int = EXACT_DIGITS
    is_brief: bool = False


# An int is a count, and a float has all its digits. Any text may come from a user's file.
# A plain tuple is a phrase, whose values follow each other.
Value: TypeAlias = (
    "str | float | Unit | Number | Probability | Money | Formatted | Formula | tuple[Value, ...]"
)


class Fact(NamedTuple):
    """A value with its label, and with its key if programs get it too. People see no None."""

    label: Value
    value: "Value | None"
    key: str | None = None


class Notation(NamedTuple):
    """The digits and the unit of a report's results. Those from a fit deserve fewer digits."""

    digits: int = EXACT_DIGITS
    unit: Unit | None = None

    @property
    def time_unit(self) -> str:
        """What a rate is per."""
        return self.unit.singular if self.unit else "unit of time"

    def number(self, value: float) -> Number:
        return Number(value, self.digits)

    def amount(self, value: float) -> Number:
        """A time or a load."""
        return Number(value, self.digits, self.unit)

    def given(self, value: float) -> Number:
        """An amount that the user typed, which keeps its digits whatever the fit."""
        return Number(value, unit=self.unit)

    def formula(self, distribution: Distribution) -> Formula:
        return Formula(distribution, self.digits)

    def rates(self, rate: float, noun: str) -> list[Fact]:
        """For each unit of time, and also for each year if the unit converts to that."""
        facts, year = (
            [Fact(f"{noun} per {self.time_unit}", self.number(rate))],
            checked_unit("years"),
        )
        if year and self.unit and self.unit.kind == year.kind and self.unit != year:
            facts.append(Fact("per year in service", self.number(converted(rate, year, self.unit))))
        return facts

    def reliability_and_risk(self, reliability: float, risk: float) -> list[Fact]:
        return [
            Fact("reliability", Probability(reliability, risk, self.digits), "reliability"),
            Fact("risk", Probability(risk, reliability, self.digits), "risk"),
        ]


def joined(separator: str, values: Iterable[Value]) -> Value:
    return tuple(part for value in values for part in (separator, value))[1:]


def counted(count: int, noun: str) -> Value:
    return count, f" {noun}" if count == 1 else f" {noun}s"
