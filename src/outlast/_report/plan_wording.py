"""A stock plan's figures in words, with no more digits than a maintenance log bears."""

import datetime
import math
from decimal import ROUND_FLOOR, Decimal

from outlast._history_plan.records import Bounded, Forecast, PartPlan, PlanRecord
from outlast._history_plan.words import counted as counted  # the page's templates call it here

UNKNOWN = "-"
_FEW_REMOVALS = 5  # with fewer, the 90% bounds on a rate are more than a factor of 5 apart
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def rounded(value: float, digits: int = 2) -> str:
    """To so many significant digits, as in 1,200 and 0.043."""
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def count(value: int | None) -> str:
    return UNKNOWN if value is None else f"{value:,}"


def percent(share: float) -> str:
    """One that was given, with all its digits."""
    return f"{100 * share:.10g}%"


def date(day: datetime.date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def expected(forecast: Forecast) -> str:
    if 0 < forecast.mean < 0.05:
        return "<0.1"
    return f"{forecast.mean:.1f}" if 0 < forecast.mean < 9.95 else f"{forecast.mean:,.0f}"


def interval(forecast: Forecast) -> str:
    low, high = forecast.low, forecast.high
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def removals(forecast: Forecast | None) -> str:
    return UNKNOWN if forecast is None else f"{expected(forecast)} ({interval(forecast)})"


def shape(bounded: Bounded) -> str:
    return "{} ({} to {})".format(*(f"{x:.1f}" if 1 <= x < 10 else rounded(x) for x in bounded))


def failures(failed: int, removed: int) -> str:
    if not removed:
        return "no removals"
    return f"{counted(failed, 'failure')} in {counted(removed, 'removal')}"


def caution(part: PartPlan) -> str:
    """What a reader of the part's row alone must be told."""
    if part.problem:
        return "no plan"
    if part.warnings:
        return "check"
    # A fit to many failures has no shape only if few of them came at a known age.
    is_constant = part.fit is not None and bool(part.fit.points) and part.fit.shape is None
    has_few_ages = is_constant and part.failures >= _FEW_REMOVALS
    return "few data" if part.removals < _FEW_REMOVALS or has_few_ages else ""


def sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:].removesuffix(".") + "."


class Wording:
    """For the figures whose form depends on the plan: on its unit, its targets or its prices."""

    def __init__(self, plan: PlanRecord) -> None:
        self._plan = plan
        self._targets = {part.target for part in plan.parts if part.target is not None}
        places = (len(percent(target).partition(".")[2]) - 1 for target in self._targets)
        self._step = Decimal(1).scaleb(-max([1, *places]))
        prices = [part.unit_cost for part in plan.parts if part.unit_cost]
        self._cents = 2 if any(price < 10 and price % 1 for price in prices) else 0

    def fill_rate(self, share: float | None) -> str:
        """Rounded down, so that it never seems to meet a target that it misses, or to be sure."""
        if share is None:
            return UNKNOWN
        shown = Decimal(f"{100 * share:.11f}").quantize(self._step, ROUND_FLOOR)
        return f">{100 - self._step}%" if share > 1 - float(self._step) / 100 else f"{shown}%"

    def amount(self, cost: float | None) -> str:
        return UNKNOWN if cost is None else f"{cost:,.{self._cents}f}"

    def money(self, cost: float) -> str:
        return f"{self.amount(cost)} {self._plan.currency or ''}".rstrip()

    def in_currency(self, heading: str) -> str:
        return f"{heading} ({self._plan.currency})" if self._plan.currency else heading

    def time(self, time: float | None, digits: int = 4) -> str:
        if time is None:
            return UNKNOWN
        number, unit = rounded(time, digits), self._plan.unit
        return f"{number} {unit.removesuffix('s') if number == '1' else unit}"

    def bounded_time(self, time: Bounded) -> str:
        if not math.isfinite(time.low):
            return "too long to estimate"
        if not math.isfinite(time.estimate) or not math.isfinite(time.high):
            return f"at least {self.time(time.low, 2)}"
        return f"{self.time(time.estimate, 2)} ({rounded(time.low)} to {rounded(time.high)})"

    @property
    def goal(self) -> str:
        if self._plan.budget is not None:
            return f"the best use of a budget of {self.money(self._plan.budget)}"
        if len(self._targets) == 1:
            return f"a fill rate of {percent(*self._targets)} for each part"
        return "each part's own target for its fill rate"
