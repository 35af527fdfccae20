"""The top of a likelihood, and the edge of the region that lies within 95% of it."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from outlast._core.distribution import Distribution
from outlast._fitting.forms import Form
from outlast._fitting.likelihood import Likelihood
from outlast._fitting.sample import Sample

_DROP = 1.920729410347062  # half the 95% point of chi-squared with one degree of freedom
_FARTHEST = 1e6  # a location past this is infinite


class NoMaximumError(ValueError):
    """The likelihood goes on rising, or stays level, towards an end of a parameter's range."""


def _crossing(
    falling: Callable[[float], float], start: float, step: float, low: float, high: float
) -> float:
    """Where a function falls through 0, from a guess; or the limit, if it does not before that."""
    from scipy.optimize import brentq  # slow to load, and most programs fit nothing

    @cache
    def tame(x: float) -> float:
        return math.asinh(min(max(falling(x), -1e300), 1e300))

    near, tolerance = min(max(start, low), high), 1e-10 * step
    step = math.copysign(step, tame(near))
    while tame(near):
        far = min(max(near + step, low), high)
        if tame(far) * step <= 0:
            return float(brentq(tame, near, far, xtol=tolerance, maxiter=300, disp=False))
        if far in (low, high):
            return far
        near, step = far, 2 * step
    return near


def _is_at_limit(location: float) -> bool:
    """Or nearly: a search that the limit stops settles just short of it."""
    return abs(location) > _FARTHEST / 2


class Summit:
    """NumPy's float warnings must be off while it is made and used."""

    def __init__(self, form: Form, sample: Sample, shape: float | None) -> None:
        self.form, self._reference, self._known_shape = form, sample.reference, shape
        full = Likelihood(form, sample)
        self._likelihood = Likelihood(form, sample.binned())
        self._guess = sample.center
        # Estimates settle as the root of the failures, and first steps shrink with them.
        failures = sum(float(rows.counts.sum()) for rows in (sample.exact, *sample[2:4]))
        self._step = max(min(0.25, 2 / math.sqrt(failures)), 1e-3)
        self.spread = sample.spread if shape is None else form.spread(shape)
        self._climb(0.5)
        if sample.is_large:
            self._likelihood = self._likelihood.tilted_to(full, self.location, self.spread)
            self._climb(self._step)
        self.log_likelihood = full.at(self.location, self.spread)[0]
        self.aic = 2 * (1 + (shape is None)) - 2 * self.log_likelihood
        try:
            self.distribution = self._law(self.location, self.spread)
        except ValueError:
            raise NoMaximumError("the scale that fits best is past the range of floats") from None

    def intervals(self) -> dict[str, tuple[float, float]]:
        form, found = self.form, {}
        if self._known_shape is None:
            spreads = [
                side * math.inf if spread in form.spreads else spread
                for side, spread in zip((-1, 1), self._spread_range, strict=True)
            ]
            low, high = sorted(map(form.shape, spreads))
            found[form.shape_name] = low, high
        low, high = (form.scale(self._extreme_log_scale(s), self._reference) for s in (-1, 1))
        return found | {form.scale_name: (low, high)}

    def plausible(self, side: int) -> list[Distribution | None]:
        """Laws along the short-lived (-1) or long-lived edge; None for one past all floats."""
        low, high = self._spread_range
        shares = 0.5 - 0.5 * np.cos(np.linspace(0, math.pi, 13 if low < high else 1))
        laws: list[Distribution | None] = []
        for spread in (low + (high - low) * shares).tolist():
            try:
                laws.append(self._law(self._edge(spread, side), spread))
            except ValueError:
                laws.append(None)
        return laws

    def _law(self, location: float, spread: float) -> Distribution:
        scale = self.form.scale(self.form.log_scale(location, spread), self._reference)
        return self.form.law(self._known_shape or self.form.shape(spread), scale)

    def _climb(self, step: float) -> None:
        form = self.form
        if self._known_shape is None:

            def slope(spread: float) -> float:
                return self._likelihood.slope_by_spread(self._best_location(spread), spread)

            self.spread = _crossing(slope, self.spread, step, *form.spreads)
        self.location = self._best_location(self.spread)
        self._top = self._likelihood.at(self.location, self.spread)[0]
        margin = 1e-8 + 1e-13 * abs(self._top)
        for side in (-1, 1) if self._known_shape is None else ():
            other = min(max(self.spread + side, form.spreads[0]), form.spreads[1])
            if not self._profile(other) < self._top - margin:
                end = "infinity" if form.shape(other + side) > form.shape(other) else "0"
                raise NoMaximumError(
                    f"the likelihood does not fall as the {form.shape_name} goes to {end}, so "
                    "the data do not settle it; give shape= if it is known, or another family"
                )
        self._guess = self.location
        if _is_at_limit(self.location) or not math.isfinite(self._top):
            raise NoMaximumError("the likelihood rises without end along the scale")

    def _best_location(self, spread: float) -> float:
        found = _crossing(
            lambda x: self._likelihood.at(x, spread)[1],
            self._guess,
            self._step * math.exp(spread),
            -_FARTHEST,
            _FARTHEST,
        )
        self._guess = found if abs(found) < 100 else self._guess
        return found

    def _profile(self, spread: float) -> float:
        return self._likelihood.at(self._best_location(spread), spread)[0]

    @cached_property
    def _spread_range(self) -> tuple[float, float]:
        if self._known_shape is not None:
            return self.spread, self.spread

        def room(spread: float) -> float:
            return self._profile(spread) - (self._top - _DROP)

        def bound(found: float, end: float) -> float:
            """Where only the limit of the search pulls the profile down, the data set no bound."""
            return end if _is_at_limit(self._best_location(found)) else found

        low, high = self.form.spreads
        return (
            bound(_crossing(lambda x: -room(x), self.spread, self._step, low, self.spread), low),
            bound(_crossing(room, self.spread, self._step, self.spread, high), high),
        )

    def _edge(self, spread: float, side: int) -> float:
        """The least (-1) or greatest location that is plausible with this spread."""
        best = self._best_location(spread)

        def room(distance: float) -> float:
            return self._likelihood.at(best + side * distance, spread)[0] - (self._top - _DROP)

        distance = _crossing(room, 0, 2 * self._step * math.exp(spread), 0, _FARTHEST)
        return best + side * (math.inf if distance == _FARTHEST else distance)

    def _extreme_log_scale(self, side: int) -> float:
        from scipy.optimize import minimize_scalar

        low, high = self._spread_range

        def inward(share: float) -> float:
            spread = low + float(share) * (high - low)
            return -min(side * self.form.log_scale(self._edge(spread, side), spread), _FARTHEST)

        least = inward(0)
        if low < high:
            found = minimize_scalar(inward, bounds=(0, 1), options={"xatol": 1e-5})
            least = min(least, float(found.fun), inward(1))
            # A bound that still moves at the end of the search goes on without limit.
            for spread, end, before in (low, 0, 0.01), (high, 1, 0.99):
                if spread in self.form.spreads and inward(end) < inward(before) - 0.01:
                    least = -math.inf
        return -side * (least if least > -_FARTHEST else -math.inf)
