"""The Markov chain of a pair's cycles: its probabilities, moments and Laplace transform.

With p_ij the probability that a cycle leads from state i to state j, each of these solves
x_i = g_i + p_i1 x_1 + p_i2 x_2 for its own gains g_i. Every sum has positive terms alone.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import legendre

from outlast._lib.arrays import Flags, Floats, log_sum
from outlast._lib.quadrature import gauss_legendre
from outlast._lib.sharing import cached_property
from outlast._repair.cycle import FAILURE, MAINTENANCE, REPAIR, START, STATES
from outlast._repair.mesh import NODES, TO_LEGENDRE, WEIGHTS, Mesh

MIN_PROBABILITY = 1e-305  # what can happen must not underflow to what cannot
_MAX_EXPONENT = 50.0  # past s t of this within a panel, exp(-s t) is below 2e-22
_LAPLACE_NODES = 40  # for a polynomial of degree 15 times an exponential that falls that far


def log_totals(log_probabilities: Floats, log_gains: Floats, counted: Flags) -> Floats:
    """From each state, the log of what the cycles gain until the chain leaves the counted states.

    Solves x = gains + probabilities·x. The probability of staying in a state is never used, so
    nothing cancels however rare it is to leave.
    """
    goes_on = np.append(False, counted[1:])  # by outcome
    kept = np.where(goes_on, log_probabilities, -math.inf)
    exits = log_sum(np.where(goes_on, -math.inf, log_probabilities).T)
    exits, gains = np.where(counted, exits, 0.0), np.where(counted, log_gains, -math.inf)
    across = np.where(counted, [0, kept[REPAIR, MAINTENANCE], kept[MAINTENANCE, REPAIR]], -math.inf)
    leaves = np.logaddexp(exits, across)
    determinant = np.logaddexp(exits[1] + leaves[2], across[1] + exits[2])
    totals = np.full(3, -math.inf)
    for state, other in (1, 2), (2, 1):
        above = np.logaddexp(leaves[other] + gains[state], across[state] + gains[other])
        totals[state] = above - determinant if above > -math.inf else above
    onward = [kept[START, to] + totals[to] for to in (1, 2) if kept[START, to] > -math.inf]
    totals[START] = log_sum(np.array([gains[START], *onward]))
    return totals


@dataclass(frozen=True)
class Chain:
    """NumPy's float warnings must be off while its members run."""

    mesh: Mesh

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        """Times, and masses by state and outcome, that integrate any smooth function."""
        masses = np.append((self.mesh.values * WEIGHTS).reshape(3, 3, -1), self.mesh.atoms, axis=2)
        return np.append(self.mesh.times(1 + NODES), self.mesh.atom_times), masses

    @cached_property
    def probabilities(self) -> Floats:
        """By state and outcome."""
        probabilities: Floats = self._points[1].sum(axis=2)
        return probabilities

    @cached_property
    def _leads_to(self) -> Flags:
        """Whether an outcome can come, sooner or later, from a state."""
        steps = self.mesh.earliest < math.inf
        leads: Flags = steps | steps[:, 1:] @ (steps[1:] | steps[1:, 1:] @ steps[1:])
        return leads

    @cached_property
    def is_safe(self) -> Flags:
        """The states from which the pair cannot fail."""
        return ~self._leads_to[:, FAILURE]

    @cached_property
    def is_live(self) -> Flags:
        """The states that lie on a way to failure."""
        is_reached: Flags = np.append(True, self._leads_to[START, 1:])
        return is_reached & ~self.is_safe

    @property
    def is_defective(self) -> bool:
        """Whether the pair may reach a safe state, and so never fail."""
        return bool(self.is_safe[START] or (self._leads_to[START] & self.is_safe)[1:].any())

    @cached_property
    def log_absorption(self) -> tuple[Floats, Floats]:
        """From each live state, the log probabilities of ever failing, and of never failing."""
        if not self.is_defective:
            return np.where(self.is_live, 0.0, -math.inf), np.full(3, -math.inf)
        if self.is_safe[START]:
            return np.full(3, -math.inf), np.zeros(3)
        least = MIN_PROBABILITY * (self.mesh.earliest < math.inf)
        logs = np.log(np.maximum(self.probabilities, least))
        to_safety = log_sum(np.where(self.is_safe[1:], logs[:, 1:], -math.inf).T)
        fails = log_totals(logs, logs[:, FAILURE], self.is_live)
        return fails, log_totals(logs, to_safety, self.is_live)

    @cached_property
    def failure_span(self) -> tuple[float, float]:
        """By the quickest and the slowest way through the states."""
        earliest, latest = self.mesh.earliest, self.mesh.latest
        visits = [(1,), (2,), (1, 2), (2, 1)]
        ways = [list(zip((START, *states), (*states, FAILURE), strict=True)) for states in visits]
        ways = [way for way in ways if all(earliest[step] < math.inf for step in way)]
        low = min((sum(earliest[step] for step in way) for way in ways), default=math.inf)
        if low == math.inf or any(self.is_live[i] and self._leads_to[i, i] for i in (1, 2)):
            return float(low), math.inf
        return float(low), float(max(sum(latest[step] for step in way) for way in ways))

    @cached_property
    def has_density(self) -> bool:
        on_the_way = np.outer(self.is_live, np.append(True, self.is_live[1:]))
        return bool(self.mesh.values[on_the_way].any())

    @property
    def first_cycle_mean(self) -> float:
        times, masses = self._points
        return float(masses[START].sum(axis=0) @ times)

    @property
    def cycle_means(self) -> Floats:
        """By state."""
        times, masses = self._points
        means: Floats = masses.sum(axis=1) @ times
        return means

    @property
    def mean_cycles(self) -> float:
        """Until the pair has failed or is safe."""
        with np.errstate(all="ignore"):
            return float(np.exp(self._log_totals(np.zeros(3))[START]))

    def _log_totals(self, log_gains: Floats) -> Floats:
        return log_totals(np.log(self.probabilities), log_gains, self.is_live)

    @cached_property
    def log_means(self) -> Floats:
        """By state, for a pair that is not defective."""
        return self._log_totals(np.log(self.cycle_means))

    def log_moment(self, order: int) -> float:
        """The log of E T^order / order!, for a pair that is not defective.

        T is a cycle's length plus the time from the next state, so the gains of each power are
        the binomial sum over the lower ones.
        """
        if order == 1:
            return float(self.log_means[START])
        times, masses = self._points
        log_masses, log_times = np.log(masses), np.log(times)
        cycles = np.zeros((order + 1, 3, 3))
        moments = np.zeros((order + 1, 3))  # by outcome: what is left after a failure is 0
        for power in range(1, order + 1):
            terms = log_masses + power * log_times
            largest = np.maximum(terms.max(axis=2), -1e300)
            scaled = np.exp(terms - largest[..., None]).sum(axis=2)
            cycles[power] = largest + np.log(scaled) - scipy.special.gammaln(power + 1)
            products = cycles[power:0:-1] + moments[:power, None, :]
            products[np.isnan(products)] = -math.inf
            totals = self._log_totals(log_sum(log_sum(products).T))
            moments[power] = np.append(-math.inf, totals[1:])
        return float(totals[START])

    def variance(self) -> float:
        """As the sum of the variances that the cycles add to the expected time of failure."""
        log_means = self.log_means
        if not abs(log_means[START]) < 700:
            return 0.0 if log_means[START] < 0 else math.inf
        unit, means = math.exp(log_means[START]), np.exp(log_means - log_means[START])
        times, masses = self._points
        changes = times / unit + (np.append(0, means[1:]) - means[:, None])[..., None]
        added = np.where(masses > 0, (np.sqrt(masses) * changes) ** 2, 0.0).sum(axis=(1, 2))
        return float(np.exp(self._log_totals(np.log(added))[START] + 2 * math.log(unit)))

    @cached_property
    def _coefficients(self) -> Floats:
        return self.mesh.values @ TO_LEGENDRE

    def laplace(self, s: float) -> float:
        """For a finite s above 0, on a mesh that is fine point by point.

        Of each mass, exp(-s t) is kept and the rest is lost, which is summed by itself.
        """
        mesh, (nodes, weights) = self.mesh, gauss_legendre(_LAPLACE_NODES)
        shares = np.minimum(_MAX_EXPONENT / (s * (mesh.highs - mesh.lows)), 1)[:, None]
        places = shares * (1 + nodes)
        polynomials = legendre.legvander(places - 1, 15).swapaxes(1, 2)
        values = (self._coefficients[..., None, :] @ polynomials)[..., 0, :]
        masses, exponents = np.maximum(values, 0) * (shares * weights), -s * mesh.times(places)
        kept = (masses * np.exp(exponents)).sum(axis=3)
        whole = 2 * self._coefficients[..., 0]
        lost = np.where(shares[:, 0] < 1, whole - kept, -(masses * np.expm1(exponents)).sum(axis=3))
        probabilities = kept.sum(axis=2) + mesh.atoms @ np.exp(-s * mesh.atom_times)
        losses = lost.sum(axis=2) - mesh.atoms @ np.expm1(-s * mesh.atom_times)
        gains = np.log(probabilities[:, FAILURE])
        # Discounting is one more way to leave the chain.
        probabilities[:, FAILURE] += [losses[state].sum() for state in STATES]
        return float(np.exp(log_totals(np.log(probabilities), gains, self.is_live)[START]))
