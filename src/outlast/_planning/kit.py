"""The best kit of spares for a system that needs all of its part types."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError, warn_caller, warn_inaccurate
from outlast._lib.value import Value
from outlast._numerics.precision import FLOOR_LOG_ODDS
from outlast._planning import knapsack
from outlast._planning.knapsack import TIE, Choice, Curve, Item
from outlast._planning.sizing import target_log_odds
from outlast._renewal.mission import Mission
from outlast._renewal.positions import MAX_SPARES, Positions

MAX_FRONTIER_KITS = 10_000
# A loss is -log(reliability), so the losses of the parts add up. Risks below 1e-60 count as
# equal, and so do reliabilities.
_MIN_LOSS, _MAX_LOSS = 1e-60, FLOOR_LOG_ODDS
_DEPTHS = (60.0, 175.0)  # shallow curves are faster, and serve most kits
_MAX_COST_RATIO = 1e100


class Part(Value):
    """A part type: `operating` units in service, and spares that `cost` so much each."""

    __module__ = "outlast"

    name: str
    life: Distribution
    operating: int
    cost: float
    _positions: Positions

    def __init__(
        self, name: str, life: DistributionLike, *, operating: int = 1, cost: float
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(check.refusal("name", "text", name))
        if not name.strip():
            raise ValueError(check.refusal("name", "text that is not blank", name))
        distribution, count = (
            as_named_distribution("life", life),
            check.whole("operating", operating, 1),
        )
        self._set(
            name=str(name), life=distribution, operating=count, cost=check.positive("cost", cost)
        )
        self._set(_positions=Positions.checked(distribution, count, None, "operating"))

    def _arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("name", "life", "operating", "cost")}


@dataclass(frozen=True)
class Kit:
    """Spares by part name, their cost, and the probability that no part runs out during the mission.

    `gap` is 0.0 for a kit that is proved the best. Otherwise it is the largest share that a
    better kit might save: of the cost under a target, and of -log(reliability) under a budget.
    """

    __module__ = "outlast"

    spares: dict[str, int] = field(hash=False)
    cost: float
    reliability: float
    risk: float
    gap: float = 0.0


class _Prices:
    """Costs in whole units where they are short decimals, so that three of 0.1 make 0.3."""

    def __init__(self, parts: Sequence[Part]) -> None:
        costs = [part.cost for part in parts]
        if max(costs) > min(costs) * _MAX_COST_RATIO:
            raise LimitError(
                f"the costs of parts range from {min(costs):g} to {max(costs):g}, past the limit "
                f"of a factor of {_MAX_COST_RATIO:g}; size the cheap parts with spares_needed"
            )
        decimals = [_decimal(cost) for cost in costs]
        numerators, denominators = zip(*(x.as_integer_ratio() for x in decimals), strict=True)
        self._unit = Fraction(math.gcd(*numerators), math.lcm(*denominators))
        digits = max(len(f"{cost:.14e}".partition("e")[0].rstrip("0")) - 1 for cost in costs)
        self._is_whole = digits <= 12 and max(decimals) <= 10**12 * self._unit
        if not self._is_whole:
            decimals, self._unit = (
                list(map(Fraction, costs)),
                Fraction(2) ** math.frexp(min(costs))[1],
            )
        self.units = [float(cost / self._unit) for cost in decimals]

    def within(self, budget: float) -> float:
        """The most units that the budget buys."""
        units = min(Fraction(budget) / self._unit, Fraction(10**150))
        if self._is_whole:
            return float(math.floor(units * (1 + Fraction(1, 10**15))))
        return self.rounded_up(float(units))

    def rounded_up(self, units: float) -> float:
        return units if self._is_whole else units * (1 + TIE / 10)

    def money(self, units: float) -> float:
        try:
            return float(Fraction(units) * self._unit)
        except OverflowError:
            return math.inf


def _decimal(value: float) -> Fraction:
    return Fraction(f"{value:.15g}")


class _Losses:
    """One part's loss for any number of spares."""

    def __init__(self, part: Part, mission: float, depth: float) -> None:
        self._name, self._depth = part.name, depth
        try:
            self._mission = Mission(part._positions, mission, 1.0, depth)
        except LimitError as error:
            raise LimitError(f"part {part.name!r}: {error}") from None
        self.curve = Curve(self._clipped, MAX_SPARES)

    def _clipped(self, spares: int) -> float:
        """Past the depth the log-odds are rough, so a part is either hopeless or safe."""
        if spares > MAX_SPARES:
            raise LimitError(
                f"part {self._name!r} needs more than the limit of {MAX_SPARES:,} spares; so "
                "many failures are close to normal, so size it with RenewalProcess.mean and .var"
            )
        log_odds = self._mission.log_odds(spares)
        if abs(log_odds) > self._depth:
            return math.inf if log_odds > 0 else 0.0
        return self.at(spares)

    def at(self, spares: int) -> float:
        return float(np.logaddexp(0, self._mission.log_odds(spares)))

    def warn_if_inaccurate(self, spares: Iterable[int], kit_loss: float) -> None:
        """An error matters in proportion to the part's share of the kit's risk."""
        for count in spares:
            log_odds, error = self._mission.log_odds_and_error(count)
            error *= min(1.0, self.at(count) / max(kit_loss, _MIN_LOSS))
            if error > self._mission.rtol and abs(log_odds) <= FLOOR_LOG_ODDS:
                what = f"the risk of a kit with {count} spares of {self._name!r}"
                warn_inaccurate(what, error, self._mission.rtol)
                return


