"""The densities and atoms of a cycle's length, by state and outcome, on the panels of a partition.

Each is a sum of the products that `Cycle.terms` lists. The economical strategy adds one term that
is no product. A unit whose inspection was skipped goes to repair at t with the measure

    dF(t) P(Y < R <= t),    where P(Y < R <= t) = integral over [0, t] of P(Y < r) dA(r)

in the symbols of docs/methods.md. That inner integrand is held as a fourth outcome, SKIPPED, so
that the panels are refined for it too.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import NO_POINTS, Flags, Floats, Integers, grouped
from outlast._numerics.axis import Axis, AxisTimes, Times, log_ratio
from outlast._numerics.precision import Precision
from outlast._repair.cycle import LIFE, MAINTENANCE, REPAIR, SKIPPED, Cycle, LogTails
from outlast._repair.mesh import PROBES, TO_LEGENDRE, WEIGHTS, Mesh
from outlast._repair.partition import Partition

# From the values at the nodes to the integrals from a panel's start to each probe.
_TO_RUNNING = legendre.legval(PROBES, legendre.legint(TO_LEGENDRE.T, lbnd=-1))
_CLOSE = 0.01  # of a breakpoint: any nearer, a rounded time loses two digits of its distance
_TAIL_RTOL = 1e-10  # a tail is trusted this far, when it checks the integral of its density


class Samples(NamedTuple):
    """The four distributions, by row, panel and probe."""

    log_cdfs: Floats
    log_sfs: Floats
    log_densities: Floats  # times half the panel's width
    tail_errors: Floats
    density_errors: Floats

    @classmethod
    def of(cls, cycle: Cycle, panels: Partition, precision: Precision) -> Self:
        breakpoints, _, stretches, lows, highs, _ = panels
        anchors, half = panels.anchors, 0.5 * (highs - lows)
        offsets = lows[:, None] + half[:, None] * (1 + PROBES)
        offsets[:, -1] = highs
        starts, ends = breakpoints[stretches], breakpoints[stretches + 1]
        inside = np.maximum(np.nextafter(starts, math.inf), 1e-307), np.nextafter(ends, 0)
        t = np.clip(anchors[:, None] + offsets, inside[0][:, None], inside[1][:, None])
        nearest = np.minimum(np.abs(lows), np.abs(highs))
        is_close = np.where(nearest > 0, nearest, half) < _CLOSE * anchors
        samples = cls(*(np.empty((4, *t.shape)) for _ in cls._fields))
        for stretch, places in grouped(np.where(is_close, stretches, -1)):
            times = Times(t[places].ravel(), precision)
            if stretch >= 0:
                # A rounded time would lose the mass of a density that is infinite at the anchor.
                axis = Axis.over(breakpoints[stretch], breakpoints[stretch + 1], starts[places[0]])
                u = log_ratio(np.abs(offsets[places]), axis.unit)
                u = np.maximum(u, -690 - max(math.log(axis.unit), 0))  # lest exp(u) underflow
                u -= np.log1p(-np.abs(offsets[places]) / axis.unit) if axis.is_bounded else 0
                u[lows[places] < 0] *= -1
                times = AxisTimes.at(axis, u.ravel(), precision)
            tails, tail_errors = cycle.log_tails(times)
            densities, density_errors = cycle.log_densities(times)
            found = (*tails, densities, tail_errors, density_errors)
            for target, values in zip(samples, found, strict=True):
                target[:, places] = values.reshape(-1, places.size, PROBES.size)
        samples.log_densities[:] += np.log(half)[:, None]
        return samples

    def merged(self, kept: Flags, added: Self, order: Integers) -> Self:
        """As `Partition.merged` does."""
        pairs = zip(self, added, strict=True)
        return type(self)(*(np.append(old[:, kept], new, axis=1)[:, order] for old, new in pairs))


class LogAtoms(NamedTuple):
    """At the cycle's `atom_times`. No refinement changes them."""

    products: Floats  # state, outcome, atom
    life: Floats

    @classmethod
    def of(cls, cycle: Cycle, precision: Precision) -> Self:
        logs = np.full((3, 4, cycle.atom_times.size), -math.inf)
        if not logs.size:
            return cls(logs, NO_POINTS)
        masses, tails = cycle.log_atoms(precision)
        for state, outcome, row, log_factor in cycle.terms(tails, masses):
            logs[state, outcome] = np.logaddexp(logs[state, outcome], masses[row] + log_factor)
        return cls(logs, masses[LIFE])


