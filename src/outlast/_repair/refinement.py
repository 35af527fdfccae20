"""Adaptive refinement of a cycle's mesh: the error estimates, and the loop that splits panels.

A panel's residual is the larger of its last two Legendre coefficients and of how far its polynomial
misses the values at its edges. For moments, a panel is split while the error of its integral is too
large a share of the whole. For the Volterra solver, each density must also be right point by point,
since a far tail may rest on any one panel. The margins for noise and for divergence are empirical:
wider ones save splits in vain, and narrower ones leave less error unreported.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import EPSILON, Flags, Floats
from outlast._numerics.precision import PRECISIONS, STANDARD, Precision
from outlast._repair.cycle import Cycle, alpha_of
from outlast._repair.integrand import Integrand, LogAtoms, Samples
from outlast._repair.mesh import TO_LEGENDRE, WEIGHTS, Mesh
from outlast._repair.partition import MAX_SIZE, MIN_SIZE, Partition

# From the values at the probes to the four parts of the residual.
_TO_RESIDUALS = np.zeros((18, 4))
_TO_RESIDUALS[1:-1] = TO_LEGENDRE @ np.c_[np.eye(16)[:, 14:], legendre.legvander([-1, 1], 15).T]
_TO_RESIDUALS[0, 2] = _TO_RESIDUALS[-1, 3] = -1

# Of the four distributions, for each of LOG_ODDS_LIMITS: deeper than the mesh's own margin reaches.
PARTS_PRECISIONS = (STANDARD.deeper(70), PRECISIONS[1])
_INTEGRAL_RTOL = 1e-13  # for each panel, so that thousands of them stay within the promised 1e-9
_POINTWISE_RTOL = 3e-11  # below the Volterra solver's own 2e-10
_MAX_RANGE = 1e3  # of a density on a panel; rounding at its largest must not spoil its least
_LOG_MARGIN = 15  # masses count down to e^-15 of the least probability that is asked for
MIN_ALPHA = 1e-285  # below it, probabilities that underflow would count
_MIN_WIDTH = 64 * EPSILON  # of a panel, beside its place: any narrower, its nodes would merge
MAX_ROUNDS, MAX_PANELS = 60, 20_000  # these bound the work; the error is then reported
_MAX_RETRIES, _MAX_RETRIED_PANELS = 5, 600  # so many splits in vain show noise that none will mend
MOMENT_GRADING, _POINTWISE_GRADING = 3.0, 2.0  # Gauss's rule has twice the degree of a series
_BEYOND_RTOL = 1e-16  # what lies past the last panel must be below rounding
# A moment diverges if it lacks this share where floats end, or gains no less than e^100 earlier.
_DIVERGENT_SHARE, _LOG_LOOKBACK, _LOG_LEVEL = 1e-3, 100, 1e-6
_NODE_NOISE, _TIME_NOISE = 100 * EPSILON, 4 * EPSILON  # of a rounded place in a panel, and time
_RETRY_NOISE, _FREE_TRIES = 1e-12, 2  # past so many splits in vain, each allows 4 times as much
_PER_INHERITED = 30  # a residual magnifies the errors of the values that it is made of
_MAX_GUESS, _MAX_NOISE = 1e-9, 1e-4  # guessed noise keeps the promise; any leaves the shape right


class Target(NamedTuple):
    """Moments up to `order`; and given `max_log_odds`, each density as far as the tails need it."""

    order: int
    precision: Precision  # of the four distributions
    max_log_odds: float | None = None


def refined_mesh(cycle: Cycle, target: Target) -> Mesh:
    with np.errstate(all="ignore"):
        atoms = LogAtoms.of(cycle, target.precision)
        grading = MOMENT_GRADING if target.max_log_odds is None else _POINTWISE_GRADING
        panels = Partition.first(cycle, grading)
        samples = Samples.of(cycle, panels, target.precision)
        for rounds in range(1, MAX_ROUNDS + 1):
            integrand = Integrand(cycle, panels, samples, atoms)
            errors = _Errors(integrand, target)
            chosen, extends = errors.to_refine()
            is_noisy = (panels.retries[chosen] > _MAX_RETRIES).sum() > _MAX_RETRIED_PANELS
            is_last = is_noisy or rounds == MAX_ROUNDS or chosen.size > MAX_PANELS
            if is_last or not (extends or chosen.any()):
                break
            values = integrand.values[:, :3, chosen, 1:-1]
            log_ranges = np.nan_to_num(np.log(values.max(axis=-1) / values.min(axis=-1)), nan=0)
            added = panels.finer(chosen, log_ranges.max(axis=(0, 1)), extends)
            panels, order = panels.merged(~chosen, added)
            samples = samples.merged(~chosen, Samples.of(cycle, added, target.precision), order)
        return integrand.mesh(errors.total(), errors.diverges())


def residuals_of(values: Floats) -> Floats:
    """From the values at the probes, on the last axis."""
    residuals: Floats = np.abs(values @ _TO_RESIDUALS).max(axis=-1)
    return residuals


def can_split(panels: Partition) -> Flags:
    distances = np.maximum(-panels.lows, panels.highs)
    return (panels.highs - panels.lows > _MIN_WIDTH * distances) & (distances > 10 * MIN_SIZE)


class _Errors:
    """The error estimates of one round. Arrays go as in `Integrand`; shares go by panel."""

    def __init__(self, integrand: Integrand, target: Target) -> None:
        self._integrand, self._target, panels = integrand, target, integrand.panels
        self._anchors, self._widths = panels.anchors, panels.highs - panels.lows
        self._distances = np.maximum(np.abs(panels.lows), np.abs(panels.highs))  # from the anchor
        self._log_ends = np.log(self._anchors + panels.highs)
        self._is_at_end = integrand.log_beyond < math.log(MIN_SIZE) or panels.highs[-1] >= MAX_SIZE
        values = integrand.values[..., 1:-1]
        self._masses, self._largest = values @ WEIGHTS, values.max(axis=-1)
        self._totals = self._masses.sum(axis=-1) + integrand.atoms.sum(axis=-1)

        residuals = residuals_of(integrand.values)
        self._residuals = np.where(residuals <= self._noise(), 0.0, residuals)
        # Gauss's rule has twice the degree of the series, so it gains a power; half is counted.
        gains = np.sqrt(np.minimum(np.nan_to_num(residuals / self._largest, nan=1), 1))
        errors = np.minimum(self._residuals * gains + integrand.missed, integrand.bounds)
        shares, self._share_beyond = self._as_shares(errors)
        self._shares = np.maximum(shares, integrand.inner_shares(errors, self._totals))

    def to_refine(self) -> tuple[Flags, bool]:
        """Which panels to split, and whether to add more past the last."""
        integrand = self._integrand
        chosen, is_long_enough = self._shares > _INTEGRAL_RTOL, self._share_beyond <= _BEYOND_RTOL
        if self._target.max_log_odds is not None:
            least = math.exp(-self._target.max_log_odds - _LOG_MARGIN)
            floors = np.maximum(least * self._totals, MIN_SIZE)
            sizes, counts = integrand.pointwise_sizes(floors, least)
            is_rough = self._residuals + integrand.missed > _POINTWISE_RTOL * sizes
            is_rough |= self._largest > _MAX_RANGE * sizes
            is_off_anchor = self._distances > _MIN_WIDTH * self._anchors
            chosen |= (is_rough & counts).any(axis=(0, 1)) & is_off_anchor
            log_floor = np.log(floors[:, :3][self._totals[:, :3] > 0]).min()
            is_long_enough = is_long_enough and integrand.log_beyond <= log_floor
        return chosen & can_split(integrand.panels), not (is_long_enough or self._is_at_end)

    def total(self) -> float:
        """The relative error of the integrals; at least how far a state's masses miss 1."""
        inherited = self._inherited(self._integrand.samples.tail_errors)
        carried = self._as_shares(inherited)[0].sum() if inherited[:, :3].any() else 0.0
        totals = self._totals[:, :3].sum(axis=1)
        lost: float = np.abs(totals[totals != 0] - 1).max(initial=0)
        return max(float(self._shares.sum() + carried) + self._share_beyond, lost)

    def diverges(self) -> bool:
        """Whether the highest moment is still growing where floats end."""
        if not self._is_at_end or self._integrand.cycle.longest < math.inf:
            return False
        logs = self._integrand.log_outlasting + self._target.order * self._log_ends
        earlier = logs[np.searchsorted(self._log_ends, self._log_ends[-1] - _LOG_LOOKBACK)]
        return bool(self._share_beyond > _DIVERGENT_SHARE or logs[-1] > earlier - _LOG_LEVEL)

    def _noise(self) -> Floats:
        """The residual that no split can remove.

        It comes from rounding the nodes and the times, from noise in a foreign distribution, which
        shows as splits in vain, and from the errors that the distributions report.
        """
        samples, retries = self._integrand.samples, self._integrand.panels.retries
        noise = _NODE_NOISE * self._distances / self._widths
        noise += np.minimum(_TIME_NOISE * self._anchors / self._distances, _MAX_GUESS)
        noise += np.minimum(_RETRY_NOISE * 4.0**retries * (retries > _FREE_TRIES), _MAX_GUESS)
        inherited = _PER_INHERITED * self._inherited(samples.tail_errors + samples.density_errors)
        floors: Floats = np.minimum(noise * self._largest + inherited, _MAX_NOISE * self._largest)
        return floors

    def _inherited(self, errors: Floats) -> Floats:
        """What the distributions' relative errors do to the masses: at most what their tails hold.

        That is taken probe by probe, since a panel that ends a support has a large relative error
        only where nothing is left.
        """
        if not errors.any():
            return np.zeros(self._masses.shape)
        samples, shares = self._integrand.samples, np.minimum(errors, 1)
        of_tails = (np.exp(np.minimum(samples.log_cdfs, samples.log_sfs)) * shares).max(axis=-1)
        of_masses = self._masses[:, :, None] * shares.max(axis=-1)
        sums: Floats = np.minimum(of_masses, of_tails).sum(axis=2)
        return sums

    def _as_shares(self, errors: Floats) -> tuple[Floats, float]:
        """Each panel's errors, and the mass past the last, as shares of what they are part of.

        That is each outcome's probability, and each state's highest moment.
        """
        integrand, panels, order = self._integrand, self._integrand.panels, self._target.order
        errors, totals, log_beyond = errors[:, :3], self._totals[:, :3], integrand.log_beyond
        # An error in a probability that is far below alpha changes nothing.
        sizes = np.maximum(totals, max(alpha_of(totals), MIN_ALPHA))
        shares = (errors / sizes[..., None]).max(axis=(0, 1), initial=0)
        least = sizes[integrand.is_possible[:, :3].any(axis=-1)].min(initial=1)
        beyond = log_beyond - np.log(least)
        if order:
            middles = self._anchors + 0.5 * (panels.lows + panels.highs)
            log_times = np.log(np.append(middles, integrand.cycle.atom_times))
            masses = np.append(self._masses, integrand.atoms, axis=2)[:, :3].sum(axis=1)
            log_moments = (np.log(masses) + order * log_times).max(axis=1)  # by the largest term
            used = log_moments > -math.inf
            logs = np.log(errors.sum(axis=1)[used]) + order * self._log_ends
            logs -= log_moments[used, None]
            shares = np.maximum(shares, np.exp(logs.max(axis=0, initial=-math.inf)))
            if log_beyond > -math.inf and used.any():
                last = log_beyond + order * self._log_ends[-1]
                beyond = max(beyond, last - log_moments[used].min())
        return shares, math.exp(min(beyond, 0))
