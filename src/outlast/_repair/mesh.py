"""The distribution of a cycle as polynomial panels and atoms, refined for integrals or point by point."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import EPSILON, Flags, Floats, Integers, grouped
from outlast._numerics.axis import Axis, AxisTimes, Times, log_ratio
from outlast._numerics.precision import Precision
from outlast._repair.cycle import LIFE, REPAIR, SKIPPED, Cycle, Probabilities, alpha_of

NODES, WEIGHTS = legendre.leggauss(16)
TO_LEGENDRE = legendre.legvander(NODES, 15) * WEIGHTS[:, None] * (np.arange(16) + 0.5)
_PROBES = np.concatenate([[-1], NODES, [1]])
# The last two coefficients, and how far the polynomial misses the values at the two edges.
_MISFITS = np.zeros((18, 4))
_MISFITS[1:-1] = TO_LEGENDRE @ np.c_[np.eye(16)[:, 14:], legendre.legvander([-1, 1], 15).T]
_MISFITS[0, 2] = _MISFITS[-1, 3] = -1
_RUNNING = legendre.legval(_PROBES, legendre.legint(TO_LEGENDRE.T, lbnd=-1))

_INTEGRAL_TOLERANCE = 1e-13
_POINT_TOLERANCE = 3e-11
_MAX_PANELS = 20_000
_MAX_STUBBORN = 600
_MAX_ROUNDS = 60
_LEAST, _GREATEST = 1e-303, 1e303
MIN_ALPHA = 1e-285  # below it, probabilities that underflow would count


class Goal(NamedTuple):
    """Moments up to `order`; or, given a `depth`, every density down to a probability of e^-depth."""

    order: int
    precision: Precision
    depth: float | None = None


class Mesh(NamedTuple):
    """Panel i is anchors[i] + [lows[i], highs[i]], which keeps its digits next to a break."""

    anchors: Floats
    lows: Floats
    highs: Floats
    values: Floats  # state, outcome, panel, node: the density times half the panel's width
    atom_times: Floats
    atoms: Floats  # state, outcome, atom
    earliest: Floats  # state, outcome; inf where it cannot happen, however small the probability
    latest: Floats
    error: float  # relative, of the integrals
    diverges: bool  # the highest moment's integrand was still rising where floats end

    @property
    def node_times(self) -> Floats:
        half = 0.5 * (self.highs - self.lows)[:, None]
        return self.anchors[:, None] + (self.lows[:, None] + half * (1 + NODES))

    def point_masses(self) -> tuple[Floats, Floats]:
        """Times, and masses by state and outcome, that integrate any smooth function."""
        masses = (self.values * WEIGHTS).reshape(3, 3, -1)
        return np.append(self.node_times, self.atom_times), np.append(masses, self.atoms, axis=2)


class _Spans(NamedTuple):
    """A span lies in the stretch between two breaks. Below 0, it is measured from the upper one."""

    stretches: Integers
    lows: Floats
    highs: Floats


class _Samples(NamedTuple):
    """By row of the distributions, panel and probe."""

    log_cdfs: Floats
    log_sfs: Floats
    log_densities: Floats  # times half the panel's width
    tail_errors: Floats
    density_errors: Floats


def refined_mesh(cycle: Cycle, goal: Goal) -> Mesh:
    with np.errstate(all="ignore"):
        return _Refinement(cycle, goal).run()


class _Refinement:
    def __init__(self, cycle: Cycle, goal: Goal) -> None:
        self.cycle, self.goal, self.breaks = cycle, goal, cycle.breaks
        self.ratio = 3.0 if goal.depth is None else 2.0
        self.orders = np.unique([0, goal.order])
        self.log_atoms = np.full((3, 4, cycle.atom_times.size), -math.inf)
        self.log_life_atoms = np.empty(0)
        if cycle.atom_times.size:
            masses, probabilities = cycle.log_atoms(goal.precision)
            self.log_life_atoms = masses[LIFE]
            for state, outcome, driver, log_factor in cycle.terms(probabilities, masses):
                found = self.log_atoms[state, outcome]
                np.logaddexp(found, masses[driver] + log_factor, out=found)
        self.spans = self._first_spans()
        self.samples = self._sample(self.spans)
        self.failures = np.zeros(self.spans.lows.size, np.int64)

    def run(self) -> Mesh:
        for attempt in range(_MAX_ROUNDS):
            self._combine()
            unresolved, reaches = self._judge()
            is_last = attempt == _MAX_ROUNDS - 1 or self.failures.size > _MAX_PANELS
            # So many flat panels, halved in vain, show rounding that no more splits would mend.
            is_last |= int((self.failures[unresolved] > 5).sum()) > _MAX_STUBBORN
            if is_last or (reaches and not unresolved.any()):
                break
            self._split(unresolved, not reaches)
        return self._mesh()

    def _anchors(self, spans: _Spans) -> Floats:
        return self.breaks[spans.stretches + (spans.lows < 0)]

    def _first_spans(self) -> _Spans:
        stretches, edges = [], []
        for index, width in enumerate(np.diff(self.breaks).tolist()):
            if width < math.inf:
                steps = self._first_steps(-24, 0) if index == 0 else np.ones(1)
                parts = [np.append(0, 0.5 * width * steps), np.array([-0.5 * width, 0])]
            else:
                start = self.breaks[index]
                scale = start or self.cycle.life._typical_excess(0.0)
                scale = min(max(scale, 1e-270), 1e290)
                parts = [np.append(0, scale * self._first_steps(-1 if start else -28, 5))]
            for part in parts:
                edges.append(part)
                stretches.append(np.full(part.size - 1, index))
        return _Spans(
            np.concatenate([np.empty(0, np.int64), *stretches]),
            np.concatenate([[], *(part[:-1] for part in edges)]),
            np.concatenate([[], *(part[1:] for part in edges)]),
        )

    def _first_steps(self, least: int, most: int) -> Floats:
        """Powers of the ratio; finer near 1, since a round costs more than many panels do."""
        fine = max(least, -4)
        return self.ratio ** np.append(np.arange(least, fine), np.arange(fine, most + 0.1, 1 / 3))

    def _sample(self, spans: _Spans) -> _Samples:
        anchors, half = self._anchors(spans), 0.5 * (spans.highs - spans.lows)
        offsets = spans.lows[:, None] + half[:, None] * (1 + _PROBES)
        offsets[:, -1] = spans.highs
        starts, ends = self.breaks[spans.stretches], self.breaks[spans.stretches + 1]
        inside = np.maximum(np.nextafter(starts, math.inf), 1e-307), np.nextafter(ends, 0)
        t = np.clip(anchors[:, None] + offsets, inside[0][:, None], inside[1][:, None])
        nearest = np.minimum(np.abs(spans.lows), np.abs(spans.highs))
        is_close = np.where(nearest > 0, nearest, half) < 0.01 * anchors
        samples = _Samples(*(np.empty((4, *t.shape)) for _ in _Samples._fields))
        for stretch, places in grouped(np.where(is_close, spans.stretches, -1)):
            times = Times(t[places].ravel(), self.goal.precision)
            if stretch >= 0:
                # A rounded time would lose the mass of a density that is infinite at the break.
                axis = Axis.over(self.breaks[stretch], self.breaks[stretch + 1], starts[places[0]])
                u = log_ratio(np.abs(offsets[places]), axis.unit)
                u = np.maximum(u, -690 - max(math.log(axis.unit), 0))
                u -= np.log1p(-np.abs(offsets[places]) / axis.unit) if axis.is_bounded else 0
                u[spans.lows[places] < 0] *= -1
                times = AxisTimes.at(axis, u.ravel(), self.goal.precision)
            tails, tail_errors = self.cycle.log_tails(times)
            densities, density_errors = self.cycle.log_densities(times)
            found = (*tails, densities, tail_errors, density_errors)
            for target, values in zip(samples, found, strict=True):
                target[:, places] = values.reshape(-1, places.size, _PROBES.size)
        samples.log_densities[:] += np.log(half)[:, None]
        return samples

    def _combine(self) -> None:
        """The densities of all outcomes, what their distributions' tails say is missing, and the atoms."""
        log_cdfs, log_sfs, log_densities, tail_errors, density_errors = self.samples
        densities = np.exp(np.minimum(log_densities, 600))
        is_lower = log_cdfs[..., -1] < log_sfs[..., 0]
        edges = np.exp(np.where(is_lower[..., None], log_cdfs, log_sfs)[..., [0, -1]])
        rises, summed = np.abs(edges[..., 1] - edges[..., 0]), densities[..., 1:-1] @ WEIGHTS
        # A peak between the nodes shows in its distribution's tail alone.
        noise = (1e-10 + tail_errors.max(axis=-1)) * edges.max(axis=-1)
        noise += density_errors.max(axis=-1) * rises
        missed = np.where(np.abs(rises - summed) > noise, np.abs(rises - summed), 0.0)
        has_density = log_densities[..., 1:-1].max(axis=-1) > -math.inf

        count = self.failures.size
        self.values, self.atoms = np.zeros((3, 4, count, 18)), np.exp(self.log_atoms)
        self.missed, self.bounds = np.zeros((2, 3, 4, count))
        self.is_possible = np.zeros((3, 4, count), bool)
        self.is_atom = self.log_atoms > -math.inf

        def add(state: int, outcome: int, driver: int, factor: Floats, is_possible: Flags) -> None:
            largest = factor.max(axis=-1)
            self.values[state, outcome] += densities[driver] * factor
            self.missed[state, outcome] += missed[driver] * largest
            self.bounds[state, outcome] += (rises[driver] + summed[driver]) * largest
            self.is_possible[state, outcome] |= has_density[driver] & is_possible

        for state, outcome, driver, logs in self.cycle.terms(
            Probabilities(log_cdfs, log_cdfs, log_sfs, log_sfs)
        ):
            if rises[driver].any() or has_density[driver].any():
                add(state, outcome, driver, np.exp(logs), logs[:, 1:-1].max(axis=-1) > -math.inf)

        self.skipped = np.zeros((3, count))
        if self.cycle.strategy != "economical":
            return
        atom_times, starts = self.cycle.atom_times, self.breaks[self.spans.stretches]
        atoms_before = np.searchsorted(atom_times, starts, side="right")
        panels_before = np.searchsorted(starts, atom_times)
        for state in (1, 2):
            running = self.values[state, SKIPPED, :, 1:-1] @ _RUNNING
            spread, lumped = _sums(running[:, -1]), _sums(self.atoms[state, SKIPPED])
            can_spread = _sums(self.is_possible[state, SKIPPED]) > 0
            can_lump = _sums(self.is_atom[state, SKIPPED]) > 0
            skipped = (spread[:-1] + lumped[atoms_before])[:, None] + np.maximum(running, 0)
            self.skipped[state] = skipped[:, -1]
            add(state, REPAIR, LIFE, skipped, can_spread[1:] | can_lump[atoms_before])
            life_atoms = np.exp(self.log_life_atoms)
            self.atoms[state, REPAIR] += life_atoms * (spread[panels_before] + lumped[1:])
            self.is_atom[state, REPAIR] |= (life_atoms > 0) & (
                can_spread[panels_before] | can_lump[1:]
            )

    def _judge(self) -> tuple[Flags, bool]:
        """Which panels to split, and whether the last one reaches far enough."""
        spans, anchors = self.spans, self._anchors(self.spans)
        inner = self.values[..., 1:-1]
        masses, largest = inner @ WEIGHTS, inner.max(axis=-1)
        misfits = np.abs(self.values @ _MISFITS).max(axis=-1)
        totals = masses.sum(axis=-1) + self.atoms.sum(axis=-1)
        # Rounded times, tables and foreign distributions put a floor under the misfit.
        distance = np.maximum(np.abs(spans.lows), np.abs(spans.highs))
        width = spans.highs - spans.lows
        noise = 100 * EPSILON * distance / width
        noise += np.minimum(4 * EPSILON * anchors / distance, 1e-9)
        noise += np.minimum(1e-12 * 4.0**self.failures, 1e-9) * (self.failures > 2)
        inherited = self._inherited(self.samples.tail_errors + self.samples.density_errors, masses)
        is_noise = misfits <= np.minimum(noise * largest + 30 * inherited, 1e-4 * largest)

        estimates = misfits * np.sqrt(np.minimum(np.nan_to_num(misfits / largest, nan=1), 1))
        estimates = np.minimum(np.where(is_noise, 0.0, estimates) + self.missed, self.bounds)
        alive = np.exp(self.samples.log_sfs[LIFE, :, 0])
        skips = np.maximum(self.skipped, totals[:, REPAIR, None] / alive)
        shares, rest = self._shares(estimates[:, :3], masses[:, :3])
        skip_shares = np.nan_to_num(estimates[:, SKIPPED] / skips, nan=0).max(axis=0)
        shares = np.maximum(shares, skip_shares)
        unresolved, reaches = shares > _INTEGRAL_TOLERANCE, rest <= 1e-16

        if self.goal.depth is not None:
            floors = np.maximum(math.exp(-self.goal.depth - 15) * totals, _LEAST)[..., None]
            least = self.values.min(axis=-1)
            least[:, SKIPPED] = np.maximum(least[:, SKIPPED], 0.1 * self.skipped)
            is_rough = (misfits * ~is_noise + self.missed > _POINT_TOLERANCE * least) | (
                largest > 1e3 * least
            )
            matters = self.bounds > floors
            matters[:, SKIPPED] &= alive > math.exp(-self.goal.depth - 15)
            unresolved |= (is_rough & matters).any(axis=(0, 1)) & (
                distance > 64 * EPSILON * anchors
            )
            reaches = reaches and self.log_rest <= np.log(floors[:, :3][totals[:, :3] > 0]).min()

        carried = self._inherited(self.samples.tail_errors, masses)[:, :3]
        carried = self._shares(carried, masses[:, :3])[0] if carried.any() else carried
        lost = np.abs(totals[:, :3].sum(axis=1)[totals[:, :3].any(axis=1)] - 1).max(initial=0)
        self.error = max(float(shares.sum() + carried.sum()) + rest, lost)
        unresolved &= (width > 64 * EPSILON * distance) & (distance > 10 * _LEAST)
        at_the_end = self.log_rest < math.log(_LEAST) or spans.highs[-1] >= _GREATEST
        self.diverges = at_the_end and (rest > 1e-3 or self._is_tail_level())
        return unresolved, reaches or at_the_end

    def _is_tail_level(self) -> bool:
        """Whether the highest moment gains as much from the last decades as from earlier ones."""
        log_ends = np.log(self._anchors(self.spans) + self.spans.highs)
        places = [int(np.searchsorted(log_ends, log_ends[-1] - 100)), -1]
        earlier, last = (
            self.cycle.log_outlasting(self.samples.log_sfs[:, place, -1])
            + self.goal.order * log_ends[place]
            for place in places
        )
        return bool(self.breaks[-1] == math.inf and last > earlier - 1e-6)

    def _inherited(self, errors: Floats, masses: Floats) -> Floats:
        """What the distributions' relative errors do to the masses: no more than their own tails hold."""
        if not errors.any():
            return np.zeros(masses.shape)
        # Probe by probe: a panel that ends a support has a wild error only where nothing is left.
        tails = np.exp(np.minimum(self.samples.log_cdfs, self.samples.log_sfs))
        shares = np.minimum(errors, 1)
        most, of_tails = shares.max(axis=-1), (tails * shares).max(axis=-1)
        sums: Floats = np.minimum(masses[:, :, None] * most, of_tails).sum(axis=2)
        return sums

    def _shares(self, errors: Floats, masses: Floats) -> tuple[Floats, float]:
        """Each panel's errors, and what lies past the last, as shares of the moments."""
        anchors = self._anchors(self.spans)
        log_ends = np.log(anchors + self.spans.highs)
        log_middles = np.log(anchors + 0.5 * (self.spans.lows + self.spans.highs))
        self.log_rest = -math.inf
        if self.breaks[-1] == math.inf:
            self.log_rest = self.cycle.log_outlasting(self.samples.log_sfs[:, -1, -1])
        totals = masses.sum(axis=-1) + self.atoms[:, :3].sum(axis=-1)
        # An error in a probability that is far below alpha changes nothing.
        sizes = np.maximum(totals, max(alpha_of(totals), MIN_ALPHA))
        shares = (errors / sizes[..., None]).max(axis=(0, 1), initial=0)
        rest = self.log_rest - np.log(sizes[self.is_possible[:, :3].any(axis=-1)].min(initial=1))
        log_masses = np.log(np.append(masses.sum(axis=1), self.atoms[:, :3].sum(axis=1), axis=1))
        log_times = np.append(log_middles, np.log(self.cycle.atom_times))
        for order in self.orders[1:]:
            log_totals = (log_masses + order * log_times).max(axis=1)
            used = log_totals > -math.inf
            logs = np.log(errors.sum(axis=1)[used]) + order * log_ends - log_totals[used, None]
            shares = np.maximum(shares, np.exp(logs.max(axis=0, initial=-math.inf)))
            if self.log_rest > -math.inf and used.any():
                rest = max(rest, self.log_rest + order * log_ends[-1] - log_totals[used].min())
        return shares, math.exp(min(rest, 0))

    def _split(self, unresolved: Flags, extends: bool) -> None:
        spans, stretches, edges, failures = self.spans, [], [], []
        inner = self.values[:, :3, unresolved, 1:-1].reshape(9, -1, 16)
        ranges = np.nan_to_num(np.log(inner.max(axis=-1) / inner.min(axis=-1)), nan=0).max(axis=0)
        for place, log_range in zip(np.flatnonzero(unresolved), ranges.tolist(), strict=True):
            low, high, failed = spans.lows[place], spans.highs[place], self.failures[place]
            if low == 0 or high == 0:
                far = high - low
                steps = min(16 * 2 ** min(failed, 4), math.log(far / _LEAST, self.ratio))
                if place or low:
                    steps = 3 if failed == 0 else steps / 2
                part = np.append(0, far * self.ratio ** np.arange(-math.ceil(steps), 1.0))
                part = -part[::-1] if low else part
            else:
                part = np.linspace(low, high, int(min(max(log_range / 5, 2), 8)) + 1)
            edges.append(part)
            stretches.append(np.full(part.size - 1, spans.stretches[place]))
            is_flat = log_range < 1 and low != 0 and high != 0
            failures.append(np.full(part.size - 1, failed + 1 if is_flat or not low * high else 0))
        if extends:
            top = spans.highs[-1]
            steps = min(8 * 2 ** min(self.failures[-1], 5), math.log(_GREATEST / top, self.ratio))
            edges.append(top * self.ratio ** np.arange(math.ceil(steps) + 1.0))
            stretches.append(np.full(edges[-1].size - 1, spans.stretches[-1]))
            failures.append(np.zeros(edges[-1].size - 1, np.int64))
            failures[-1][-1] = self.failures[-1] + 1
        new = _Spans(
            np.concatenate(stretches),
            np.concatenate([part[:-1] for part in edges]),
            np.concatenate([part[1:] for part in edges]),
        )
        merged = _Spans(*(np.append(a[~unresolved], b) for a, b in zip(spans, new, strict=True)))
        order = np.lexsort((merged.lows, merged.lows < 0, merged.stretches))
        self.spans = _Spans(merged.stretches[order], merged.lows[order], merged.highs[order])
        self.failures = np.concatenate([self.failures[~unresolved], *failures])[order]
        self.samples = _Samples(
            *(
                np.append(old[:, ~unresolved], added, axis=1)[:, order]
                for old, added in zip(self.samples, self._sample(new), strict=True)
            )
        )

    def _mesh(self) -> Mesh:
        stretches, times = self.spans.stretches, self.cycle.atom_times
        happens = np.append(self.is_possible, self.is_atom, axis=2)[:, :3]
        starts = np.append(self.breaks[stretches], times)
        ends = np.append(self.breaks[stretches + 1], times)
        return Mesh(
            self._anchors(self.spans),
            self.spans.lows,
            self.spans.highs,
            self.values[:, :3, :, 1:-1],
            times,
            self.atoms[:, :3],
            np.where(happens, starts, math.inf).min(axis=2),
            np.where(happens, ends, -math.inf).max(axis=2),
            self.error,
            self.diverges,
        )


def _sums(terms: Floats | Flags) -> Floats:
    """Of none of the terms, of the first, of the first two, and so on."""
    return np.append(0.0, np.cumsum(terms))
