"""The dynamic program of Nemhauser and Ullmann, which adds one group of options at each stage.

A state is a choice for the groups so far. It is dominated if another has no more weight and no
more value, and only undominated states are kept.
"""

import math

import numpy as np

from outlast._lib.arrays import Floats, Integers
from outlast._planning.knapsack.items import Option

MAX_CANDIDATES = 4_000_000  # in one stage, so that each array of them takes 32 MB at most
_REORDERING = 1e-15  # the same terms in another order may sum to this much less, relatively


class States:
    """Undominated choices for the groups so far, lightest first."""

    def __init__(self) -> None:
        self.weights: Floats = np.zeros(1)
        self.values: Floats = np.zeros(1)
        self._stages: list[tuple[Integers, Integers, int]] = []

    def extended(self, options: list[Option]) -> tuple[Floats, Floats]:
        """The weights and values of the candidates: each option with each state."""
        weights, values, _ = np.array(options, np.float64).T
        return (weights[:, None] + self.weights).ravel(), (values[:, None] + self.values).ravel()

    def keep(self, options: list[Option], kept: Integers, weights: Floats, values: Floats) -> None:
        amounts = np.array([option.amount for option in options])
        self._stages.append((amounts, kept, self.values.size))
        self.weights, self.values = weights[kept], values[kept]

    def amounts(self, states: Integers) -> Integers:
        """A row for each of these states, a column for each group."""
        columns = []
        for amounts, kept, states_before in reversed(self._stages):
            options, states = np.divmod(kept[states], states_before)
            columns.append(amounts[options])
        return np.array(columns[::-1]).T


def undominated(among: Integers, weights: Floats, values: Floats) -> Integers:
    """Those of the candidates `among` that are undominated, lightest first."""
    among = among[np.argsort(weights[among], kind="stable")]
    least_before = np.minimum.accumulate(np.append(math.inf, values[among]))[:-1]
    among = among[values[among] < least_before * (1 - _REORDERING)]
    return among[np.diff(weights[among], append=math.inf) > 0]
