"""The linear relaxation, in which a fraction of an option may be taken: a bound on the value."""

import math
from itertools import pairwise

import numpy as np

from outlast._lib.arrays import Floats
from outlast._planning.knapsack.items import Option


def _hull(options: list[Option]) -> list[Option]:
    """The options on the lower convex hull of value against weight."""
    hull: list[Option] = []
    for option in options:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) < _slope(hull[-1], option):
            hull.pop()
        hull.append(option)
    return hull


def _slope(lighter: Option, heavier: Option) -> float:
    return (lighter.value - heavier.value) / (heavier.weight - lighter.weight)


class Relaxation:
    """The steps along every group's convex hull, steepest first, of which a part may be taken.

    Each group's options rise in weight and fall in value.
    """

    def __init__(self, groups: list[list[Option]]) -> None:
        steps = [
            (_slope(a, b), group, b.weight - a.weight, a.value - b.value, b.amount)
            for group, options in enumerate(groups)
            for a, b in pairwise(_hull(options))
        ]
        rows = np.array(steps, np.float64).reshape(-1, 5)
        rows = rows[np.argsort(-rows[:, 0], kind="stable")]
        self.slopes, self.groups, self.weights, self.gains, self.amounts = rows.T
        self.first_amounts = [options[0].amount for options in groups]
        self.least_weights = suffix_sums([options[0].weight for options in groups])
        self.least_values = suffix_sums([options[-1].value for options in groups])

    def fill(self, capacity: float) -> tuple[float, list[int]]:
        """The slope of the first step that does not fit (or 0), and the amounts before it."""
        room = capacity - self.least_weights[0]
        taken = int(np.searchsorted(np.cumsum(self.weights), room, side="right"))
        amounts = self.first_amounts.copy()
        for group, amount in zip(self.groups[:taken], self.amounts[:taken], strict=True):
            amounts[int(group)] = int(amount)
        return float(self.slopes[taken]) if taken < self.slopes.size else 0.0, amounts

    def bounds(self, first: int, room: Floats) -> Floats:
        """The least value of the groups from `first` on, within each room."""
        is_left = self.groups >= first
        room = room - self.least_weights[first]
        ends = np.concatenate([[0], np.cumsum(self.weights[is_left])])
        slopes = np.concatenate([[0], self.slopes[is_left]])
        # Summed and interpolated from the small end, so that a tiny value survives a large one.
        values = self.least_values[first] + suffix_sums(self.gains[is_left])
        at = np.minimum(np.searchsorted(ends, room), ends.size - 1)
        return np.where(room < 0, math.inf, values[at] + slopes[at] * (ends[at] - room).clip(0))


def suffix_sums(terms: Floats | list[float]) -> Floats:
    """The sum from each place to the end, and a last 0."""
    return np.cumsum(np.append(terms, 0.0)[::-1])[::-1]
