"""The maximum of one family's likelihood, and the 95% confidence region around it.

For a given spread, the best location is the root of the log-likelihood's slope in the location. The
value there is the profile log-likelihood, and the best spread is the root of its slope in turn. The
region holds all parameters whose log-likelihood is within 1.92 of the maximum (Wilks' theorem), and
a parameter's interval is its range over the region.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from outlast._core.distribution import Distribution
from outlast._fitting.likelihood import Likelihood
from outlast._fitting.parametrizations import Parametrization
from outlast._fitting.sample import Sample

_LOG_LIKELIHOOD_DROP = 1.920729410347062  # half the 95% point of chi-squared(1)
MAX_LOCATION = 1e6  # a location past this is infinite
_MAX_GUESS = 100  # a location past this comes from an extreme spread, and is a bad start for others
_FIRST_STEP = 0.5  # in the spread, whose first guess may be far off
# Later steps follow the standard error, which falls as the root of the failures, between these.
_MIN_STEP, _MAX_STEP = 1e-3, 0.25
_ROOT_TOLERANCE = 1e-10  # of the step, so that it is far below the standard error
_MAX_ITERATIONS = 300  # leaves room for bisection, where Brent's method falls back on it
_FLAT_ATOL, _FLAT_RTOL = 1e-8, 1e-13  # a smaller fall of the log-likelihood may be rounding
_BOUNDARY_POINTS = 13  # on each side; odd, so that one is in the middle
_SHARE_TOLERANCE = 1e-5  # in the place of an extreme, whose value then errs by about its square
_LAST_SHARE = 0.01  # a log scale that moves by this over this share of the spreads has not settled


class NoMaximumError(ValueError):
    """The likelihood goes on rising, or stays level, towards an end of a parameter's range."""


def find_root(
    falling: Callable[[float], float],
    start: float,
    step: float,
    low: float,
    high: float,
    xtol: float = 0.0,
) -> float:
    """Where a function falls through 0, from a guess; or the limit, if it does not before that."""
    from scipy.optimize import brentq  # slow to load, and most programs fit nothing

    @cache
    def compressed(x: float) -> float:
        """With the same root, but finite and of moderate size, as interpolation needs."""
        return math.asinh(min(max(falling(x), -1e300), 1e300))

    near, xtol = min(max(start, low), high), xtol or _ROOT_TOLERANCE * step
    step = math.copysign(step, compressed(near))
    while compressed(near):
        far = min(max(near + step, low), high)
        if compressed(far) * step <= 0:
            root = brentq(compressed, near, far, xtol=xtol, maxiter=_MAX_ITERATIONS, disp=False)
            return float(root)
        if far in (low, high):
            return far
        near, step = far, 2 * step
    return near


def _is_at_limit(location: float) -> bool:
    """Or nearly: a search that the limit stops settles just short of it."""
    return abs(location) > MAX_LOCATION / 2


