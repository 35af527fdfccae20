"""What all pointwise functions share: shapes, threads, more precise curves, and the warning."""

import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.contract import CHUNK
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.errors import warn_inaccurate
from outlast._lib.parallel import over_chunks, thread_count
from outlast._lib.value import Value
from outlast._numerics.axis import Times
from outlast._numerics.precision import (
    DENSITY_RTOL,
    FLOOR_LOG_ODDS,
    PDF_RTOL,
    PRECISIONS,
    RTOL,
    Estimate,
    Tails,
)

_LOG_UNDERFLOW = -800  # a hazard below this is 0 as a float, even if its log is far off
_MAX_SCALAR = 1e300  # NaN, inf and an int too large for a float take the checked path
Owner = TypeVar("Owner", bound=Value)

_SECTION = """Parameters
----------
{argument} : float or array_like
    {meaning}
workers : int, default 1
    The number of threads, or -1 for all cores.

Returns
-------
float or ndarray
    A float for one number, and otherwise an array of the same shape. NaN gives NaN."""
# A docstring may hold one of these marks in place of its Parameters and Returns.
_SECTIONS = {
    "{of_time}": _SECTION.format(argument="t", meaning="The times."),
    "{of_time_or_load}": _SECTION.format(
        argument="t", meaning="The times; or the loads, for a strength."
    ),
    "{of_probability}": _SECTION.format(argument="q", meaning="The probabilities, from 0 to 1."),
}


class Checked(NamedTuple):
    """Values, their relative errors where any is known, and the error that is promised."""

    value: Floats
    error: Floats | None = None
    rtol: float = math.inf


class OfTime(Protocol):
    @overload
    def __call__(self, t: float, *, workers: int = 1) -> float: ...
    @overload
    def __call__(self, t: Floats, *, workers: int = 1) -> Floats: ...
    @overload
    def __call__(self, t: ArrayLike, *, workers: int = 1) -> Any: ...


class OfProbability(Protocol):
    @overload
    def __call__(self, q: float, *, workers: int = 1) -> float: ...
    @overload
    def __call__(self, q: Floats, *, workers: int = 1) -> Floats: ...
    @overload
    def __call__(self, q: ArrayLike, *, workers: int = 1) -> Any: ...


class OfCount(Protocol):
    @overload
    def __call__(self, k: float) -> float: ...
    @overload
    def __call__(self, k: ArrayLike) -> Any: ...


def elementwise(method: Callable[[Owner, Floats], Checked]) -> OfTime:
    """Turn a method on flat arrays into a public one of a time."""

    def public(self: Owner, t: ArrayLike, *, workers: int = 1) -> float | Floats:
        return _apply(method, self, check.real_array("t", t), workers)

    return cast(OfTime, _named_after(method, public))


def tail_elementwise(method: Callable[[Owner, Floats], Checked]) -> OfTime:
    """`elementwise` for `cdf` and `sf`, which programs call in loops on one time."""
    upper = method.__name__ == "sf"

    def public(self: Any, t: ArrayLike, *, workers: int = 1) -> float | Floats:
        if (isinstance(t, float) or type(t) is int) and type(workers) is int and workers == 1:
            value: float | None = self._scalar_tail(t, upper) if abs(t) < _MAX_SCALAR else None
            if value is not None:
                return value
        return _apply(method, self, check.real_array("t", t), workers, self._tails_per_chunk)

    return cast(OfTime, _named_after(method, public))


def inverse_elementwise(method: Callable[[Owner, Floats], Checked]) -> OfProbability:
    """Turn a method on flat arrays into a public one of a probability."""

    def public(self: Owner, q: ArrayLike, *, workers: int = 1) -> float | Floats:
        return _apply(method, self, check.real_array("q", q), workers)

    return cast(OfProbability, _named_after(method, public))


def elementwise_of_count(method: Callable[[Owner, Floats], Checked]) -> OfCount:
    """Turn a method on flat arrays into a public one of a count."""

    def public(self: Owner, k: ArrayLike) -> float | Floats:
        return _apply(method, self, check.real_array("k", k), 1)

    return cast(OfCount, _named_after(method, public))


