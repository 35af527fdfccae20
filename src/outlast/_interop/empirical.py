"""Other libraries' estimates of the sf as a step function, such as Kaplan and Meier's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from outlast._compose.mixture import Mixture
from outlast._core.distribution import Distribution
from outlast._families.fixed import Never
from outlast._interop.discrete import of_masses
from outlast._lib.arrays import Floats
from outlast._lib.errors import DataWarning, warn_at_caller

_ROUNDING = 1e-12  # of an estimate, which is a long product or the end of an iteration


class _Steps(NamedTuple):
    times: Any  # rising, with ties
    sf: Any  # from each of them on


def _from_scipy(model: Any) -> _Steps:
    function = getattr(model, "sf", model)
    values = function.probabilities
    return _Steps(function.quantiles, values if function.evaluate(-np.inf) else 1 - values)


def _from_lifelines(model: Any) -> _Steps:
    if not hasattr(model, "timeline"):
        raise ValueError("it has no estimate yet; fit it first")
    is_hazard = type(model).__name__ == "NelsonAalenFitter"
    frame = np.exp(-model.cumulative_hazard_) if is_hazard else model.survival_function_
    if frame.shape[1] > 1:
        raise ValueError("of failures in intervals it gives only bounds; use outlast.fit")
    if not np.isin(model.event_table.index, frame.index).all():
        raise ValueError("its timeline leaves out times of the data; fit it without a timeline")
    frame = frame[frame.index <= model.event_table.index.max()]
    return _Steps(frame.index, frame.iloc[:, 0])


def _from_surpyval(model: Any) -> _Steps:
    times = np.unique(model.x)
    times = times[np.isfinite(times)]
    return _Steps(times, model.sf(times))


_READERS: dict[tuple[str, str], Callable[[Any], _Steps]] = {
    ("scipy", "ECDFResult"): _from_scipy,
    ("scipy", "EmpiricalDistributionFunction"): _from_scipy,
    ("lifelines", "KaplanMeierFitter"): _from_lifelines,
    ("lifelines", "NelsonAalenFitter"): _from_lifelines,
    ("surpyval", "NonParametric"): _from_surpyval,
    ("reliability", "KaplanMeier"): lambda model: _Steps(model.data, model.KM),
    ("reliability", "NelsonAalen"): lambda model: _Steps(model.data, model.NA),
}


def convert(name: str, model: Any) -> Distribution | None:
    package, kind = type(model).__module__.partition(".")[0], type(model).__name__
    if (package, kind) not in _READERS:
        return None
    try:
        times, sf = _checked(_READERS[package, kind](model))
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(
            f"{name} is a {kind} of {package} that cannot be carried over: {error}"
        ) from None
    masses = -np.diff(sf, prepend=1.0)
    masses[masses < _ROUNDING * sf] = 0
    failing, left = of_masses(name, times, masses / masses.sum()), float(sf[-1])
    if left <= _ROUNDING:
        return failing
    warn_at_caller(
        f"{name} leaves {100 * left:.3g}% of the units alive at its last time, {times[-1]:g}, and "
        "says nothing of them past it; they are taken never to fail, so answers past that time are "
        "too hopeful. outlast.fit gives a smooth life that goes on from the same data",
        DataWarning,
    )
    return Mixture([failing, Never()], [1 - left, left])


def _checked(steps: _Steps) -> tuple[Floats, Floats]:
    """With the last value at each time."""
    times, sf = (np.asarray(column, float).ravel() for column in steps)
    falls = -np.diff(sf, prepend=1.0, append=0.0)
    if not (times.size and (np.diff(times) >= 0).all() and (falls >= -_ROUNDING).all()):
        raise ValueError("its estimate is no survival function that falls from 1")
    if sf[-1] > 1 - _ROUNDING:
        raise ValueError("it must hold a failure, but stays at 1")
    is_last = np.append(np.diff(times) > 0, True)
    return times[is_last], np.maximum(sf[is_last], 0)
