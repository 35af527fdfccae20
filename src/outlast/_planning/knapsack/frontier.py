"""All the choices that no other beats in both cost and loss."""

from collections.abc import Sequence

import numpy as np

from outlast._planning.knapsack.items import COST_TIE, TIE, Choice, Item, Option, choice_of
from outlast._planning.knapsack.relaxation import Relaxation, suffix_sums
from outlast._planning.knapsack.states import MAX_CANDIDATES, States, undominated

_STATES_PER_CHOICE = 4  # a later stage may prune states, so some excess is let through


def frontier(
    items: Sequence[Item], budget: float, losses: tuple[float, float], max_choices: int
) -> tuple[list[Choice], bool]:
    """Undominated choices within the budget and a range of losses, cheapest first.

    Past `max_choices`, or with too many to search, the flag is False and the choices are ones on
    the convex hull. Some choice must be known to reach the lower loss within the budget.
    """
    least, worst = losses
    groups = [_all_options(item, budget, least * TIE / len(items), worst) for item in items]
    complete = _all_undominated(groups, budget, worst, max_choices)
    choices = _on_hull(items, groups, budget, worst, max_choices) if complete is None else complete
    distinct: list[Choice] = []
    for choice in choices:
        if distinct and choice.loss >= distinct[-1].loss * (1 - TIE):
            continue
        if distinct and choice.cost <= distinct[-1].cost * (1 + COST_TIE):
            distinct.pop()
        distinct.append(choice)
    return distinct, complete is not None


def _all_options(item: Item, budget: float, negligible: float, worst: float) -> list[Option]:
    while trials := [
        count
        for first, loss, count in item.loss.unknown_runs()
        if item.price * first <= budget and loss <= worst and item.loss(first - 1) > negligible
    ]:
        for count in trials:
            item.loss(count)
    options = (Option(item.price * count, loss, count) for count, loss in item.loss.points())
    return [option for option in options if option.weight <= budget and option.value <= worst]


def _all_undominated(
    groups: list[list[Option]], budget: float, worst: float, max_choices: int
) -> list[Choice] | None:
    reserved = suffix_sums([options[0].weight for options in groups])
    states = States()
    for done, options in enumerate(groups, 1):
        size = states.values.size
        if size > _STATES_PER_CHOICE * max_choices or size * len(options) > MAX_CANDIDATES:
            return None
        costs, losses = states.extended(options)
        fits = np.flatnonzero((costs + reserved[done] <= budget) & (losses <= worst))
        states.keep(options, undominated(fits, costs, losses), costs, losses)
    if states.values.size > max_choices:
        return None
    counts = states.amounts(np.arange(states.values.size)).tolist()
    return list(map(Choice, counts, states.weights.tolist(), states.values.tolist()))


def _on_hull(
    items: Sequence[Item], groups: list[list[Option]], budget: float, worst: float, max_choices: int
) -> list[Choice]:
    steps = Relaxation(groups)
    costs = steps.least_weights[0] + np.append(0, np.cumsum(steps.weights))
    losses = steps.least_values[0] + suffix_sums(steps.gains)
    wanted = np.flatnonzero((costs <= budget) & (losses <= worst))
    counts, taken, choices = steps.first_amounts.copy(), 0, []
    for end in wanted[:: wanted.size // max_choices + 1].tolist():
        for step in range(taken, end):
            counts[int(steps.groups[step])] = int(steps.amounts[step])
        taken = end
        choices.append(choice_of(items, counts.copy()))
    return choices