class _Problem:
    """The parts as a knapsack, with curves of one depth."""

    def __init__(self, parts: Sequence[Part], mission: float, depth: float) -> None:
        self._names, self._depth = [part.name for part in parts], depth
        self.prices = _Prices(parts)
        shared: dict[Positions, _Losses] = {}
        for part in parts:
            if part._positions not in shared:
                shared[part._positions] = _Losses(part, mission, depth)
        self._losses = [shared[part._positions] for part in parts]
        curves = (losses.curve for losses in self._losses)
        self.items = list(map(Item, self.prices.units, curves))
        self.empty = knapsack.choice_of(self.items, [0] * len(parts))

    def is_deep_enough(self, loss: float) -> bool:
        """Whether what the curves clip away is nothing beside this loss."""
        clipped = len(self.items) * math.exp(-self._depth)
        return self._depth == _DEPTHS[-1] or 1e10 * clipped <= loss <= self._depth

    def most_reliable(self, budget: float) -> Choice:
        best = knapsack.least_loss(self.items, self.prices.within(budget))
        if best is None or best.loss > _MAX_LOSS:
            return self.empty._replace(gap=best.gap if best else 0.0)
        if not self.is_deep_enough(best.loss):
            return best
        tied = knapsack.least_cost(self.items, max(best.loss * (1 + TIE), _MIN_LOSS), best)
        return (tied or best)._replace(gap=best.gap if best.loss > _MIN_LOSS else 0.0)

    def cheapest(self, most_loss: float) -> Choice:
        best = knapsack.least_cost(self.items, most_loss)
        assert best is not None  # every curve falls to 0, or raises LimitError on its way
        tied = knapsack.least_loss(self.items, self.prices.rounded_up(best.cost), best)
        return (tied or best)._replace(gap=best.gap)

    def kit(self, choice: Choice, budget: float) -> Kit:
        loss = choice.loss
        if not _MIN_LOSS <= loss <= _MAX_LOSS:
            loss = math.fsum(map(_Losses.at, self._losses, choice.counts))
        # A sum of costs that are no short decimals may round to just above the budget.
        cost = min(self.prices.money(choice.cost), budget)
        spares = dict(zip(self._names, choice.counts, strict=True))
        return Kit(spares, cost, math.exp(-loss), -math.expm1(-loss) + 0.0, choice.gap)

    def warn_if_unsure(self, choices: Sequence[Choice], objective: str) -> None:
        """The last choice is the best."""
        best = choices[-1]
        by_part = zip(*(choice.counts for choice in choices), strict=True)
        for losses, counts in zip(self._losses, by_part, strict=True):
            # The choice also rests on the risk with one spare fewer.
            losses.warn_if_inaccurate(sorted({*counts, max(counts[-1] - 1, 0)}), best.loss)
        if best.gap:
            warn_caller(
                f"the search stopped short of a proof: the {objective} of the best kit may be "
                f"lower than this one's by up to {best.gap:.1e}, relatively"
            )