class Integrand:
    """Arrays go by state, outcome and panel or atom, with the inner integrand as the last outcome.

    values       the densities times half the panel's width, at each probe
    atoms        the masses at the cycle's `atom_times`
    missed       mass that a distribution's tail shows and its density at the nodes does not,
                 as at a narrow peak between two nodes
    bounds       upper bounds on the panels' masses, which hold even so
    log_beyond   an upper bound on the log of the mass past the last panel; `log_outlasting` has
                 one past each panel
    """

    def __init__(self, cycle: Cycle, panels: Partition, samples: Samples, atoms: LogAtoms) -> None:
        self.cycle, self.panels, self.samples = cycle, panels, samples
        log_cdfs, log_sfs, log_densities, tail_errors, density_errors = samples
        self.log_outlasting = cycle.log_outlasting(log_sfs[..., -1])
        self.log_beyond = self.log_outlasting[-1] if cycle.longest == math.inf else -math.inf

        # Each distribution's own mass on each panel, by its smaller tail and by its density.
        self._densities = np.exp(np.minimum(log_densities, 600))  # so that sums stay finite
        is_lower = log_cdfs[..., -1] < log_sfs[..., 0]
        edges = np.exp(np.where(is_lower[..., None], log_cdfs, log_sfs)[..., [0, -1]])
        rises, sums = np.abs(edges[..., 1] - edges[..., 0]), self._densities[..., 1:-1] @ WEIGHTS
        noise = (_TAIL_RTOL + tail_errors.max(axis=-1)) * edges.max(axis=-1)
        noise += density_errors.max(axis=-1) * rises
        self._gaps = np.where(np.abs(rises - sums) > noise, np.abs(rises - sums), 0.0)
        self._masses = rises + sums
        self._has_density = log_densities[..., 1:-1].max(axis=-1) > -math.inf

        count = panels.lows.size
        self.values, self.atoms = np.zeros((3, 4, count, PROBES.size)), np.exp(atoms.products)
        self.missed, self.bounds = np.zeros((2, 3, 4, count))
        # What can happen at all is kept apart, since its probability may underflow.
        self.is_possible, self._is_atom = np.zeros((3, 4, count), bool), atoms.products > -math.inf
        tails = LogTails(log_cdfs, log_cdfs, log_sfs, log_sfs)
        for state, outcome, row, logs in cycle.terms(tails):
            if rises[row].any() or self._has_density[row].any():
                self._add(state, outcome, row, np.exp(logs), logs[:, 1:-1].max(axis=-1) > -math.inf)
        self._alive = np.exp(log_sfs[LIFE, :, 0])
        self._skipped = np.zeros((3, count))  # the inner integral, at each panel's end
        if cycle.strategy == "economical":
            for state in REPAIR, MAINTENANCE:
                self._add_lives_after_skips(state, np.exp(atoms.life))

    def inner_shares(self, errors: Floats, totals: Floats) -> Floats:
        """By panel, the inner integrand's errors, as shares of the probability that they enter."""
        sizes = np.maximum(self._skipped, totals[:, REPAIR, None] / self._alive)
        shares: Floats = np.nan_to_num(errors[:, SKIPPED] / sizes, nan=0).max(axis=0)
        return shares

    def pointwise_sizes(self, floors: Floats, least_probability: float) -> tuple[Floats, Flags]:
        """The size that a panel's error is relative to, and whether its mass counts at all.

        The inner integrand enters only through its integral, and only while the unit is alive.
        """
        sizes, counts = self.values.min(axis=-1), self.bounds > floors[..., None]
        sizes[:, SKIPPED] = np.maximum(sizes[:, SKIPPED], 0.1 * self._skipped)
        counts[:, SKIPPED] &= self._alive > least_probability
        return sizes, counts

    def mesh(self, error: float, diverges: bool) -> Mesh:
        panels, times = self.panels, self.cycle.atom_times
        happens = np.append(self.is_possible, self._is_atom, axis=2)[:, :3]
        starts, ends = (np.append(panels.breakpoints[panels.stretches + i], times) for i in (0, 1))
        earliest = np.where(happens, starts, math.inf).min(axis=2)
        latest = np.where(happens, ends, -math.inf).max(axis=2)
        measures = self.values[:, :3, :, 1:-1], times, self.atoms[:, :3], earliest, latest
        return Mesh(panels.anchors, panels.lows, panels.highs, *measures, error, diverges)

    def _add(self, state: int, outcome: int, row: int, factor: Floats, is_possible: Flags) -> None:
        """The density of the distribution in `row`, times a probability."""
        largest = factor.max(axis=-1)
        self.values[state, outcome] += self._densities[row] * factor
        self.missed[state, outcome] += self._gaps[row] * largest
        self.bounds[state, outcome] += self._masses[row] * largest
        self.is_possible[state, outcome] |= self._has_density[row] & is_possible

    def _add_lives_after_skips(self, state: int, life_atoms: Floats) -> None:
        times, starts = self.cycle.atom_times, self.panels.breakpoints[self.panels.stretches]
        atoms_before = np.searchsorted(times, starts, side="right")  # each panel
        panels_before = np.searchsorted(starts, times)  # each atom
        running = self.values[state, SKIPPED, :, 1:-1] @ _TO_RUNNING
        of_panels, of_atoms = _sums(running[:, -1]), _sums(self.atoms[state, SKIPPED])
        by_panels = _sums(self.is_possible[state, SKIPPED]) > 0
        by_atoms = _sums(self._is_atom[state, SKIPPED]) > 0
        skipped = (of_panels[:-1] + of_atoms[atoms_before])[:, None] + np.maximum(running, 0)
        self._skipped[state] = skipped[:, -1]
        self._add(state, REPAIR, LIFE, skipped, by_panels[1:] | by_atoms[atoms_before])
        self.atoms[state, REPAIR] += life_atoms * (of_panels[panels_before] + of_atoms[1:])
        self._is_atom[state, REPAIR] |= (life_atoms > 0) & (by_panels[panels_before] | by_atoms[1:])


def _sums(terms: Floats | Flags) -> Floats:
    """Of none of the terms, of the first, of the first two, and so on."""
    return np.append(0.0, np.cumsum(terms))
