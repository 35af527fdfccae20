"""Integrals over a window of a few periods, by adaptive Gauss rules between the breakpoints.

A panel's error is estimated from its Legendre series: the decay from terms 6 and 7 to terms 14 and
15 is carried on once more. That stops well short of term 32, the first that the rule misses, and so
errs on the safe side where the integrand is smooth.

A component whose period is far shorter than the window has too many breakpoints to follow. The
panels are then laid at random, and their errors are reported as a random error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outlast._core.contract import Contract
from outlast._core.periodic.integrand import RULE, RoughIntegral
from outlast._lib.arrays import Floats, between
from outlast._lib.quadrature import to_legendre_series

_NODES, _WEIGHTS = RULE
_TO_SERIES = to_legendre_series(_NODES).T
# These two bound the cost of a window; past them, accuracy is traded for a reported error.
_MAX_PERIODS = 3000  # of one component
_MAX_PANELS = 3000  # from one component's breakpoints, and from refinement
_MAX_HALVINGS = 50  # about the bits of a float


class Sum(NamedTuple):
    """In units of the rough integral's size."""

    value: float
    error: float
    random_error: float  # adds to others in squares


class Windows:
    """Not for use by two threads at once."""

    def __init__(self, rough: RoughIntegral, tolerance: float) -> None:
        self._rough, self._tolerance = rough, tolerance
        distribution = rough.integrand.distribution
        self._longest = max(distribution._periods())
        self._components = {each: each._periods() for each in _components(distribution)}
        self._generator = np.random.default_rng(0)

    def values(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The integrand over the rough size, its absolute error, and the log of its tail."""
        integrand, edges = self._rough.integrand, self._rough.edges
        inside = np.clip(t, edges[0], edges[-1])
        logs, log_tail, error = (row.reshape(t.shape) for row in integrand.logs(inside.ravel()))
        sizes = np.where(inside == t, np.exp(logs - self._rough.log_size), 0.0)
        signs = np.where(t < integrand.center, (-1.0) ** integrand.order, 1.0)
        return signs * sizes, sizes * error, log_tail

    def integral(
        self,
        origin: float,
        cuts: Floats,
        weight: Callable[[Floats], Floats],
        allowed: float,
        is_periodic: bool = True,
    ) -> Sum:
        """Of the integrand times a weight, to an absolute error of about `allowed`.

        The cuts and the weight's argument are offsets from `origin`, which keeps their digits.
        """
        low, high = origin + cuts[0], origin + cuts[-1]
        points, is_sampled = self._breakpoints(low, high) if is_periodic else (np.empty(0), False)
        inner = np.append(points, between(self._rough.edges, low, high)) - origin
        edges = np.union1d(cuts, between(inner, cuts[0], cuts[-1]))
        starts, halves = edges[:-1], np.diff(edges) / 2
        panels_left = _MAX_PANELS if is_periodic and not is_sampled else 0
        allowed /= starts.size
        value = error = random_error = 0.0
        for halvings in range(_MAX_HALVINGS + 1):
            offsets = starts[:, None] + halves[:, None] * (1 + _NODES)
            values, errors, _ = self.values(origin + offsets)
            weights = weight(offsets) * halves[:, None]
            terms = values * weights
            series = np.abs(terms @ _TO_SERIES)
            late, early = series[:, 14:].sum(axis=1), series[:, 6:8].sum(axis=1)
            estimates = np.where(late < early, late * (late / early), late)
            inherited = (errors * weights) @ _WEIGHTS
            splits = estimates > allowed + inherited + self._tolerance * series[:, 0]
            panels_left -= 2 * int(np.count_nonzero(splits))
            if panels_left < 0 or halvings == _MAX_HALVINGS:
                splits[:] = False
            value += float((terms @ _WEIGHTS)[~splits].sum())
            error += float(inherited[~splits].sum())
            if is_sampled:
                random_error = float(np.linalg.norm(late))
            else:
                error += float(estimates[~splits].sum())
            if not splits.any():
                break
            starts = np.append(starts[splits], starts[splits] + halves[splits])
            halves = np.tile(halves[splits] / 2, 2)
        return Sum(value, error, random_error)

    def _breakpoints(self, low: float, high: float) -> tuple[Floats, bool]:
        """Those of the components, and whether a very short period is only sampled."""
        found, is_sampled = [], False
        for component, periods in self._components.items():
            shortest = min(periods, default=math.inf)
            if high - low > _MAX_PERIODS * shortest:
                is_sampled = True
                continue
            points = component._breakpoints(max(low, 0.0), high)
            if points.size > _MAX_PANELS and shortest < self._longest:
                points = shortest * np.arange(math.ceil(low / shortest), high / shortest)
                is_sampled = True
            found.append(points)
        if is_sampled:
            # Panels at random cannot fall in step with the period, so their errors do not add up.
            found.append(self._generator.uniform(low, high, _MAX_PANELS))
        return np.concatenate(found), is_sampled


def _components(distribution: Contract) -> list[Contract]:
    """What it is made of, as far down as there are periods."""
    if not (distribution._parts and distribution._periods()):
        return [distribution]
    return [component for part in distribution._parts for component in _components(part)]
