"""The quantiles of any distribution. They are sought by log-odds, which keep both tails' digits."""

import math

import numpy as np

from outlast._core.contract import Contract
from outlast._core.pointwise import Checked, error_scale
from outlast._core.segments import has_curves, segments_of
from outlast._lib.arrays import EPSILON, Floats, least_float
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, Estimate, Precision
from outlast._numerics.quantile_search import least_times

_MAX_BISECTED = 2000  # for more quantiles at once, curves or a bracketing search pay
_MIN_JUMP = 1e-13  # in log-odds between two adjacent floats, relatively; less may be rounding


def of_probabilities(distribution: Contract, p: Floats, upper: bool) -> Checked:
    """`isf` or `ppf`."""
    sign = -1 if upper else 1
    log_odds = (np.log(p) - np.log1p(-p)) * sign
    is_inner = np.isfinite(log_odds)
    if distribution._is_defective():
        # The probabilities decide which quantiles are finite; their log-odds round otherwise.
        is_late = sign * p > sign * distribution._tail(np.array([math.inf]), upper).value
        capped = np.where(is_late, math.inf, np.minimum(log_odds, _finite_log_odds(distribution)))
        log_odds, is_inner = np.where(is_inner, capped, log_odds), is_inner & ~is_late
    t, error = times_at(distribution, log_odds)
    atoms = distribution._atoms()
    if atoms.size:
        # A probability that equals the cdf at an atom, but for rounding, gives that atom.
        reached = sign * distribution._tail(atoms, upper).value * (1 + sign * 4 * EPSILON)
        first = np.append(atoms, math.inf)[np.searchsorted(reached, sign * p)]
        if distribution._periods():
            rounding = 4 * EPSILON * (np.abs(log_odds) + 1 / (1 - p))
            first = np.minimum(first, _jumps_at(distribution, log_odds - rounding))
        t = np.where(is_inner, np.minimum(t, first), t)
    return Checked(t, error, distribution._rtol)


def times_at(distribution: Contract, log_odds: Floats) -> Estimate:
    """Quantiles at any log-odds; the error is on the log-odds that they reach."""
    low, high = distribution.support()
    if distribution._is_defective():
        last = _finite_log_odds(distribution)
        rounding = 16 * EPSILON * min(max(abs(last), 1), PRECISIONS[-1].max_log_odds)
        log_odds = np.where(log_odds - last > rounding, math.inf, np.minimum(log_odds, last))
    t = np.where(np.isnan(log_odds), math.nan, np.where(log_odds < 0, low, high))
    error, left = None, np.isfinite(log_odds)
    for precision in distribution._precisions:
        is_last = precision is distribution._precisions[-1]
        chosen = left if is_last else left & (np.abs(log_odds) <= precision.max_log_odds)
        if chosen.any():
            t[chosen], found = distribution._quantile(log_odds[chosen], precision)
            if found is not None:
                error = np.zeros(t.size) if error is None else error
                error[chosen] = found / error_scale(log_odds[chosen])
        left = left & ~chosen
    return Estimate(t, error)


def from_tails(distribution: Contract, log_odds: Floats, precision: Precision) -> Estimate:
    """By whichever is cheapest of bisection, curves and a bracketing search."""

    def log_odds_at(t: Floats) -> Floats:
        return distribution._log_tails(Times(t, precision)).log_odds

    support = distribution.support()
    if log_odds.size <= _MAX_BISECTED:
        t = least_float(lambda t: log_odds_at(t) >= log_odds, *support, log_odds.size)
    elif has_curves(distribution):
        return from_curves(distribution, log_odds, precision)
    else:
        atoms, periods = distribution._atoms(), distribution._periods()
        t = least_times(log_odds_at, log_odds, support, atoms, periods)
    return Estimate(t, distribution._log_tails(Times(t, precision)).error)


def from_curves(distribution: Contract, log_odds: Floats, precision: Precision) -> Estimate:
    segments = segments_of(distribution, precision)
    if distribution._atoms().size or distribution._is_defective():
        return segments.quantiles(log_odds, distribution.support()[1])
    u = segments[0].curve.inverse(log_odds)
    return Estimate(segments[0].axis.time(u), segments[0].log_odds(u).error)


def draw_by_inversion(distribution: Contract, generator: np.random.Generator, count: int) -> Floats:
    """The log-odds of a uniform variate are logistic."""
    return times_at(distribution, generator.logistic(size=count)).value


def _jumps_at(distribution: Contract, log_odds: Floats) -> Floats:
    """The times of the jumps that hold these log-odds, listed or not; elsewhere `inf`."""
    t = times_at(distribution, log_odds).value
    before, after = (distribution._log_tails(Times(x)).log_odds for x in (np.nextafter(t, 0), t))
    return np.where(after - before > _MIN_JUMP * np.maximum(np.abs(log_odds), 1), t, math.inf)


def _finite_log_odds(distribution: Contract) -> float:
    """The log-odds that a value is finite."""
    return float(distribution._log_tails(Times(np.array([math.inf]))).log_odds[0])
