"""The two distributions that are nothing but data, and so can be the end nodes of a table."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._core.curve_distribution import CurveDistribution
from outlast._core.distribution import Distribution
from outlast._core.panel_distribution import LOG_ODDS_LIMITS, PanelDistribution
from outlast._core.quantiles import draw_by_inversion
from outlast._core.table_format import Kind, Node
from outlast._kernels.curves.curve import Curve
from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Floats
from outlast._lib.errors import collected_warnings
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis
from outlast._numerics.panel_reader import PanelReader, PeriodicTerm
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment


class Stored(Distribution):
    node: Node
    _head: list[float]

    def __init__(self, node: Node) -> None:
        self._set(node=node, _head=node.blocks[0].ravel().tolist())

    def __repr__(self) -> str:
        return "<table>"

    def _arguments(self) -> dict[str, Any]:
        return {"identity": id(self)}

    @property
    def _rtol(self) -> float:
        return self._head[0]

    def _atoms(self) -> Floats:
        return self.node.blocks[1].ravel()

    def _kinks(self) -> Floats:
        return self.node.blocks[2].ravel()


class StoredCurves(Stored, CurveDistribution):
    def support(self) -> tuple[float, float]:
        return self._head[1], self._head[2]

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        """The same ones for every precision."""
        return self._stored_segments

    @cached_property
    def _stored_segments(self) -> tuple[Segment, ...]:
        segments, pieces = self.node.blocks[3:]
        found = []
        for origin, unit, end, *precision, first, count in segments.tolist():
            curve = Curve.of_rows(pieces[int(first) : int(first + count)])
            found.append(Segment(Axis(origin, unit, end), curve, Precision(*precision)))
        return tuple(found)


class StoredPanels(Stored, PanelDistribution):
    _period: float
    _mean: float
    _variance: float
    _typical: float
    _reader: PanelReader

    def __init__(self, node: Node) -> None:
        super().__init__(node)
        period, mean, variance, typical, offset, unit, *scalars = self._head[6:]
        rows, *periodic = node.blocks[3:]
        reader = PanelReader(Panels(rows, offset, unit, PeriodicTerm(*periodic)), *scalars)
        self._set(_period=period, _mean=mean, _variance=variance, _typical=typical, _reader=reader)

    @property
    def _span(self) -> tuple[float, float]:
        return self._head[1], self._head[2]

    @property
    def _log_fails_and_never(self) -> tuple[float, float]:
        return self._head[3], self._head[4]

    @property
    def _has_density(self) -> bool:
        return self._head[5] > 0

    def _solution(self, max_log_odds: float) -> PanelReader:
        return self._reader

    def _is_defective(self) -> bool:
        return self._log_fails_and_never[1] > -math.inf

    def _periods(self) -> tuple[float, ...]:
        return (self._period,) if self._period else ()

    def _typical_excess(self, start: float) -> float:
        excess = self._span[0] - start + self._typical
        return excess if 0 < excess < math.inf else 1.0

    def _raw_moment(self, order: int) -> float:
        return self._mean if order == 1 and self._mean >= 0 else super()._raw_moment(order)

    def var(self) -> float:
        return self._variance if self._variance >= 0 else super().var()

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return draw_by_inversion(self, generator, count)


def panels_node(distribution: PanelDistribution) -> Node:
    reader = distribution._solution(LOG_ODDS_LIMITS[1]).as_data()
    panels, (low, high) = reader.panels, distribution._bounds
    period = max(distribution._periods(), default=0.0)
    head = [distribution._rtol, low, high, *distribution._log_fails_and_never]
    head += [distribution._has_density, period]
    head += [_if_exact(distribution.mean), _if_exact(distribution.var)]
    head += [distribution._typical_excess(low), panels.offset, panels.unit]
    head += [reader.floor, reader.error, reader.last_time, reader.log_last, reader.last_rate]
    common = np.array(head), distribution._atoms(), distribution._kinks()
    return Node(Kind.PANELS, (*common, panels.rows, *panels.periodic))


def _if_exact(moment: Callable[[], float]) -> float:
    """NaN for a moment that misses its promise, so that whoever asks for it is warned."""
    with collected_warnings() as misses:
        value = moment()
    return math.nan if misses else value
