"""Whether a number is the sum, the mean or another statistic of some rows of a column."""

import math

import numpy as np

from outlast._lib.arrays import Floats, Integers

SUM_AND_MEAN = ("sum", "mean")
SPREAD = "standard deviation"
ORDERS = {"least": 0.0, "greatest": 1.0, "median": 0.5}
_RECENT = 100  # rows that are enough to show a column's rounding and spread


class Statistics:
    """The given rows of a column. A range counts among those, and passes over what is no number."""

    def __init__(self, column: Floats, rows: Integers) -> None:
        values = column if rows.size == column.size else column[rows]
        is_finite = np.isfinite(values)
        self._gaps = np.flatnonzero(~is_finite)
        self._values = values[is_finite] if self._gaps.size else values
        with np.errstate(all="ignore"):
            self._sums = np.cumsum(self._values)
        self._known: dict[tuple[str, int, int], list[float]] = {}

    def _span(self, rows: range) -> tuple[int, int]:
        start, end = np.searchsorted(self._gaps, [rows.start, rows.stop]).tolist()
        return rows.start - start, rows.stop - end

    def has(self, statistic: str, rows: range, value: float) -> bool:
        """To the digits that the value shows."""
        start, end = self._span(rows)
        if end - start < 2 or not math.isfinite(value):
            return False
        if (key := (statistic, start, end)) not in self._known:
            with np.errstate(all="ignore"):
                self._known[key] = self._computed(*key)
        rounding = min(_rounding(value), 1, abs(value) / 10)  # two digits at least
        slack = 1e-9 * abs(value) + (statistic != "sum") * 0.51 * rounding
        return any(abs(value - expected) <= slack for expected in self._known[key])

    def is_always(self, rows: range, value: float) -> bool:
        start, end = self._span(rows)
        return bool((self._values[max(start, end - _RECENT) : end] == value).all())

    def _computed(self, statistic: str, start: int, end: int) -> list[float]:
        values = self._values[start:end]
        if statistic in SUM_AND_MEAN:
            total = float(self._sums[end - 1] - (self._sums[start - 1] if start else 0))
            return [total if statistic == "sum" else total / values.size]
        if statistic == SPREAD:
            return [float(values.std(ddof=1)), float(values.std())]
        if statistic in ORDERS:
            return [float(np.quantile(values, ORDERS[statistic]))]
        return [values.size]

    def probability_of(self, statistic: str, rows: range, value: float) -> float:
        """Roughly, that a datum should equal a statistic of these rows by accident.

        That is its rounding over the spread of the data. Each further row makes a sum less likely.
        """
        start, end = self._span(rows)
        recent = self._values[max(start, end - _RECENT) : end]
        spread = abs(value) * 4.0 ** min(end - start - 3, 20) if statistic == "sum" else 0
        with np.errstate(all="ignore"):
            spread = max(spread, float(recent.std()), 1e-300)
        return min(min(map(_rounding, [value, *recent.tolist()])) / spread, 1)


def _rounding(value: float) -> float:
    """The place of the last digit that is not 0."""
    if not value or not math.isfinite(value):
        return 1.0
    digits, _, exponent = f"{value:.11e}".partition("e")
    return 10.0 ** (int(exponent) - len(digits.partition(".")[2].rstrip("0")))
