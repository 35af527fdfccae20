"""Observed lives: failures, survivors, inspection intervals, and ages at entry."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._lib import arguments as check
from outlast._lib.arrays import Flags, Floats
from outlast._lib.value import Value

_MAX_COUNT = 2.0**53


class LifeData(Value):
    """Lives as they were observed, a row for each unit or for each group of like units.

    A unit has failed at a known age, is still running (right censoring), or has failed between two
    inspections (interval censoring). It may also have been observed only from some age on (left
    truncation). Each argument but `times` may be one value for all rows.

    Parameters
    ----------
    times : array_like
        The total age at failure, or when last seen running.
    failed : array_like of bool, optional
        True or 1 for a failure, False or 0 for a unit that is still running. If it is not given,
        all have failed but those whose `upper` is infinite.
    counts : array_like of int, optional
        The number of units in each row; 1 if not given.
    entry : array_like, optional
        The age at which observation began; 0 if not given.
    upper : array_like, optional
        If finite, the unit failed in (time, upper], so a time of 0 is left censoring. If infinite,
        it is still running. If equal to the time, or NaN where `failed` is given, the row has no
        interval.

    Attributes
    ----------
    times, failed, counts, entry, upper : numpy.ndarray
        Read-only arrays of one length. `upper` equals `times` for an exact failure, and is infinite
        for a survivor.

    See Also
    --------
    read_life_data : Reads them from a file or a frame.
    fit : Fits a distribution to them.

    Examples
    --------
    Two units have failed, and 50 are still running at 1,000 hours:

    >>> import outlast as ol
    >>> ol.LifeData([640, 900, 1000], failed=[True, True, False], counts=[1, 1, 50])
    <LifeData: 2 failures, 50 survivors>

    Inspections at 100 and 200 hours find 3 and 9 units failed, and 40 are left:

    >>> data = ol.LifeData([0, 100, 200], upper=[100, 200, float("inf")], counts=[3, 9, 40])
    >>> data.failed.tolist()
    [True, True, False]
    """

    times: Floats
    failed: Flags
    counts: Floats
    entry: Floats
    upper: Floats

    def __init__(
        self,
        times: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        t = check.real_array("times", times).copy()
        if t.ndim != 1 or not t.size:
            raise ValueError(check.refusal("times", "a list of one or more numbers", times))
        _require("times", t, (t >= 0) & (t < math.inf), "a finite number, 0 or more")
        sizes, ages = _column("counts", counts, t, 1), _column("entry", entry, t, 0)
        is_count = (sizes >= 0) & (sizes <= _MAX_COUNT) & (sizes == np.floor(sizes))
        _require("counts", sizes, is_count, "a whole number, 0 or more")
        is_age = (ages >= 0) & (ages <= t)
        _require("entry", ages, is_age, "from 0 to the time, which is a total age")

        ends = _column("upper", upper, t, math.nan)
        if failed is None and upper is not None:
            _require("upper", ends, ~np.isnan(ends), "a time, or inf for a unit still running")
            has_failed = ends < math.inf
        else:
            flags = _column("failed", failed, t, 1)
            _require("failed", flags, (flags == 0) | (flags == 1), "True or 1, or False or 0")
            has_failed = flags == 1
        _require("upper", ends, ~(ends < t), "no less than the time")
        is_interval = (ends > t) & (ends < math.inf)
        _require("upper", ends, has_failed | ~is_interval, "inf for a unit that has not failed")
        _require("upper", ends, ~has_failed | (ends != math.inf), "finite for a unit that failed")
        ends = np.where(has_failed, np.where(is_interval, ends, t), math.inf)

        columns = {"times": t, "failed": has_failed, "counts": sizes, "entry": ages, "upper": ends}
        for column in columns.values():
            column.flags.writeable = False
        self._set(**columns)

    @property
    def failures(self) -> int:
        """The number of units that failed, at a known time or in an interval.

        Returns
        -------
        int

        Examples
        --------
        >>> import outlast as ol
        >>> ol.LifeData([900, 1000], failed=[True, False], counts=[2, 50]).failures
        2
        """
        return int(self.counts[self.failed].sum())

    @property
    def survivors(self) -> int:
        """The number of units that were still running.

        Returns
        -------
        int

        Examples
        --------
        >>> import outlast as ol
        >>> ol.LifeData([900, 1000], failed=[True, False], counts=[2, 50]).survivors
        50
        """
        return int(self.counts[~self.failed].sum())

    def __repr__(self) -> str:
        return f"<LifeData: {self.failures:,} failures, {self.survivors:,} survivors>"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        remake = partial(LifeData, counts=self.counts, entry=self.entry, upper=self.upper)
        return remake, (self.times,)

    def _arguments(self) -> dict[str, Any]:
        names = "times", "counts", "entry", "upper"
        return {name: getattr(self, name).tobytes() for name in names}


def last_ages(data: LifeData) -> Floats:
    """The greatest age that each row's units may have reached, in the rows that have any."""
    return np.where(data.failed, data.upper, data.times)[data.counts > 0]


def _column(name: str, values: ArrayLike | None, times: Floats, default: float) -> Floats:
    if values is None:
        return np.full(times.size, float(default))
    check.bare(name, values)
    is_flags = name == "failed" and np.asarray(values).dtype.kind == "b"
    column = np.array(values, float) if is_flags else check.real_array(name, values)
    if column.ndim and column.shape != times.shape:
        expected = f"one value for each of the {times.size:,} times"
        raise ValueError(f"{name} must have {expected}, got {column.size:,}")
    return np.broadcast_to(column, times.shape) + 0.0


def _require(name: str, values: Floats, holds: Flags, allowed: str) -> None:
    if not holds.all():
        place = int(holds.argmin())
        raise ValueError(check.refusal(f"{name}[{place}]", allowed, values[place]))
