"""Draws system lives by running the replacements, independently of the exact route."""

import math

import numpy as np

from outlast._compose.residual import remaining_lives
from outlast._core.distribution import Distribution
from outlast._kernels.renewal.draw import BATCH_SIZE, replace_in_batches, replace_one_by_one
from outlast._lib.arrays import Floats
from outlast._renewal.positions import STEADY, Positions, is_fixed

BLOCK = 1 << 17  # lives drawn at once: enough to hide Python's cost, and within the cache
_MAX_IN_BATCHES = 96  # with more positions, a heap beats sorted insertion
# These are empirical, and a change to any of them changes the draws from a seed.
_LIVES_PER_CHUNK = 1 << 20  # the work that a thread takes at a time
_MIN_DRAWS = 64  # from one call, to hide its cost: spares for a batch, or lives for a pool
_MIN_POSITIONS_PER_FAILURE = 32  # from where order statistics beat drawing every first unit


def systems_per_chunk(positions: Positions, spares: int) -> int:
    return max(BATCH_SIZE, _LIVES_PER_CHUNK // (_width(positions, spares) + spares))


def simulate(
    positions: Positions, spares: int, switch: float, generator: np.random.Generator, count: int
) -> Floats:
    values = np.empty(count)
    width = _width(positions, spares)
    are_alike = positions.store.has_powers and len({g.spare for g in positions.groups}) == 1
    in_batches = switch == 1 and are_alike and width <= _MAX_IN_BATCHES
    rows = max(BLOCK // (width + (min(spares, _MIN_DRAWS) if in_batches else 0)), 1)
    rows = -(-rows // BATCH_SIZE) * BATCH_SIZE if in_batches else rows
    pools = None if in_batches else _Pools(positions, spares * count, generator)
    for start in range(0, count, rows):
        out = values[start : start + rows]
        if pools is None:
            out[:] = _in_batches(positions, spares, generator, out.size)
        else:
            pools.run(spares, switch, out)
    return values


def uses_order_statistics(positions: Positions, spares: int) -> bool:
    """Only the first spares + 1 units to fail can matter, so the rest need not be drawn."""
    is_many = positions.count > _MIN_POSITIONS_PER_FAILURE * (spares + 1)
    return is_many and len(positions.groups) == 1


def ordered_hazards(units: int, first: int, generator: np.random.Generator, count: int) -> Floats:
    """A row per system, of the cumulative hazards at the first failures among like units."""
    # Renyi: between failures, the cumulative hazard grows by an exponential over the survivors.
    spacings = generator.standard_exponential((count, first))
    return np.cumsum(spacings / (units - np.arange(first)), axis=1)


def _width(positions: Positions, spares: int) -> int:
    """The number of first lives that are drawn for a system."""
    return spares + 1 if uses_order_statistics(positions, spares) else positions.count


def _first_lives(
    positions: Positions, spares: int, generator: np.random.Generator, count: int
) -> Floats:
    """A row per system, with the positions in the order of `positions.lives`."""
    if uses_order_statistics(positions, spares):
        hazards = ordered_hazards(positions.count, spares + 1, generator, count)
        life, age, _, _ = positions.groups[0]
        if age == STEADY:
            life, age = positions.steady_first_lives[life], 0.0
        return remaining_lives(life, np.array([age]), hazards.reshape(-1, 1)).reshape(hazards.shape)
    columns = []
    for life, groups in positions.lives.items():
        ages = np.repeat([group.age for group in groups], [group.copies for group in groups])
        if first := positions.steady_first_lives.get(life):
            columns.append(first._draw(generator, count * ages.size).reshape(count, -1))
        elif ages.any() and not is_fixed(life):
            hazards = generator.standard_exponential((count, ages.size))
            columns.append(remaining_lives(life, ages, hazards))
        else:
            columns.append(life._draw(generator, count * ages.size).reshape(count, -1) - ages)
    return np.concatenate(columns, axis=1)


def _in_batches(
    positions: Positions, spares: int, generator: np.random.Generator, count: int
) -> Floats:
    batches = -(-count // BATCH_SIZE)
    first = np.sort(_first_lives(positions, spares, generator, batches * BATCH_SIZE), axis=1)
    first = first[:, : spares + 1].reshape(batches, BATCH_SIZE, -1)
    due = np.ascontiguousarray(first.transpose(0, 2, 1))
    at_once = max(BLOCK // (batches * BATCH_SIZE), 1)
    for done in range(0, spares, at_once):
        shape = batches, min(at_once, spares - done), BATCH_SIZE
        lives = positions.groups[0].spare._draw(generator, math.prod(shape))
        replace_in_batches(due, lives.reshape(shape))
    return due[:, 0, :].ravel()[:count]


class _Pools:
    """Draws of each distinct life of the spares, and of the shelf life, refilled when used up."""

    def __init__(self, positions: Positions, needed: int, generator: np.random.Generator) -> None:
        self._positions, self._generator = positions, generator
        groups = [group for groups in positions.lives.values() for group in groups]
        kinds: dict[Distribution, int] = {}
        self._kinds = np.array([kinds.setdefault(g.spare, len(kinds)) for g in groups], np.int64)
        self._copies = [group.copies for group in groups]
        shelf_life = positions.store.shelf_life
        self._lives = [*kinds] if shelf_life is None else [*kinds, shelf_life]
        size = max(min(needed, BLOCK) // len(self._lives), _MIN_DRAWS)
        self._pools = np.empty((len(self._lives), size))
        self._left = np.zeros(len(self._lives), np.int64)

    def _refill(self, kind: int) -> None:
        self._pools[kind] = self._lives[kind]._draw(self._generator, self._pools.shape[1])

    def run(self, spares: int, switch: float, out: Floats) -> None:
        first = _first_lives(self._positions, spares, self._generator, out.size)
        kinds = np.repeat(self._kinds, self._copies if self._kinds.size > 1 else first.shape[1])
        replacements = np.full(out.size, spares, np.int64)
        if switch < 1:
            working = self._generator.geometric(1 - switch, out.size) - 1
            replacements = np.minimum(replacements, working)
        store, pools = self._positions.store, (self._pools, self._left, self._refill)
        has_shelf_life = store.shelf_life is not None
        replace_one_by_one(first, kinds, replacements, *pools, store.dormancy, has_shelf_life, out)
