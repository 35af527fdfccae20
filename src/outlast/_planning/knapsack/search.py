"""Finds the best choice, and proves it while evaluating few of the losses.

With s the slope at which the relaxation fills the capacity, an option has the reduced value
value + s * weight. No choice has a value below the Lagrangian bound

    (the sum over the groups of their least reduced value) - s * capacity,

and each option raises that by its excess over its group's least. So a known choice rules out most
options, and most runs of counts whose losses are still unknown. The dynamic program goes through
the rest as a beam search. The result is proved if the beam dropped no state that could beat it.
"""

import math
from collections.abc import Sequence

import numpy as np

from outlast._planning.knapsack.items import COST_TIE, Choice, Item, Option, choice_of
from outlast._planning.knapsack.relaxation import Relaxation
from outlast._planning.knapsack.states import MAX_CANDIDATES, States, undominated

_ROUNDING = 1e-14  # of a sum, relatively: some 50 units in the last place
_BEAM_WIDTHS = (32, 1_000, 100_000)  # states kept in each pass; a narrow one tightens the next
_MAX_STATES = 20_000_000  # over all stages, so that the way back takes 160 MB at most
_WHOLE_STEP = 0.99  # whole costs improve by 1 or more, and this leaves room for rounding


def least_loss(items: Sequence[Item], budget: float, start: Choice | None = None) -> Choice | None:
    """None if no affordable choice has a finite loss. `start` is a choice known to fit."""
    return _Search(items, budget, cost_is_weight=True).run(start)


def least_cost(items: Sequence[Item], limit: float, start: Choice | None = None) -> Choice | None:
    """None if no choice keeps the loss within the limit. `start` is a choice known to fit."""
    return _Search(items, limit, cost_is_weight=False).run(start)