def _checked_parts(parts: object) -> list[Part]:
    items = check.sequence("parts", parts, "a list of Part")
    for index, item in enumerate(items):
        if not isinstance(item, Part):
            raise TypeError(check.refusal(f"parts[{index}]", "a Part", item))
    name, uses = Counter(item.name for item in items).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"parts must have different names, got {name!r} {uses} times")
    return items


def _most_loss(reliability: object, risk: object) -> float:
    log_odds = target_log_odds(reliability, risk)
    if abs(log_odds) > FLOOR_LOG_ODDS + 1e-9:
        name, value = ("reliability", reliability) if risk is None else ("risk", risk)
        raise LimitError(
            f"{name}={value!r} is out of reach: the limit for a kit is 1e-60; use that, or size "
            "each part with spares_needed"
        )
    return float(np.logaddexp(0, log_odds))


def optimize_kit(
    parts: Iterable[Part],
    *,
    mission: float,
    budget: float | None = None,
    reliability: float | None = None,
    risk: float | None = None,
) -> Kit:
    """The most reliable kit within a `budget`, or the cheapest that meets a target.

    The system fails when any part fails and finds its own store empty. Give one of `budget`, the
    `reliability` to reach and the `risk` to stay within. Of equally reliable kits the cheapest is
    taken, and of equally cheap ones the most reliable. Risks below 1e-60 count as equal, and so
    do reliabilities: a budget that cannot lift the reliability to 1e-60 buys nothing.

    Raises:
        LimitError: If a part needs more than 200,000 spares, or the target is below 1e-60.

    Warns:
        AccuracyWarning: If the search stops short of a proof; `Kit.gap` says by how much.
    """
    items, duration = _checked_parts(parts), check.non_negative("mission", mission)
    if sum(goal is not None for goal in (budget, reliability, risk)) != 1:
        raise ValueError(
            f"give exactly one of budget, reliability and risk, got budget={budget!r}, "
            f"reliability={reliability!r} and risk={risk!r}"
        )
    money = math.inf if budget is None else check.non_negative("budget", budget)
    target = _most_loss(reliability, risk) if budget is None else None
    for depth in _DEPTHS:
        problem = _Problem(items, duration, depth)
        if target is None or problem.is_deep_enough(target):
            best = problem.most_reliable(money) if target is None else problem.cheapest(target)
            if problem.is_deep_enough(best.loss):
                break
    problem.warn_if_unsure([best], "risk" if target is None else "cost")
    return problem.kit(best, money)


def frontier_kits(parts: Iterable[Part], mission: float, budget: float) -> tuple[list[Kit], bool]:
    """The kits of `kit_frontier`, and whether they are all of the undominated ones."""
    items, duration = _checked_parts(parts), check.non_negative("mission", mission)
    money = check.non_negative("budget", budget)
    problem = _Problem(items, duration, _DEPTHS[-1])
    best = problem.most_reliable(money)
    choices, is_complete = [best], True
    if best.cost:
        losses = max(best.loss, _MIN_LOSS), _MAX_LOSS
        most_cost = problem.prices.rounded_up(best.cost)
        found, is_complete = knapsack.frontier(problem.items, most_cost, losses, MAX_FRONTIER_KITS)
        between = [c for c in found if 0 < problem.prices.rounded_up(c.cost) < best.cost]
        choices = [problem.empty, *between]
        if best.loss < choices[-1].loss:
            choices.append(best)
    problem.warn_if_unsure(choices, "risk")
    return [problem.kit(choice, money) for choice in choices], is_complete


def kit_frontier(parts: Iterable[Part], *, mission: float, budget: float) -> list[Kit]:
    """The kits within the budget that no other beats in both cost and reliability, cheapest first.

    The first is the empty kit, and the last is the best for the whole budget. Kits between them
    with a reliability below 1e-60 are left out. Where there are more than 10,000, or too many to
    search, those between are the kits on the convex hull of -log(reliability) against cost; each
    is still the best for its cost.
    """
    return frontier_kits(parts, mission, budget)[0]
