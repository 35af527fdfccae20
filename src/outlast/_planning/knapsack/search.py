"""How many of each item to buy, where each has a price and a loss that falls with its count.

Losses add up, and need not be convex. One search serves both directions: it takes one option from
each group so that the values are least and the weights fit a capacity. Cost is the weight and
loss the value under a budget, and the other way round under a limit on the loss.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outlast._lib.arrays import Floats, Integers

TIE = 1e-12  # sums this close, relatively, count as equal
_NOISE = 1e-14  # a generous allowance for the rounding of a sum
_WIDTHS = (32, 1_000, 100_000)  # states kept in each pass; a narrow one tightens the next
_MAX_CANDIDATES = 4_000_000  # in one stage
_MAX_STORED = 20_000_000  # states over all stages


class Curve:
    """A loss that never rises with the count, and is evaluated only where it matters.

    An infinite loss rules a count out. `loss` is asked for more than `most` only if that matters.
    """

    def __init__(self, loss: Callable[[int], float], most: int) -> None:
        self._loss, self._most = loss, most
        self._known = {0: loss(0)}

    def __call__(self, count: int) -> float:
        if count not in self._known:
            self._known[count] = self._loss(count)
        return self._known[count]

    @property
    def evaluations(self) -> int:
        return len(self._known)

    def points(self) -> Iterator[tuple[int, float]]:
        """The known counts that lose less than all smaller ones, with their losses."""
        least = math.inf
        for count, loss in sorted(self._known.items()):
            if loss < least:
                least = loss
                yield count, loss

    def stretches(self) -> Iterator[tuple[int, float, int]]:
        """Each run of unknown counts: its first, the least loss it may hold, and a count to try."""
        known = sorted(self._known.items())
        for (low, above), (high, below) in pairwise(known):
            if high - low > 1 and below < above:
                yield low + 1, below, (low + high) // 2
        last, loss = known[-1]
        if loss > 0:
            yield last + 1, 0.0, max(min(2 * last + 2, self._most), last + 1)


class Option(NamedTuple):
    weight: float
    value: float
    amount: int


class Item(NamedTuple):
    price: float
    curve: Curve


class Choice(NamedTuple):
    """`gap` is the share of the value that a better choice might still save; 0 once proved."""

    counts: list[int]
    cost: float
    loss: float
    gap: float = 0.0


def least_loss(items: Sequence[Item], budget: float, start: Choice | None = None) -> Choice | None:
    """None if no affordable choice has a finite loss. `start` is a choice known to fit."""
    return _Search(items, budget, cost_is_weight=True).run(start)


def least_cost(items: Sequence[Item], limit: float, start: Choice | None = None) -> Choice | None:
    """None if no choice keeps the loss within the limit. `start` is a choice known to fit."""
    return _Search(items, limit, cost_is_weight=False).run(start)


def choice_of(items: Sequence[Item], counts: list[int]) -> Choice:
    pairs = list(zip(items, counts, strict=True))
    cost = math.fsum(item.price * count for item, count in pairs)
    return Choice(counts, cost, math.fsum(item.curve(count) for item, count in pairs))


def _hull(options: list[Option]) -> list[Option]:
    hull: list[Option] = []
    for option in options:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) < _slope(hull[-1], option):
            hull.pop()
        hull.append(option)
    return hull


def _slope(lighter: Option, heavier: Option) -> float:
    return (lighter.value - heavier.value) / (heavier.weight - lighter.weight)


class _Relaxation:
    """The steps along every group's convex hull, steepest first, of which a part may be taken.

    Each group's options rise in weight and fall in value.
    """

    def __init__(self, groups: list[list[Option]]) -> None:
        steps = [
            (_slope(a, b), group, b.weight - a.weight, a.value - b.value, b.amount)
            for group, options in enumerate(groups)
            for a, b in pairwise(_hull(options))
        ]
        table = np.array(steps, np.float64).reshape(-1, 5)
        table = table[np.argsort(-table[:, 0], kind="stable")]
        self.slopes, self.groups, self.weights, self.gains, self.amounts = table.T
        self.first_amounts = [options[0].amount for options in groups]
        self.least_weights = _sums_from([options[0].weight for options in groups])
        self.least_values = _sums_from([options[-1].value for options in groups])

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
        values = self.least_values[first] + _sums_from(self.gains[is_left])
        at = np.minimum(np.searchsorted(ends, room), ends.size - 1)
        return np.where(room < 0, math.inf, values[at] + slopes[at] * (ends[at] - room).clip(0))


def _sums_from(terms: Floats | list[float]) -> Floats:
    """The sum from each place to the end, and a last 0."""
    return np.cumsum(np.append(terms, 0.0)[::-1])[::-1]


class _States:
    """Undominated choices for the groups so far, lightest first."""

    def __init__(self) -> None:
        self.weights: Floats = np.zeros(1)
        self.values: Floats = np.zeros(1)
        self._stages: list[tuple[Integers, Integers]] = []

    def extended(self, options: list[Option]) -> tuple[Floats, Floats]:
        """The weights and values of the candidates: each option with each state."""
        weights, values, _ = np.array(options, np.float64).T
        return (weights[:, None] + self.weights).ravel(), (values[:, None] + self.values).ravel()

    def keep(self, options: list[Option], kept: Integers, weights: Floats, values: Floats) -> None:
        self._stages.append((np.array([option.amount for option in options]), kept))
        self.weights, self.values = weights[kept], values[kept]

    def amounts(self, states: Integers) -> Integers:
        """A row for each of these states, a column for each group."""
        columns = []
        for stage in reversed(range(len(self._stages))):
            amounts, kept = self._stages[stage]
            before = self._stages[stage - 1][1].size if stage else 1
            options, states = np.divmod(kept[states], before)
            columns.append(amounts[options])
        return np.array(columns[::-1]).T


def _undominated(among: Integers, weights: Floats, values: Floats) -> Integers:
    among = among[np.argsort(weights[among], kind="stable")]
    # The same terms in another order round differently, and must not count as an improvement.
    least_before = np.minimum.accumulate(np.append(math.inf, values[among]))[:-1]
    among = among[values[among] < least_before * (1 - 1e-15)]
    return among[np.diff(weights[among], append=math.inf) > 0]


class _Search:
    def __init__(self, items: Sequence[Item], capacity: float, *, cost_is_weight: bool) -> None:
        self._items, self._capacity, self._cost_is_weight = items, capacity, cost_is_weight
        self._is_whole = not cost_is_weight and all(item.price % 1 == 0 for item in items)
        self._surveys: dict[tuple[Item, int], tuple[list[Option], list[Option]]] = {}

    def run(self, start: Choice | None) -> Choice | None:
        if not self._explore_until_feasible():
            return start
        while True:
            groups = [self._options(item) for item in self._items]
            slope, counts = _Relaxation(groups).fill(self._capacity)
            floors = [min(o.value + slope * o.weight for o in options) for options in groups]
            if not self._explore(slope, floors):
                break
        best = choice_of(self._items, counts)
        best = min(start or best, best, key=self._value)
        # No choice is below this, and an option raises it by its own distance from the floor.
        bound = math.fsum(floors) - slope * self._capacity
        for width in _WIDTHS:
            goal = self._to_beat(best)
            slack = goal - bound + _NOISE * math.fsum(floors)
            if goal <= 0 or slack < 0:
                return best._replace(gap=0.0)
            ceilings = [floor + slack for floor in floors]
            # The first pass only looks for a good choice, which spares most evaluations.
            is_complete = width > _WIDTHS[0]
            while is_complete and self._explore(slope, ceilings):
                pass
            groups = [
                [o for o in self._options(item) if o.value + slope * o.weight <= ceiling]
                for item, ceiling in zip(self._items, ceilings, strict=True)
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
        return min(value * (1 - TIE / 10), value - 0.99 * self._is_whole)

    def _options(self, item: Item) -> list[Option]:
        return self._survey(item)[0]

    def _hopes(self, item: Item) -> list[Option]:
        """For each unknown stretch, an option that none in it beats, with the count to try."""
        return self._survey(item)[1]

    def _survey(self, item: Item) -> tuple[list[Option], list[Option]]:
        price, curve = item
        key = item, curve.evaluations
        if key not in self._surveys:
            known = [(price * count, loss, count) for count, loss in curve.points()]
            unknown = [(price * first, loss, count) for first, loss, count in curve.stretches()]
            self._surveys[key] = self._fitting(known), self._fitting(unknown)
        return self._surveys[key]

    def _fitting(self, offers: list[tuple[float, float, int]]) -> list[Option]:
        if not self._cost_is_weight:
            offers = [(loss, cost, count) for cost, loss, count in reversed(offers)]
        return [Option(*offer) for offer in offers if offer[0] <= self._capacity]

    def _explore(self, slope: float, ceilings: list[float]) -> bool:
        """Evaluate a count in each stretch that may reach below its ceiling; False if none does."""
        trials = [
            (item.curve, hope.amount)
            for item, ceiling in zip(self._items, ceilings, strict=True)
            for hope in self._hopes(item)
            if hope.value + slope * hope.weight < ceiling
        ]
        for curve, count in trials:
            curve(count)
        return bool(trials)

    def _explore_until_feasible(self) -> bool:
        for item in self._items:
            while not self._options(item):
                if not (hopes := self._hopes(item)):
                    return False
                item.curve(min(hopes).amount)
        while True:
            lightest = [self._options(item)[0].weight for item in self._items]
            excess = math.fsum(lightest) - self._capacity
            if excess <= 0:
                return True
            # If the excess can be shed at all, some item sheds its share of it.
            trials = [
                (item.curve, min(hopes).amount)
                for item, weight in zip(self._items, lightest, strict=True)
                if (hopes := self._hopes(item))
                and weight - min(hopes).weight >= excess / (len(lightest) + 1)
            ]
            if not trials:
                return False
            for curve, count in trials:
                curve(count)

    def _best_of(
        self, groups: list[list[Option]], goal: float, width: int
    ) -> tuple[Choice | None, float]:
        """The best choice that meets the goal, and the least bound of a state that had no room."""
        counts = [options[0].amount for options in groups]
        settled = [options[0] for options in groups if len(options) == 1]
        weight, value = (math.fsum(option[side] for option in settled) for side in (0, 1))
        # Dear items go first: the relaxation of the cheap ones that remain is then nearly exact.
        places = [place for place, options in enumerate(groups) if len(options) > 1]
        places.sort(key=lambda place: -self._items[place].price)
        stages = [[Option(weight, value, 0)], *(groups[place] for place in places)]
        relaxation, states, least_dropped = _Relaxation(stages), _States(), math.inf
        for done, options in enumerate(stages, 1):
            weights, values = states.extended(options)
            room = self._capacity * (1 + _NOISE * (done < len(stages))) - weights
            bounds = values + relaxation.bounds(done, room)
            kept = _undominated(np.flatnonzero(bounds <= goal), weights, values)
            following = len(stages[done]) if done < len(stages) else 1
            most = min(width, _MAX_CANDIDATES // following, _MAX_STORED // len(stages))
            if kept.size > most:
                order = np.argpartition(bounds[kept], most)
                least_dropped = min(least_dropped, float(bounds[kept[order[most]]]))
                kept = kept[np.sort(order[:most])]
            if not kept.size:
                return None, least_dropped
            states.keep(options, kept, weights, values)
        amounts = states.amounts(np.array([states.values.size - 1]))[0, 1:]
        for place, amount in zip(places, amounts.tolist(), strict=True):
            counts[place] = amount
        return choice_of(self._items, counts), least_dropped


def frontier(
    items: Sequence[Item], budget: float, losses: tuple[float, float], most: int
) -> tuple[list[Choice], bool]:
    """Undominated choices within the budget and a range of losses, cheapest first.

    Where they are more than `most`, or too many to search, the flag is False and the choices are
    ones on the convex hull. Some choice must be known to reach the lower loss within the budget.
    """
    least, worst = losses
    groups = [_all_options(item, budget, least * TIE / len(items), worst) for item in items]
    complete = _all_undominated(groups, budget, worst, most)
    choices = _on_hull(items, groups, budget, worst, most) if complete is None else complete
    distinct: list[Choice] = []
    for choice in choices:
        if distinct and choice.loss >= distinct[-1].loss * (1 - TIE):
            continue
        if distinct and choice.cost <= distinct[-1].cost * (1 + TIE / 10):
            distinct.pop()
        distinct.append(choice)
    return distinct, complete is not None


def _all_options(item: Item, budget: float, negligible: float, worst: float) -> list[Option]:
    while trials := [
        count
        for first, loss, count in item.curve.stretches()
        if item.price * first <= budget and loss <= worst and item.curve(first - 1) > negligible
    ]:
        for count in trials:
            item.curve(count)
    options = (Option(item.price * count, loss, count) for count, loss in item.curve.points())
    return [option for option in options if option.weight <= budget and option.value <= worst]


def _all_undominated(
    groups: list[list[Option]], budget: float, worst: float, most: int
) -> list[Choice] | None:
    reserved = _sums_from([options[0].weight for options in groups])
    states = _States()
    for done, options in enumerate(groups, 1):
        size = states.values.size
        if size > 4 * most or size * len(options) > _MAX_CANDIDATES:
            return None
        costs, losses = states.extended(options)
        fits = np.flatnonzero((costs + reserved[done] <= budget) & (losses <= worst))
        states.keep(options, _undominated(fits, costs, losses), costs, losses)
    if states.values.size > most:
        return None
    counts = states.amounts(np.arange(states.values.size)).tolist()
    return list(map(Choice, counts, states.weights.tolist(), states.values.tolist()))


def _on_hull(
    items: Sequence[Item], groups: list[list[Option]], budget: float, worst: float, most: int
) -> list[Choice]:
    steps = _Relaxation(groups)
    costs = steps.least_weights[0] + np.append(0, np.cumsum(steps.weights))
    losses = steps.least_values[0] + _sums_from(steps.gains)
    wanted = np.flatnonzero((costs <= budget) & (losses <= worst))
    counts, taken, choices = steps.first_amounts.copy(), 0, []
    for end in wanted[:: wanted.size // most + 1].tolist():
        for step in range(taken, end):
            counts[int(steps.groups[step])] = int(steps.amounts[step])
        taken = end
        choices.append(choice_of(items, counts.copy()))
    return choices
