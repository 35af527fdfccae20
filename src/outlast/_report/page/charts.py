"""The geometry of the page's charts, which `chart.html` draws as SVG.

A chart is a square of `SIDE` that the browser stretches. Its labels are placed by percentages, so
they keep their size on any screen.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from outlast._history_plan.records import FailureFit, Forecast, ServiceCurve
from outlast._report.plan_wording import percent, rounded

SIDE = 1000
_MAX_STEPS = 5  # between an axis' labels; more would touch on a phone
_FAR = 100  # in sides: a line to a point clipped there is in place to within a pixel or so
_RISKS_SHOWN = 10  # the curve of service is drawn down to this many times the plan's own risk

Point: TypeAlias = tuple[float, float]


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]  # percentages of its length, and their labels

    def share(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), -_FAR), _FAR)


class Mark(NamedTuple):
    """In percent, from the top left."""

    x: float
    y: float
    label: str


class Chart(NamedTuple):
    x: Axis
    y: Axis
    paths: dict[str, str]  # each style's path, from the back to the front
    marks: Sequence[Mark] = ()

    @property
    def grid(self) -> str:
        return "".join(f"M0 {SIDE * (1 - at / 100):.0f}H{SIDE}" for at, _ in self.y.ticks)

    def path(self, points: Iterable[Point], form: str = "{} {} ") -> str:
        places = ((self.x.share(x), 1 - self.y.share(y)) for x, y in points)
        return "".join(dict.fromkeys(form.format(*(round(SIDE * s) for s in xy)) for xy in places))

    def line(self, points: Iterable[Point]) -> str:
        return "M" + self.path(points).rstrip()

    def band(self, lower: Sequence[Point], upper: Sequence[Point]) -> str:
        return f"M{self.path(lower)}{self.path(reversed(upper))}z"

    def dots(self, points: Iterable[Point]) -> str:
        return self.path(points, "M{} {}h.1")

    def mark(self, point: Point, label: str) -> Mark:
        x, y = self.x.share(point[0]), 1 - self.y.share(point[1])
        return Mark(round(100 * x, 1), round(100 * y, 1), label)


def _short(value: float) -> str:
    for size, name in ((1e9, " bn"), (1e6, " m")):
        if value >= size:
            return rounded(value / size, 4) + name
    return rounded(value, 4)


def axis(
    low: float,
    high: float,
    label: Callable[[float], str] = _short,
    *,
    min_step: float = 0,
    is_tight: bool = False,
) -> Axis:
    """With round ticks. Unless it is tight, it ends on one."""
    high = high if high > low else low + 1
    least = max((high - low) / _MAX_STEPS, min_step) * (1 - 1e-9)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= least)
    first = math.floor(low / step + 1e-9)
    last = math.floor(high / step + 1e-9) if is_tight else math.ceil(high / step - 1e-9)
    low, high = first * step, high if is_tight else last * step
    values = [index * step for index in range(first, last + 1)]
    return Axis(low, high, [(round(100 * (v - low) / (high - low), 1), label(v)) for v in values])


def fit_chart(fit: FailureFit, life_limit: float | None) -> Chart | None:
    """The share failed against age, a little beyond the ages that the log has seen."""
    ages = [age for age, _ in fit.points] or [3 * fit.b10.low]
    oldest = 1.1 * max(*ages, life_limit or 0)
    if not (fit.quantiles and 0 < oldest < math.inf):
        return None
    estimate, early, late = (
        [(0.0, 0.0), *zip(column, fit.probabilities, strict=True)]
        for column in zip(*fit.quantiles, strict=True)
    )
    highest = float(np.interp(oldest, [age for age, _ in early], [0, *fit.probabilities]))
    highest = max([highest, *(share for _, share in fit.points)])
    chart = Chart(axis(0, oldest, is_tight=True), axis(0, highest, percent), {})
    if math.isinf(late[1][0]):  # no failure, and so no bound on that side
        late = [(0, 0), (math.inf, 0), (math.inf, early[-1][1])]
    chart.paths["band"] = chart.band(early, late)
    if life_limit is not None:
        chart.paths["guide"] = chart.line([(life_limit, 0), (life_limit, chart.y.high)])
    if math.isfinite(estimate[1][0]):
        chart.paths["line"] = chart.line(estimate)
    if fit.points:
        chart.paths["dots"] = chart.dots(fit.points)
    return chart


def forecast_chart(growth: Sequence[Forecast]) -> Chart | None:
    if len(growth) < 2:
        return None
    end = growth[-1]
    most = max(end.high, end.mean)
    chart = Chart(axis(0, end.time, is_tight=True), axis(0, most, min_step=1), {})
    lower, upper = [(x.time, x.low) for x in growth], [(x.time, x.high) for x in growth]
    chart.paths["band"] = chart.band(lower, upper)
    chart.paths["line"] = chart.line((x.time, x.mean) for x in growth)
    return chart


def least_outlay(curve: ServiceCurve, fill_rate: float) -> float:
    points = zip(curve.outlays, curve.fill_rates, strict=True)
    return next((outlay for outlay, reached in points if reached >= fill_rate), math.inf)


def service_chart(curve: ServiceCurve, fill_rate: float) -> Chart:
    lowest = max(curve.fill_rates[0], 1 - _RISKS_SHOWN * (1 - fill_rate))
    lowest, most = min(lowest, fill_rate, 0.95), max(curve.outlays[-1], curve.planned)
    x = axis(0, most, min_step=curve.measure == "spares", is_tight=True)
    chart = Chart(x, axis(lowest, 1, percent), {})
    chart.paths["line"] = chart.line(zip(curve.outlays, curve.fill_rates, strict=True))
    return chart._replace(marks=[chart.mark((curve.planned, fill_rate), "This plan")])
