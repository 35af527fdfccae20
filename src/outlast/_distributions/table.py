"""A distribution as data."""

from typing import Any

from outlast._arrays import Floats
from outlast._distributions.base import Distribution
from outlast._distributions.precision import Precision
from outlast._distributions.segment import Segment
from outlast._distributions.tabulated import Tabulated

# Fine enough to be the life of the largest system, and as deep as a float can show.
_PRECISION = Precision(1e-13, 750.0)


class Table(Tabulated):
    """A law as polynomial pieces, made by `Distribution.tabulate`. `rvs` inverts its cdf."""

    __module__ = "outlast"
    _source: Distribution
    _data: tuple[Segment, ...]

    def __init__(self, source: Distribution) -> None:
        if not isinstance(source, Distribution):
            raise TypeError(f"source must be a Distribution, got {source!r}")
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
