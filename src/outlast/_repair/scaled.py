"""A cycle's measures as the Volterra solver takes them: given that the pair fails, in periods."""

import heapq
import math
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from outlast._kernels.pair.legendre import basis
from outlast._lib.arrays import EPSILON, Floats
from outlast._repair.chain import Chain
from outlast._repair.cycle import FAILURE, START
from outlast._repair.mesh import TO_LEGENDRE

_TO_SERIES = 2 * TO_LEGENDRE / np.sqrt(2 * np.arange(16) + 1)  # to the solver's orthonormal basis
_AT_PROBES = basis(0.5 - 0.5 * np.cos(np.linspace(0, np.pi, 24))).T  # at Chebyshev points
_UNRESOLVABLE = 2.0**-44  # of a breakpoint, or 256 floats: mass that is nearer counts as at it
_MAX_STEPS_PER_PERIOD = 64  # each step takes the solver at least one cell
_MAX_VISITS_PER_JUMP = 50  # ends the search for jumps where few fixed cycles lead to failure


class TimeScale(NamedTuple):
    """A time to failure is offset + unit * x. The cdf jumps at whole x, where that can be had."""

    offset: float
    unit: float
    atom_places: Floats
    atoms: Floats  # state, outcome, atom

    @classmethod
    def of(cls, chain: Chain, fails_at: float | None) -> Self:
        """`fails_at` is the age at which every failure comes, if there is one.

        It becomes the offset. The unit is the likeliest fixed length of a cycle, by preference one
        that repeats; or a whole fraction of it, if that puts all the jumps at whole numbers.
        """
        atoms, times = chain.mesh.atoms * _conditioning(chain)[..., None], chain.mesh.atom_times
        if fails_at is not None:
            failures = atoms[:, FAILURE].sum(axis=1)
            atoms[:, FAILURE] = 0
            times, atoms = np.append(0, times), np.insert(atoms, 0, 0, axis=2)
            atoms[:, FAILURE, 0] = failures
        masses = atoms.sum(axis=(0, 1)) * (times > 0)
        unit = 1.0
        if masses.any():
            repeating = (atoms[1, 1] + atoms[2, 2]) * (times > 0)
            unit = float(times[np.argmax(repeating if repeating.any() else masses)])
            if atoms[:, FAILURE].any():
                unit /= _common_denominator(times[masses > 0] / unit)
        return cls(fails_at or 0.0, unit, _snapped(times / unit), atoms)

    @property
    def periods(self) -> tuple[float, ...]:
        """The unit, if fixed cycles alone can lead from a state back to it."""
        there, back = (self.atom_places[self.atoms[step] > 0] for step in ((1, 2), (2, 1)))
        loops = self.atom_places[self.atoms[1, 1] + self.atoms[2, 2] > 0]
        lengths = np.append(loops, np.add.outer(there, back))
        return (self.unit,) if lengths.any() else ()

    def jumps(self, most: int) -> Floats:
        """The first times at which the pair fails after fixed cycles alone."""
        found: list[float] = []
        steps = [
            [(to, float(self.atom_places[atom])) for to, atom in np.argwhere(atoms > 0).tolist()]
            for atoms in self.atoms
        ]
        can_jump = self.atoms[:, FAILURE].any()
        waiting = [(0.0, START, False)]
        seen: set[tuple[float, int, bool]] = set()
        while waiting and len(found) < most and can_jump:
            place, state, has_failed = heapq.heappop(waiting)
            if (key := (round(place, 9), state, has_failed)) in seen:
                continue
            if len(seen) > _MAX_VISITS_PER_JUMP * most:
                break
            seen.add(key)
            if has_failed:
                found.append(self.offset + self.unit * place)
                continue
            for outcome, length in steps[state]:
                heapq.heappush(waiting, (place + length, outcome, outcome == FAILURE))
        return np.array(found)


class ScaledCycle(NamedTuple):
    """Times are the x of a `TimeScale`. The masses of each state sum to 1."""

    edges: Floats
    densities: Floats  # panel, state, outcome, term: of the mass per width of the panel
    atom_places: Floats
    atoms: Floats  # atom, state, outcome
    breakpoints: Floats

    @classmethod
    def of(cls, chain: Chain, scale: TimeScale) -> Self:
        mesh = chain.mesh
        values = np.moveaxis(mesh.values * _conditioning(chain)[..., None, None], 2, 0)
        densities = values @ _TO_SERIES
        # Where a panel was too slight to resolve, a polynomial could dip below 0.
        least = (densities @ _AT_PROBES).min(axis=-1)
        densities[least < 1e-5 * values.max(axis=-1), 1:] = 0

        is_lumped = np.maximum(-mesh.lows, mesh.highs) < _UNRESOLVABLE * mesh.anchors
        breakpoints = _snapped(mesh.anchors / scale.unit)
        lumps = densities[is_lumped, ..., 0]
        lumps[lumps < 1e-18 * densities[..., 0].sum(axis=0)] = 0  # below rounding
        listed = np.append(scale.atom_places, breakpoints[is_lumped])
        places = np.union1d(listed, [0.0])
        atoms, at = np.zeros((places.size, 3, 3)), np.searchsorted(places, listed)
        np.add.at(atoms, at, np.append(np.moveaxis(scale.atoms, 2, 0), lumps, axis=0))
        densities[is_lumped] = 0

        end = breakpoints[-1] + mesh.highs[-1] / scale.unit
        edges = np.append(breakpoints + mesh.lows / scale.unit, end)
        edges = np.maximum.accumulate(np.minimum(edges, 1e307))
        is_kept = np.diff(edges) > 0
        edges, densities = edges[np.append(True, is_kept)], densities[is_kept]

        totals = densities[..., 0].sum(axis=(0, 2)) + atoms.sum(axis=(0, 2))
        atoms[0, totals == 0, FAILURE] = 1  # nothing leads here, so any distribution will do
        sums = np.where(totals == 0, 1, totals)[:, None]
        return cls(edges, densities / sums[..., None], places, atoms / sums, np.unique(breakpoints))


def _conditioning(chain: Chain) -> Floats:
    """What each probability is multiplied by, once it is known that the pair will fail.

    That is Doob's h-transform: P(failure) from the outcome, over P(failure) from the state.
    """
    log_fails = chain.log_absorption[0]
    factors = np.exp(np.append(0, log_fails[1:]) - log_fails[:, None])
    return np.where(chain.is_live[:, None], factors, 0.0)


def _common_denominator(ratios: Floats) -> int:
    """Or 1, if there is no small one."""
    fractions = [Fraction(x).limit_denominator(_MAX_STEPS_PER_PERIOD) for x in ratios.tolist()]
    common = math.lcm(*(fraction.denominator for fraction in fractions))
    is_exact = np.allclose([float(x) for x in fractions], ratios, rtol=4 * EPSILON, atol=0)
    return common if is_exact and common <= _MAX_STEPS_PER_PERIOD else 1


def _snapped(places: Floats) -> Floats:
    """To a whole number, where only rounding keeps them from it."""
    whole = np.round(places)
    return np.where(np.abs(places - whole) <= 4 * EPSILON * whole, whole, places)
