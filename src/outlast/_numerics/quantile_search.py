"""Quantiles of a distribution that has no curves, from its tails alone."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from outlast._lib.arrays import Flags, Floats, least_float

_LOG_ODDS_PER_ANCHOR = 128  # an anchor costs 63 bisections, and shortens the search of so many
_GAP = 1e-12  # between the log-odds at the ends of a closed bracket, as a share of max(1, |L|)
_WIDTH = 1e-9  # of a closed bracket, relatively: on a flat stretch the gap says nothing
_FREE_STEPS = 14  # after these steps every other one is a bisection, so that the search ends


def least_times(
    log_odds_at: Callable[[Floats], Floats],
    log_odds: Floats,
    support: tuple[float, float],
    atoms: Floats,
    periods: Sequence[float],
) -> Floats:
    """Where the log-odds first reach many log-odds. A few are bisected, and bracket the rest."""
    chosen = np.append(np.sort(log_odds)[::_LOG_ODDS_PER_ANCHOR], log_odds.max())
    anchors = least_float(lambda t: log_odds_at(t) >= chosen, *support, chosen.size)
    grid = np.concatenate([anchors, atoms])
    grid = np.unique(np.append(grid, np.nextafter(grid, -math.inf)))
    reached = np.maximum.accumulate(log_odds_at(grid))
    above = np.searchsorted(reached, log_odds)
    t = np.append(grid, support[1])[above]
    inside = np.flatnonzero((above > 0) & (above < grid.size))
    ends = np.array([above[inside] - 1, above[inside]])
    t[inside] = _false_position(log_odds_at, log_odds[inside], grid[ends], reached[ends], periods)
    return t


def _false_position(
    log_odds_at: Callable[[Floats], Floats],
    log_odds: Floats,
    ends: Floats,
    reached: Floats,
    periods: Sequence[float],
) -> Floats:
    """With Anderson and Bjorck's damping. Row 0 of each pair is short of the log-odds."""
    t, places = np.empty(log_odds.size), np.arange(log_odds.size)
    residuals = reached - log_odds
    weights, side = residuals.copy(), np.zeros(log_odds.size, np.intp)
    step = 0
    while True:
        gap = _GAP * np.maximum(np.abs(log_odds), 1)
        is_wide = (residuals[1] - residuals[0] > gap) | (ends[1] - ends[0] > _WIDTH * ends[0])
        is_open = is_wide & (np.nextafter(ends[0], math.inf) < ends[1])
        t[places] = ends[1]
        if not is_open.any():
            return t
        if not is_open.all():
            places, log_odds, side, gap = (row[is_open] for row in (places, log_odds, side, gap))
            ends, residuals, weights = (rows[:, is_open] for rows in (ends, residuals, weights))
        low, high = ends

        # Aim a little past the log-odds, so that the bracket closes from its other end too.
        share = (gap * (0.25 - 0.5 * side) - weights[0]) / (weights[1] - weights[0])
        bisects = ~((share > 0) & (share < 1)) | (step >= _FREE_STEPS and step % 2 == 0)
        middle = (low.view(np.int64) + (high.view(np.int64) - low.view(np.int64)) // 2).view(float)
        guess = np.where(bisects, middle, low + share * (high - low))
        probe, on_lattice = _to_lattice(guess, low, high, periods)
        probe = np.clip(probe, np.nextafter(low, math.inf), np.nextafter(high, 0))
        residual = log_odds_at(probe) - log_odds

        side, each = (residual >= 0).astype(np.intp), np.arange(log_odds.size)
        damping = 1 - residual / residuals[side, each]
        damped = weights[1 - side, each] * np.where(damping > 0, damping, 0.5)
        weights[1 - side, each] = np.where(on_lattice | bisects, residuals[1 - side, each], damped)
        ends[side, each], residuals[side, each], weights[side, each] = probe, residual, residual
        step += 1


def _to_lattice(
    guess: Floats, low: Floats, high: Floats, periods: Sequence[float]
) -> tuple[Floats, Flags]:
    """Move guesses to a multiple of a period in (low, high], where a jump may hide."""
    probe, is_moved = guess, np.zeros(guess.size, bool)
    for period in sorted(periods):
        count = np.rint(guess / period)
        count += count * period <= low
        count -= count * period > high
        point = count * period
        fits = (point > low) & (point <= high)
        probe, is_moved = np.where(fits, point, probe), is_moved | fits
    return probe, is_moved
