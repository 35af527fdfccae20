"""The peak of the load curve x * sf(x): the load per fibre carried when each survivor bears x.

The curve rises while x * hazard(x), the elasticity of the sf, is below 1. So the log of the
elasticity passes upwards through 0 at each peak, and its slope there gives the curvature.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._lib.arrays import EPSILON, Flags, Floats
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, Precision

_TIE = 1e-6  # peaks this close in height act as one in any bundle that can be simulated
_FLAT = 1e-5  # a lower curvature cannot be told from 0, since the peak's place is then uncertain
_ROUGH = 1e-4  # relative disagreement in the curvature that rounding does not explain
_EDGE = 1e-10  # relative distance within which a peak is at the start of the support
_MAX_CELLS = 4000  # near a smooth peak the cells multiply as they shrink, so bisection takes over
_SPLITS = np.arange(1, 8) / 8
# Relative steps from 1/8 down to rounding, for a one-sided difference of the sixth order.
_STEPS: Floats = np.exp2(-np.arange(3.0, 46.0))
_ONE_SIDED_SLOPE = np.array([-49 / 20, 6, -15 / 2, 20 / 3, -15 / 4, 6 / 5, -1 / 6])


class Peak(NamedTuple):
    stress: float
    broken: float
    surviving: float
    curvature: float  # minus the second derivative of the curve, on log-log axes
    curvature_error: float  # relative


class _LoadCurve(NamedTuple):
    strength: Distribution
    precision: Precision

    def log_sf(self, x: Floats) -> Floats:
        return self.strength._log_tails(Times(x, self.precision)).log_sf

    def log_height(self, x: Floats) -> Floats:
        return np.log(x) + self.log_sf(x)

    def log_elasticity(self, x: Floats) -> Floats:
        return np.log(x) + self.strength._log_hazard(Times(x, self.precision)).value

    def rises(self, x: Floats) -> Flags:
        return (self.log_elasticity(x) < 0) & (x < self.strength.support()[1])

    def grid(self) -> Floats:
        """Stresses over the whole distribution, at even steps of the log-odds, from where the sf
        is 1 to rounding until shortly before the precision ends."""
        log_odds = np.arange(-40, self.precision.max_log_odds - 10, 2.0)
        x = np.append(times_at(self.strength, log_odds).value, self.strength.support()[0])
        x = np.unique(x[(x > 0) & (x < math.inf)])
        if not x.size:
            raise self.refusal("stresses that floats can hold", "has none")
        return x

    def refusal(self, needed: str, found: str) -> ValueError:
        return ValueError(
            f"the approximations need {needed}, and {self.strength._brief()} {found}; "
            "the exact route still works"
        )

    def bad_peak(self, found: str) -> ValueError:
        return self.refusal("one smooth peak in the load curve x * sf(x)", f"has {found}")


def highest_peak(strength: Distribution) -> Peak:
    """A `ValueError` names the assumption of Smith (1982) that fails, if one does."""
    with np.errstate(all="ignore"):
        curve, grid = _curve_past_its_peak(strength)
        left, right = _cells_near_the_top(curve, grid)
        stresses = _peaks_within(curve, left, right)
        heights = curve.log_height(stresses)
        if not (heights >= curve.log_height(left).max() - _TIE).any():
            raise curve.bad_peak("a peak too sharp to resolve, which acts as a kink")
        order = np.argsort(-heights)
        stress = float(stresses[order[0]])
        sides = [_curvature(curve, stress, side) for side in (-1, 1)]
        tails = strength._log_tails(Times(np.array([stress]), curve.precision))

    (before, before_error), (after, after_error) = sides
    if stress <= strength.support()[0] * (1 + _EDGE):
        raise curve.bad_peak(f"its peak at the edge of the support, x = {stress:.6g}")
    if any(abs(curvature) < _FLAT for curvature, _ in sides):
        raise curve.bad_peak(f"a flat peak near x = {stress:.6g}")
    if order.size > 1 and heights[order[1]] >= heights[order[0]] - _TIE:
        first, second = np.sort(stresses[order[:2]])
        raise curve.bad_peak(f"two equal peaks, at x = {first:.6g} and {second:.6g}")
    curvature = before if before_error < after_error else after
    if not max(abs(before - after), before_error, after_error) < _ROUGH * curvature:
        raise curve.bad_peak(f"its peak at a kink, x = {stress:.6g}")
    broken, surviving = math.exp(tails.log_cdf[0]), math.exp(tails.log_sf[0])
    return Peak(stress, broken, surviving, curvature, min(before_error, after_error) / curvature)


def _curve_past_its_peak(strength: Distribution) -> tuple[_LoadCurve, Floats]:
    curve = _LoadCurve(strength, PRECISIONS[0])
    if strength._is_defective():
        raise curve.refusal("a strength that is finite", "has mass at infinity")
    if periods := strength._periods():
        found = f"has a jump or a kink in every period of {periods[0]:.6g}"
        raise curve.refusal("a smooth strength", found)
    if strength._atoms().size:
        raise curve.refusal("a continuous strength", f"has an atom at {strength._atoms()[0]:.6g}")
    grid = curve.grid()
    # Where the tail is still heavier than x^-3, the peak or the variance may lie further out.
    if strength.support()[1] == math.inf and curve.log_elasticity(grid[-1:])[0] < math.log(3):
        curve = _LoadCurve(strength, PRECISIONS[1])
        grid = curve.grid()
        heights = curve.log_height(grid)
        if heights[-1] >= heights.max() - _TIE:
            raise curve.bad_peak(f"no peak: the curve has not come down by x = {grid[-1]:.3g}")
        if strength.std() == math.inf:
            raise curve.refusal("a finite variance", "has no finite variance")
    return curve, grid


def _cells_near_the_top(curve: _LoadCurve, grid: Floats) -> tuple[Floats, Floats]:
    """Branch and bound. No peak is too narrow for it: a cell lies below right * sf(left)."""
    x = grid[None, :]
    kept = np.empty((4, 0))
    while True:
        log_sf = curve.log_sf(x.ravel()).reshape(x.shape)
        new = np.array([x[:, :-1], x[:, 1:], log_sf[:, :-1], log_sf[:, 1:]]).reshape(4, -1)
        cells = np.concatenate([kept, new], axis=1)
        best = (np.log(cells[:2]) + cells[2:]).max(initial=-math.inf)
        cells = cells[:, np.log(cells[1]) + cells[2] >= best - 2 * _TIE]
        left, right = cells[:2]
        if not left.size:
            raise curve.bad_peak("a peak too sharp to resolve, which acts as a kink")
        widths = np.minimum(np.log(right / left), 700)  # the ratio may overflow
        # How far each cell's bound may lie above the curve.
        gaps = np.fmin(widths, cells[2] - cells[3])
        if left.size > _MAX_CELLS or gaps.max() < 64 * EPSILON:
            return left, right
        coarse = gaps >= gaps.max() / 4
        inner = left[coarse, None] * np.exp(widths[coarse, None] * _SPLITS)
        x, kept = np.column_stack([left[coarse], inner, right[coarse]]), cells[:, ~coarse]


def _peaks_within(curve: _LoadCurve, left: Floats, right: Floats) -> Floats:
    rises = curve.rises(left)
    at_edge = left[~rises & (left == curve.strength.support()[0])]
    turns = rises & ~curve.rises(right)
    left, right = left[turns], right[turns]
    while (right > np.nextafter(left, math.inf)).any():
        middle = left + (right - left) / 2
        rises = curve.rises(middle)
        left, right = np.where(rises, middle, left), np.where(rises, right, middle)
    return np.unique(np.concatenate([at_edge, right]))


def _curvature(curve: _LoadCurve, stress: float, side: int) -> tuple[float, float]:
    """On one side, with its error, from the step at which the differences are steadiest."""
    x = stress * (1 + side * _STEPS[:, None] * np.arange(_ONE_SIDED_SLOPE.size))
    slopes = side * (curve.log_elasticity(x.ravel()).reshape(x.shape) @ _ONE_SIDED_SLOPE) / _STEPS
    changes, inner = np.abs(np.diff(slopes)), slopes[1:-1]
    # Without the rounding term, tiny steps could agree by chance.
    rounding = 4 * EPSILON * (1 + np.abs(inner)) / _STEPS[1:-1]
    # The change from the coarser step is mostly that step's own error, up to 2^6 times this one's.
    errors = np.maximum(changes[:-1] / 16, changes[1:]) + rounding
    steadiest = np.argmin(np.nan_to_num(errors / (np.abs(inner) + _FLAT), nan=math.inf))
    return float(inner[steadiest]), float(np.nan_to_num(errors[steadiest], nan=math.inf))
