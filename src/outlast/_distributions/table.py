"""A distribution as data."""

from typing import Any, cast

import numpy as np

from outlast._arrays import Floats
from outlast._distributions.axis import Times
from outlast._distributions.base import Distribution
from outlast._distributions.precision import Estimate, Precision, Tails
from outlast._distributions.segment import Segment
from outlast._distributions.tabulated import Tabulated

# Fine enough to be the life of the largest system, and as deep as a float can show.
_PRECISION = Precision(1e-13, 750.0)


class Table(Tabulated):
    """A law as polynomial pieces, made by `Distribution.tabulate`. `rvs` inverts its cdf.

    A law with a fixed period or with mass at infinity fits no such pieces, and is kept as it is.
    """

    __module__ = "outlast"
    _source: Distribution
    _data: tuple[Segment, ...]
    _keeps_source = False

    def __init__(self, source: Distribution) -> None:
        if not isinstance(source, Distribution):
            raise TypeError(f"source must be a Distribution, got {source!r}")
        if source._is_irregular():
            self._set(_source=source, _data=(), _keeps_source=True, _tiers=source._tiers)
        else:
            self._set(_source=source, _data=source._segments(_PRECISION))

    def __repr__(self) -> str:
        return f"{self._source!r}.tabulate()"

    def support(self) -> tuple[float, float]:
        return self._source.support()

    def tabulate(self) -> "Table":
        return self

    def _arguments(self) -> dict[str, Any]:
        return {"source": self._source}

    @property
    def _promise(self) -> float:
        return self._source._promise

    def _atoms(self) -> Floats:
        return self._source._atoms()

    def _kinks(self) -> Floats:
        return self._source._kinks()

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        return self._data

    def _periods(self) -> tuple[float, ...]:
        return self._source._periods()

    def _escapes(self) -> bool:
        return self._source._escapes()

    @property
    def _evaluator(self) -> Distribution:
        return self._source if self._keeps_source else cast(Distribution, super())

    def _leaves(self) -> tuple[Distribution, ...]:
        return self._evaluator._leaves()

    def _breaks(self, low: float, high: float) -> Floats:
        return self._evaluator._breaks(low, high)

    def _log_tails(self, times: Times) -> Tails:
        return self._evaluator._log_tails(times)

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        return self._evaluator._tail(t, upper)

    def _log_density(self, times: Times) -> Estimate:
        return self._evaluator._log_density(times)

    def _log_hazard(self, times: Times) -> Estimate:
        return self._evaluator._log_hazard(times)

    def _quantile(self, levels: Floats, precision: Precision) -> Estimate:
        return self._evaluator._quantile(levels, precision)

    def _raw_moment(self, order: int) -> float:
        return self._evaluator._raw_moment(order)

    def var(self) -> float:
        return self._evaluator.var()

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self._keeps_source:
            return self._times_at(generator.logistic(size=count)).value
        return super()._draw(generator, count)