class MaximumLikelihood:
    """`shape` is a known one, or None. NumPy's float warnings must be off while it is made."""

    _spread_range: tuple[float, float] | None = None

    def __init__(self, family: Parametrization, sample: Sample, shape: float | None) -> None:
        self.family, self._reference, self._known_shape = family, sample.reference, shape
        full = Likelihood(family, sample)
        self._likelihood = Likelihood(family, sample.binned())
        self._guess = sample.first_location
        self._step = max(min(_MAX_STEP, 2 / math.sqrt(sample.failures)), _MIN_STEP)
        self.spread = sample.first_spread if shape is None else family.spread(shape)
        self._maximize(_FIRST_STEP)
        if sample.is_large:
            self._likelihood = self._likelihood.corrected_to(full, self.location, self.spread)
            self._maximize(self._step)
        self.log_likelihood = full.at(self.location, self.spread)[0]
        self.aic = 2 * (1 + (shape is None)) - 2 * self.log_likelihood
        try:
            self.distribution = self._distribution_at(self.location, self.spread)
        except ValueError:
            raise NoMaximumError("the scale that fits best is past the range of floats") from None

    def intervals(self) -> dict[str, tuple[float, float]]:
        family, found = self.family, {}
        with np.errstate(all="ignore"):
            ends = zip((-math.inf, math.inf), self._spread_interval, strict=True)
            spreads = [end if spread in family.spread_limits else spread for end, spread in ends]
            log_scales = [self._extreme_log_scale(side) for side in (-1, 1)]
        if self._known_shape is None:
            low, high = sorted(map(family.shape, spreads))
            found[family.shape_name] = low, high
        low, high = (family.scale(log_scale, self._reference) for log_scale in log_scales)
        return found | {family.scale_name: (low, high)}

    def confine_shape(self, low: float, high: float) -> None:
        """The confidence region then covers those shapes alone. Call it before asking for that."""
        least, greatest = sorted(map(self.family.spread, (low, high)))
        self._spread_range = min(least, self.spread), max(greatest, self.spread)

    def boundary(self, side: int) -> list[Distribution | None]:
        """Along the region's short-lived (-1) or long-lived side; None for one past all floats."""
        found: list[Distribution | None] = []
        with np.errstate(all="ignore"):
            low, high = self._spread_interval
            # The region is close to an ellipse, and these are at even angles around it.
            angles = np.linspace(0, math.pi, _BOUNDARY_POINTS if low < high else 1)
            for spread in (low + (high - low) * (0.5 - 0.5 * np.cos(angles))).tolist():
                try:
                    location = self._boundary_location(spread, side)
                    found.append(self._distribution_at(location, spread))
                except ValueError:
                    found.append(None)
        return found

    def _distribution_at(self, location: float, spread: float) -> Distribution:
        scale = self.family.scale(self.family.log_scale(location, spread), self._reference)
        known = self._known_shape if spread == self.spread else None
        return self.family.distribution(known or self.family.shape(spread), scale)

    def _maximize(self, step: float) -> None:
        family = self.family
        if self._known_shape is None:

            def slope(spread: float) -> float:
                return self._likelihood.slope_by_spread(self._best_location(spread), spread)

            self.spread = find_root(slope, self.spread, step, *family.spread_limits)
        self.location = self._best_location(self.spread)
        maximum = self._likelihood.at(self.location, self.spread)[0]
        margin = _FLAT_ATOL + _FLAT_RTOL * abs(maximum)
        for side in (-1, 1) if self._known_shape is None else ():
            other = min(max(self.spread + side, family.spread_limits[0]), family.spread_limits[1])
            if not self._profile(other) < maximum - margin:
                end = "infinity" if family.shape(other + side) > family.shape(other) else "0"
                raise NoMaximumError(
                    f"the likelihood does not fall as the {family.shape_name} goes to {end}, so "
                    "the data do not settle it; give shape= if it is known, or another family"
                )
        self._guess, self._threshold = self.location, maximum - _LOG_LIKELIHOOD_DROP
        if _is_at_limit(self.location) or not math.isfinite(maximum):
            raise NoMaximumError("the likelihood rises without end along the scale")

    def _best_location(self, spread: float) -> float:
        def slope(location: float) -> float:
            return self._likelihood.at(location, spread)[1]

        step = self._step * math.exp(spread)
        found = find_root(slope, self._guess, step, -MAX_LOCATION, MAX_LOCATION)
        self._guess = found if abs(found) < _MAX_GUESS else self._guess
        return found

    def _profile(self, spread: float) -> float:
        return self._likelihood.at(self._best_location(spread), spread)[0]

    @cached_property
    def _spread_interval(self) -> tuple[float, float]:
        if self._known_shape is not None and self._spread_range is None:
            return self.spread, self.spread

        def excess(spread: float) -> float:
            return self._profile(spread) - self._threshold

        def bound(found: float, end: float) -> float:
            """Where only the limit of the search pulls the profile down, the data set no bound."""
            return end if _is_at_limit(self._best_location(found)) else found

        low, high = self._spread_range or self.family.spread_limits
        return (
            bound(find_root(lambda x: -excess(x), self.spread, self._step, low, self.spread), low),
            bound(find_root(excess, self.spread, self._step, self.spread, high), high),
        )

    def _boundary_location(self, spread: float, side: int) -> float:
        """The least (-1) or greatest location in the region, with this spread."""
        best = self._best_location(spread)

        def excess(distance: float) -> float:
            return self._likelihood.at(best + side * distance, spread)[0] - self._threshold

        distance = find_root(excess, 0, 2 * self._step * math.exp(spread), 0, MAX_LOCATION)
        return best + side * (math.inf if distance == MAX_LOCATION else distance)

    def _extreme_log_scale(self, side: int) -> float:
        from scipy.optimize import minimize_scalar

        low, high = self._spread_interval

        def objective(share: float) -> float:
            spread = low + float(share) * (high - low)
            log_scale = self.family.log_scale(self._boundary_location(spread, side), spread)
            return -min(side * log_scale, MAX_LOCATION)

        least = objective(0)
        if low < high:
            found = minimize_scalar(objective, bounds=(0, 1), options={"xatol": _SHARE_TOLERANCE})
            least = min(least, float(found.fun), objective(1))
            # A bound that still moves at the end of the search goes on without limit.
            for spread, end, before in (low, 0, _LAST_SHARE), (high, 1, 1 - _LAST_SHARE):
                is_limit = spread in self.family.spread_limits
                if is_limit and objective(end) < objective(before) - _LAST_SHARE:
                    least = -math.inf
        return -side * (least if least > -MAX_LOCATION else -math.inf)