class _Search:
    def __init__(self, items: Sequence[Item], capacity: float, *, cost_is_weight: bool) -> None:
        self._items, self._capacity, self._cost_is_weight = items, capacity, cost_is_weight
        self._is_whole = not cost_is_weight and all(item.price % 1 == 0 for item in items)
        self._cache: dict[tuple[Item, int], tuple[list[Option], list[Option]]] = {}

    def run(self, start: Choice | None) -> Choice | None:
        if not self._explore_until_feasible():
            return start
        while True:
            groups = [self._options(item) for item in self._items]
            slope, counts = Relaxation(groups).fill(self._capacity)
            minima = [min(o.value + slope * o.weight for o in options) for options in groups]
            if not self._explore(slope, minima):
                break
        best = choice_of(self._items, counts)
        best = min(start or best, best, key=self._value)
        bound = math.fsum(minima) - slope * self._capacity
        for width in _BEAM_WIDTHS:
            goal = self._to_beat(best)
            slack = goal - bound + _ROUNDING * math.fsum(minima)
            if goal <= 0 or slack < 0:
                return best._replace(gap=0.0)
            cutoffs = [least + slack for least in minima]
            # The first pass only looks for a good choice, which spares most evaluations.
            is_complete = width > _BEAM_WIDTHS[0]
            while is_complete and self._explore(slope, cutoffs):
                pass
            groups = [
                [o for o in self._options(item) if o.value + slope * o.weight <= cutoff]
                for item, cutoff in zip(self._items, cutoffs, strict=True)
            ]
            found, least_dropped = self._best_of(groups, goal, width)
            best = found or best
            if is_complete and least_dropped > self._to_beat(best):
                return best._replace(gap=0.0)
        return best._replace(gap=1 - least_dropped / self._value(best))

    def _value(self, choice: Choice) -> float:
        return choice.loss if self._cost_is_weight else choice.cost

    def _to_beat(self, choice: Choice) -> float:
        """The largest value that is a real improvement."""
        value = self._value(choice)
        return min(value * (1 - COST_TIE), value - _WHOLE_STEP * self._is_whole)

    def _options(self, item: Item) -> list[Option]:
        return self._known_and_optimistic(item)[0]

    def _optimistic_options(self, item: Item) -> list[Option]:
        """For each run of unknown counts, an option that none in it beats, and a count to try."""
        return self._known_and_optimistic(item)[1]

    def _known_and_optimistic(self, item: Item) -> tuple[list[Option], list[Option]]:
        price, key = item.price, (item, item.loss.evaluations)
        if key not in self._cache:
            known = [(price * count, loss, count) for count, loss in item.loss.points()]
            runs = item.loss.unknown_runs()
            unknown = [(price * first, loss, count) for first, loss, count in runs]
            self._cache[key] = self._fitting(known), self._fitting(unknown)
        return self._cache[key]

    def _fitting(self, offers: list[tuple[float, float, int]]) -> list[Option]:
        if not self._cost_is_weight:
            offers = [(loss, cost, count) for cost, loss, count in reversed(offers)]
        return [Option(*offer) for offer in offers if offer[0] <= self._capacity]

    def _explore(self, slope: float, cutoffs: list[float]) -> bool:
        """Evaluate a count in each run that may reach below its cutoff; False if none does."""
        trials = [
            (item.loss, run.amount)
            for item, cutoff in zip(self._items, cutoffs, strict=True)
            for run in self._optimistic_options(item)
            if run.value + slope * run.weight < cutoff
        ]
        for loss, count in trials:
            loss(count)
        return bool(trials)

    def _explore_until_feasible(self) -> bool:
        for item in self._items:
            while not self._options(item):
                if not (runs := self._optimistic_options(item)):
                    return False
                item.loss(min(runs).amount)
        while True:
            lightest = [self._options(item)[0].weight for item in self._items]
            excess = math.fsum(lightest) - self._capacity
            if excess <= 0:
                return True
            # If the excess can be shed at all, some item sheds its share of it.
            trials = [
                (item.loss, min(runs).amount)
                for item, weight in zip(self._items, lightest, strict=True)
                if (runs := self._optimistic_options(item))
                and weight - min(runs).weight >= excess / (len(lightest) + 1)
            ]
            if not trials:
                return False
            for loss, count in trials:
                loss(count)

    def _best_of(
        self, groups: list[list[Option]], goal: float, width: int
    ) -> tuple[Choice | None, float]:
        """The best choice that meets the goal, and the least bound of a state that had no room."""
        counts = [options[0].amount for options in groups]
        settled = [options[0] for options in groups if len(options) == 1]
        weight, value = (math.fsum(option[side] for option in settled) for side in (0, 1))
        # Dear items go first: the relaxation of the cheap ones that remain is then nearly exact.
        indices = [index for index, options in enumerate(groups) if len(options) > 1]
        indices.sort(key=lambda index: -self._items[index].price)
        stages = [[Option(weight, value, 0)], *(groups[index] for index in indices)]
        relaxation, states, least_dropped = Relaxation(stages), States(), math.inf
        for done, options in enumerate(stages, 1):
            weights, values = states.extended(options)
            room = self._capacity * (1 + _ROUNDING * (done < len(stages))) - weights
            bounds = values + relaxation.bounds(done, room)
            kept = undominated(np.flatnonzero(bounds <= goal), weights, values)
            following = len(stages[done]) if done < len(stages) else 1
            max_kept = min(width, MAX_CANDIDATES // following, _MAX_STATES // len(stages))
            if kept.size > max_kept:
                order = np.argpartition(bounds[kept], max_kept)
                least_dropped = min(least_dropped, float(bounds[kept[order[max_kept]]]))
                kept = kept[np.sort(order[:max_kept])]
            if not kept.size:
                return None, least_dropped
            states.keep(options, kept, weights, values)
        amounts = states.amounts(np.array([states.values.size - 1]))[0, 1:]
        for index, amount in zip(indices, amounts.tolist(), strict=True):
            counts[index] = amount
        return choice_of(self._items, counts), least_dropped
