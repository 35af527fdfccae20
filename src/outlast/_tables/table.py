"""A distribution as data, and its file."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from outlast._core import table_format
from outlast._core.averaging import AVERAGE_FLOOR
from outlast._core.distribution import Distribution
from outlast._core.quantiles import draw_by_inversion, times_at
from outlast._core.segments import has_curves, segments_of
from outlast._kernels.common import vector
from outlast._kernels.tables.saved import SavedTable
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.atomic import atomic_write
from outlast._lib.errors import warn_inaccurate
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import FLOOR_LOG_ODDS, Estimate, Precision, Tails
from outlast._numerics.segment import Segment
from outlast._tables.tree import distribution_of, node_of, node_without_curves

_END_MARGIN = 1e-6  # so near to an end of the support, the rounding of the time decides the answer
# The optional members of the contract that a table takes, as they are, from the tree that it holds.
_AVERAGED = "ColdStandby(life=posterior("  # how the description of such a system starts
_SHARED = ["_atoms", "_kinks", "_periods", "_is_defective", "_breakpoints", "_log_hazard"]
_SHARED += ["_quantile", "_scalar_tail", "_tails_per_chunk"]


class Table(Distribution):
    """A distribution as polynomial pieces, made by `Distribution.tabulate` or `load_table`.

    It holds no reference to the distribution that it came from, and `rvs` inverts its cdf.

    Parameters
    ----------
    source : Distribution or bytes
        The distribution to tabulate, or the content of a saved table.

    Attributes
    ----------
    description : str
        The `repr` of the distribution that was tabulated, to 4,000 characters.

    Examples
    --------
    >>> import outlast as ol
    >>> table = ol.Table(ol.Weibull(2, 1000))
    >>> print(table.description, round(table.sf(500), 4))
    Weibull(shape=2.0, scale=1000.0) 0.7788
    """

    description: str
    _distribution: Distribution
    _saved: SavedTable
    _call: str

    def __init__(self, source: Distribution | bytes) -> None:
        if isinstance(source, Distribution):
            with np.errstate(all="ignore"):
                content = table_format.pack(node_of(source), repr(source))
            call = f"{source!r}.tabulate()"
        elif isinstance(source, bytes):
            content, call = source, f"Table(<{len(source):,} bytes>)"
        else:
            raise TypeError(check.refusal("source", "a Distribution or a table's bytes", source))
        saved = SavedTable(content)
        root, description = table_format.unpack(content)
        distribution = distribution_of(root)
        self._set(description=description, _distribution=distribution, _saved=saved, _call=call)
        self._set(_is_averaged=description.startswith(_AVERAGED))
        self._set(_parts=(distribution,), **{name: getattr(distribution, name) for name in _SHARED})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file, all at once or not at all. `load_table` and the C evaluator read it.

        Parameters
        ----------
        path : str or path-like
            The file. One that exists is replaced.

        Warns
        -----
        AccuracyWarning
            If the table misses the promised accuracy somewhere, since C cannot say so.

        Examples
        --------
        >>> import outlast as ol
        >>> ol.Weibull(2, 1000).tabulate().save("pump.table")
        >>> round(ol.load_table("pump.table").sf(500), 4)
        0.7788
        """
        name = _checked_path(path)
        if self._worst_error > self._rtol:
            warn_inaccurate(f"a part of {self._brief()}", self._worst_error, self._rtol)
        with atomic_write(name) as file:
            file.write(self._saved.content)

    def support(self) -> tuple[float, float]:
        return self._distribution.support()

    def tabulate(self) -> "Table":
        return self

    def var(self) -> float:
        return super().var() if has_curves(self) else self._distribution.var()

    def __repr__(self) -> str:
        return self._call

    def __reduce__(self) -> Any:
        return Table, (self._saved.content,), {"_call": self._call}

    def _arguments(self) -> dict[str, Any]:
        return {"source": self._saved.content}

    @cached_property
    def _worst_error(self) -> float:
        """Of the smaller tail, at quantiles a quarter of a unit of log-odds apart."""
        with np.errstate(all="ignore"):
            reach = -math.log(AVERAGE_FLOOR) if self._is_averaged else FLOOR_LOG_ODDS
            t = times_at(self, np.arange(-reach, reach, 0.25)).value
            low, high = self.support()
            t = t[(t > low * (1 + _END_MARGIN)) & (t < min(high * (1 - _END_MARGIN), math.inf))]
            errors = [self._distribution._tail(t, upper).error for upper in (False, True)]
        return max((float(e.max(initial=0)) for e in errors if e is not None), default=0.0)

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        found = self._distribution._tail(t, upper)
        if vector.is_portable() and (not has_curves(self) or self._atoms().size):
            return found._replace(value=self._saved.tail(t, upper))
        return found

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if not has_curves(self):
            return draw_by_inversion(self, generator, count)
        return self._distribution._draw(generator, count)

    def _raw_moment(self, order: int) -> float:
        if has_curves(self):
            return super()._raw_moment(order)
        return self._distribution._raw_moment(order)

    @property
    def _rtol(self) -> float:
        return self._distribution._rtol

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        return segments_of(self._distribution, precision)

    def _log_tails(self, times: Times) -> Tails:
        return self._distribution._log_tails(times)

    def _log_density(self, times: Times) -> Estimate:
        return self._distribution._log_density(times)


node_without_curves.register(Table, lambda table: node_of(table._distribution))


def load_table(path: str | os.PathLike[str]) -> Table:
    """Read a file that `Table.save` or `outlast export` wrote.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    Table
        The distribution that was saved.

    Raises
    ------
    ValueError
        For a file that is cut, altered, of a newer format or no table, with the reason.

    Examples
    --------
    >>> import outlast as ol
    >>> ol.Weibull(2, 1000).tabulate().save("pump.table")
    >>> round(ol.load_table("pump.table").sf(500), 4)
    0.7788
    """
    name = _checked_path(path)
    with open(name, "rb") as file:
        content = file.read(len(table_format.MAGIC))
        content += file.read() if content == table_format.MAGIC else b""
    try:
        table = Table(content)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    table._set(_call=f"load_table({name!r})")
    return table


def get_include() -> str:
    """Find the sources of the C evaluator of tables, to compile into another program.

    Returns
    -------
    str
        The folder of outlast_table.h, outlast_table.c and outlast_table.pxd.

    Examples
    --------
    >>> import outlast as ol
    >>> from pathlib import Path
    >>> Path(ol.get_include(), "outlast_table.h").exists()
    True
    """
    return str(Path(__file__).parents[1] / "include")


def _checked_path(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(check.refusal("path", "the name of a file", path))
    return os.fsdecode(path)