def _named_after(method: Callable[..., Any], public: Callable[..., Any]) -> Callable[..., Any]:
    # Not functools.wraps: that would show users the inner signature.
    public.__name__, public.__qualname__ = method.__name__, method.__qualname__
    public.__module__ = method.__module__
    public.__doc__ = method.__doc__ and inspect.cleandoc(method.__doc__)
    for mark, sections in _SECTIONS.items():
        public.__doc__ = public.__doc__ and public.__doc__.replace(mark, sections)
    return public


def _apply(
    method: Callable[[Owner, Floats], Checked],
    owner: Owner,
    points: Floats,
    workers: int,
    chunk: int = CHUNK,
) -> float | Floats:
    flat = points.ravel()
    values = np.empty(flat.size)

    def evaluate(part: slice) -> tuple[float, float, float] | None:
        is_nan = np.isnan(flat[part])
        values[part], error, rtol = method(owner, flat[part])
        values[part][is_nan] = math.nan
        if error is None:
            return None
        error = np.where(is_nan | np.isnan(error), 0.0, error)
        worst = error.argmax()
        return (error[worst], flat[part][worst], rtol) if error[worst] > rtol else None

    misses = [m for m in over_chunks(evaluate, flat.size, chunk, thread_count(workers)) if m]
    if misses:
        error, point, rtol = max(misses)
        warn_inaccurate(f"{method.__name__}({point:.6g}) of {owner._brief()}", error, rtol)
    return values.reshape(points.shape) if points.ndim else float(values[0])


def error_scale(logs: Floats) -> Floats:
    """Below the floor, the promise is on a log relative to its size."""
    return np.where(np.abs(logs) > FLOOR_LOG_ODDS, np.abs(logs), 1.0)


def refined(function: Callable[[Times], Estimate], t: Floats, rtol: float) -> Checked:
    """Ask again, at each further precision, about the points that miss `rtol`."""
    value, error = function(Times(t))
    for precision in PRECISIONS[1:]:
        if error is None or not (unsure := error > rtol).any():
            break
        value[unsure], deeper_error = function(Times(t[unsure], precision))
        error[unsure] = 0 if deeper_error is None else deeper_error
    return Checked(value, error, rtol)


def log_tail(log_tails: Callable[[Times], Tails], t: Floats, upper: bool, rtol: float) -> Checked:
    def estimate(times: Times) -> Estimate:
        tails = log_tails(times)
        logs = tails.log_tail(upper)
        if tails.error is None:
            return Estimate(logs)
        # Near 1 the log is the other tail, which has no relative promise below the floor.
        is_near_one = tails.log_tail(not upper) < -FLOOR_LOG_ODDS
        return Estimate(logs, np.where(is_near_one, 0.0, tails.error / error_scale(logs)))

    return refined(estimate, t, rtol)


def density(
    function: Callable[[Times], Estimate], log_tails: Callable[[Times], Tails], t: Floats
) -> Checked:
    """An error does not count where it is too small to show in the smaller tail."""
    logs, error = function(Times(t))
    if error is not None and (unsure := np.flatnonzero(error > PDF_RTOL)).size:
        tails = log_tails(Times(t[unsure]))
        log_smaller = np.minimum(tails.log_cdf, tails.log_sf)
        shift_of_tail = error[unsure] * np.exp(logs[unsure] - log_smaller) * np.abs(t[unsure])
        error[unsure] *= (shift_of_tail > RTOL) & (log_smaller >= -FLOOR_LOG_ODDS)
    return Checked(np.exp(logs), error, PDF_RTOL)


def log_density(function: Callable[[Times], Estimate], t: Floats) -> Checked:
    def estimate(times: Times) -> Estimate:
        logs, error = function(times)
        size = np.where(np.isfinite(logs), error_scale(logs), 1.0)
        return Estimate(logs, None if error is None else error / size)

    return refined(estimate, t, DENSITY_RTOL)


def log_hazard(function: Callable[[Times], Estimate], t: Floats) -> Checked:
    def estimate(times: Times) -> Estimate:
        logs, error = function(times)
        underflows = np.isfinite(logs) & (logs < _LOG_UNDERFLOW)
        return Estimate(logs, None if error is None else np.where(underflows, 0.0, error))

    return refined(estimate, t, DENSITY_RTOL)
