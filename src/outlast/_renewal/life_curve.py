"""A life as one curve, with jumps at its atoms, which is how the convolution takes it."""

import math
from typing import NamedTuple

import numpy as np

from outlast._compose.weakest import Series
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._core.segments import axis_for, segments_of
from outlast._families.family import Family
from outlast._families.fixed import Fixed
from outlast._kernels.curves.curve import Curve
from outlast._kernels.curves.samplers import CurveSampler
from outlast._lib.arrays import NO_POINTS, between
from outlast._lib.errors import LimitError
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment, step_curve
from outlast._numerics.ties import SAME_TIME
from outlast._renewal.breakpoints import Breakpoints

MAX_PERIODS = 250  # of a life whose jumps or kinks recur; each takes pieces in every sum
# Of a curve from which those of aged or limited units are read. It has a few digits more than they
# need, for the difference of two values, and reaches far, for an old unit.
WHOLE_LIFE = Precision(1e-12, 750.0)
_CERTAIN = 5000.0  # stands for infinite log-odds: it is past the reach of every curve


class LifeCurve(NamedTuple):
    axis: Axis  # with the unit 0 for a fixed time, which needs no curve
    curve: Curve


def has_jumps(life: Distribution) -> bool:
    """Whether it has an atom inside its support. One at an end is where its curve levels off."""
    return between(life._atoms(), *life.support()).size > 0


def life_curve(life: Distribution, precision: Precision, horizon: float) -> LifeCurve:
    low, high = life.support()
    if low == high:
        return LifeCurve(Axis(low, 0.0, high), Curve())
    if (
        precision.tolerance >= WHOLE_LIFE.tolerance
        and precision.max_log_odds <= WHOLE_LIFE.max_log_odds
        and (part := _limited_family(life))
    ):
        # From the curve of the part, which many limits share, without a call into Python.
        (whole,) = segments_of(part, WHOLE_LIFE._replace(tolerance=WHOLE_LIFE.tolerance / 10))
        axis = Axis.over(low, high, 1.0)
        sampler, start = (
            CurveSampler(whole.curve, whole.axis, axis),
            math.log(whole.axis.unit / axis.unit),
        )
        found = Segment.sampling(
            sampler, axis, precision, NO_POINTS, start=min(start, 0), atoms=NO_POINTS
        )
        return LifeCurve(axis, found.curve)
    if not has_jumps(life) and not life._periods():
        (segment,) = segments_of(life, precision)
        return LifeCurve(segment.axis, segment.curve)
    horizon = min(horizon, periodic_horizon(life, precision.max_log_odds, horizon))
    points = Breakpoints.of(life, precision, horizon)
    with np.errstate(all="ignore"):
        axis = axis_for(life, low, high)
        if points.is_discrete:
            return LifeCurve(axis, steps(axis, points))
        arguments = axis, precision, points.kinks, horizon, points.atoms
        return LifeCurve(axis, Segment.of_function(life._log_tails, *arguments).curve)


def _limited_family(life: Distribution) -> Family | None:
    """The life of which this is the time in service under a life limit, if that is of a family."""
    match life:
        case Series(parts=(Family() as part, Fixed(value=limit))) if limit < math.inf:
            return part
    return None


def periodic_horizon(life: Distribution, max_log_odds: float, horizon: float) -> float:
    """How far a life with a period must be followed; infinite for any other."""
    if not life._periods():
        return math.inf
    with np.errstate(all="ignore"):
        horizon = min(horizon, float(times_at(life, np.array([max_log_odds])).value[0]))
    if horizon > MAX_PERIODS * (period := min(life._periods())):
        raise LimitError(
            f"{life._brief()} has a jump or a kink in every period of {period:g}, and this answer "
            f"needs more than the limit of {MAX_PERIODS} periods; use a smooth life, such as the "
            "same pair with a random interval, or simulate with rvs"
        )
    return horizon


def steps(axis: Axis, points: Breakpoints) -> Curve:
    """The curve of a discrete distribution."""
    masses, atoms = points.masses, points.atoms
    cdf = np.append(0.0, np.cumsum(masses))
    sf = np.append(np.cumsum(masses[::-1])[::-1], 0.0) + points.beyond
    first = np.searchsorted(atoms, axis.origin * (1 + SAME_TIME), "right")
    last = np.searchsorted(atoms, axis.end * (1 - SAME_TIME))
    with np.errstate(all="ignore"):
        log_odds = np.clip(np.log(cdf) - np.log(sf), -_CERTAIN, _CERTAIN)
        return step_curve(axis.coordinate(Times(atoms[first:last])), log_odds[first : last + 1])
