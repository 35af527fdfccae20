"""The atoms that those of the strength give a bundle, and the side of each that a load is on.

If the weakest of the last m fibres has the strength a, they carry a * m / n per fibre of the
bundle. So each atom of the strength recurs for each count of survivors.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._lib.arrays import Flags, Floats, Integers, least_float
from outlast._lib.errors import LimitError
from outlast._numerics.axis import Times
from outlast._numerics.precision import Tails

MAX_ATOMS = 10_000  # each is a segment of the curve, and costs a walk
MAX_ATOMS_WITH_DENSITY = 2_000  # each costs ten walks or more
_MAX_CANDIDATES = 50  # times the limit; the sharper of the two bounds would not drop so many
_UNDERFLOW = 680.0  # a probability below exp(-680) is past the reach of a walk
_NEGLIGIBLE = 37.0  # a jump of exp(-37) = 9e-17 of the smaller tail is below its rounding
_PROBES = 64  # loads at which the smaller tail is estimated, to judge the jumps between them
_NEAR = 1e-12  # relative; far more than the rounding of a fibre's load


@lru_cache(maxsize=1 << 12)
def load_per_fiber(strength: float, survivors: int, fibers: int) -> float:
    """The float nearest to strength * survivors / fibers, with the strength read as it prints.

    One rounding keeps equal loads equal and the others in order, and 0.4 * 3 / 4 is then 0.3.
    """
    numerator, denominator = Decimal(repr(strength)).as_integer_ratio()
    return numerator * survivors / (denominator * fibers)


def loads_per_fiber(strengths: Floats, survivors: Floats, fibers: int) -> Floats:
    pairs = zip(strengths.tolist(), survivors.tolist(), strict=True)
    return np.array([load_per_fiber(strength, int(count), fibers) for strength, count in pairs])


def between_atoms(
    atoms: Floats, carried: Floats, loads: Floats, survivors: Floats, fibers: int
) -> tuple[Floats, Floats]:
    """The least and the greatest float on the same side of every atom as each fibre's load.

    `carried` holds the rounded loads of a fibre, by load and then by count of survivors. A fibre
    breaks from the load `load_per_fiber` on, whichever way its own load was rounded.
    """
    reached = np.searchsorted(atoms, carried * (1 - _NEAR))
    possible = np.searchsorted(atoms, carried * (1 + _NEAR), side="right")
    for place in np.flatnonzero(reached < possible).tolist():
        row, column = divmod(place, survivors.size)
        near, count = atoms[reached[place] : possible[place]].tolist(), int(survivors[column])
        reached[place] += sum(load_per_fiber(atom, count, fibers) <= loads[row] for atom in near)
    least = np.append(-math.inf, atoms)[reached]
    return least, np.append(np.nextafter(atoms, -math.inf), math.inf)[reached]


def is_discrete(strength: Distribution) -> bool:
    """Whether it has no density at all."""
    atoms = strength._atoms()
    if strength._periods() or not atoms.size or atoms[0] > strength.support()[0]:
        return False
    ends = np.append(np.nextafter(atoms[1:], 0), math.inf)
    starts, stops = (strength._log_tails(Times(t)).log_odds for t in (atoms, ends))
    # A density may be too small to move the tails.
    inside = np.append(atoms[:-1] + np.diff(atoms) / 2, 2 * atoms[-1])
    densities = strength._log_density(Times(inside)).value
    return np.array_equal(starts, stops) and not (densities > -math.inf).any()


def bundle_atoms(
    strength: Distribution, fibers: int, rough_log_odds: Callable[[Floats], Floats]
) -> Floats:
    """Those at the ends of the support, and all others whose jumps floats can show."""
    atoms, (low, high) = strength._atoms(), strength.support()
    ends: Floats = atoms[(atoms == low) | (atoms == high)]
    atoms = atoms[atoms > low]
    if not atoms.size:
        return ends
    limit = MAX_ATOMS if is_discrete(strength) else MAX_ATOMS_WITH_DENSITY
    before, after = (strength._log_tails(Times(t)) for t in (np.nextafter(atoms, 0), atoms))
    least_load = max(low, _least_load(strength, fibers))
    first = np.maximum(_count_bound(after, fibers, -1), np.floor(least_load / atoms * fibers))
    first, last = np.maximum(first, 1), _count_bound(before, fibers, 1)
    counts = np.maximum(last - first + 1, 0).astype(np.int64)
    if counts.sum() > _MAX_CANDIDATES * limit:
        raise _too_many(strength, fibers, limit)
    if not counts.any():
        return ends

    source = np.repeat(np.arange(atoms.size), counts)
    survivors = first[source] + np.arange(source.size) - (np.cumsum(counts) - counts)[source]
    # At most m - 1 fibres are stronger than the atom, and at least m are as strong.
    too_few = -_chernoff(after, source, survivors - 1, fibers)
    log_jumps = -np.maximum(np.maximum(too_few, _chernoff(before, source, survivors, fibers)), 0)
    loads = atoms[source] * (survivors / fibers)
    shown = log_jumps > _log_least_jumps(loads, rough_log_odds)
    if shown.sum() > limit and _distinct(loads[shown & (loads > low)]) > limit:
        raise _too_many(strength, fibers, limit)
    loads = loads_per_fiber(atoms[source[shown]], survivors[shown], fibers)
    return np.union1d(ends, loads[loads > low])


def _distinct(loads: Floats) -> int:
    return int((np.diff(np.log(np.sort(loads))) > _NEAR).sum()) + 1


def _too_many(strength: Distribution, fibers: int, limit: int) -> LimitError:
    return past_single_loads(
        f"the atoms of {strength._brief()} give a bundle of {fibers:,} fibres more than the "
        f"limit of {limit:,} jumps"
    )


def past_single_loads(reason: str) -> LimitError:
    return LimitError(
        f"{reason}; use a smooth strength, such as the Weibull from fit, or else rvs, or cdf and "
        "sf at up to 100 loads in a call"
    )


def _chernoff(tails: Tails, source: Integers, count: Floats, fibers: int) -> Floats:
    """Minus the log of Chernoff's bound on the probability that `count` fibres or more survive.

    For a count below the mean it is the log itself, of the bound on that count or fewer.
    """
    log_cdf, log_sf = tails.log_cdf[source], tails.log_sf[source]
    rest = fibers - count
    exponent = np.where(count > 0, count * (np.log(count / fibers) - log_sf), 0)
    exponent += np.where(rest > 0, rest * (np.log(rest / fibers) - log_cdf), 0)
    signed: Floats = np.where(np.log(count / rest) > log_sf - log_cdf, exponent, -exponent)
    return signed


def _count_bound(tails: Tails, fibers: int, side: int) -> Floats:
    """The most (side 1) or the fewest (-1) survivors whose probability does not underflow."""
    each = np.arange(tails.log_sf.size)

    def is_past(count: Floats) -> Flags:
        return _chernoff(tails, each, count, fibers) > side * _UNDERFLOW

    return np.floor(least_float(is_past, 0.0, float(fibers), each.size))


def _least_load(strength: Distribution, fibers: int) -> float:
    """A load that is as good as sure to hold: at any stress, the fewest survivors carry so much."""
    stresses = times_at(strength, np.linspace(-8, 8, 33)).value
    stresses = stresses[stresses < math.inf]
    tails = strength._log_tails(Times(np.nextafter(stresses, -math.inf)))
    return float((stresses * (_count_bound(tails, fibers, -1) / fibers)).max(initial=0))


def _log_least_jumps(loads: Floats, rough_log_odds: Callable[[Floats], Floats]) -> Floats:
    """The log of the least jump that matters at each load, from the tails at loads around it."""
    if loads.size <= _PROBES:  # to keep them all costs less than to judge them
        return np.full(loads.size, -_UNDERFLOW)
    inner = np.quantile(loads, np.linspace(0, 1, _PROBES))
    probes = np.unique(np.append(inner[1:] * (1 + _NEAR), inner[0] * (1 - _NEAR)))
    log_odds = rough_log_odds(probes)
    above = np.clip(np.searchsorted(probes, loads), 1, probes.size - 1)
    lower, upper = log_odds[above - 1], log_odds[above]
    # Rough log-odds understate how small a tail is, by as much as a walk allows for.
    least = np.maximum(-(1.1 * np.maximum(-lower, upper) + 6) - _NEGLIGIBLE, -_UNDERFLOW)
    return np.where((upper < -_UNDERFLOW) | (lower > _UNDERFLOW), math.inf, least)
