"""The best kit of spares for a system that needs all of its part types."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from outlast._lib import arguments as check
from outlast._lib.errors import LimitError
from outlast._numerics.precision import FLOOR_LOG_ODDS
from outlast._planning.allocation import MIN_LOSS, Allocation, warn_if_unproved
from outlast._planning.knapsack.items import Choice
from outlast._planning.mission_loss import MAX_LOSS, MissionLoss
from outlast._planning.part import Part, checked_parts
from outlast._planning.sizing import target_log_odds

# The first is faster, and serves most kits. The second is 1e-16 of MIN_LOSS, and serves all.
_MAX_LOG_ODDS = (60.0, 175.0)
_CLIPPING_MARGIN = 1e10  # so that clipping makes at most a tenth of the promised error
_FLOOR_ROUNDING = 1e-9  # lets a target of exactly 1e-60 pass


@dataclass(frozen=True)
class Kit:
    """The spares to carry of each part, as `optimize_kit` and `kit_frontier` give them.

    Attributes
    ----------
    spares : dict of str to int
        The number of spares, by the name of the part.
    cost : float
        The price of all the spares.
    reliability : float
        The probability that no part runs out during the mission.
    risk : float
        1 - reliability, which keeps its digits when it is small.
    gap : float
        0.0 for a kit that is proved the best. Otherwise it is the largest share that a better kit
        might save: of the cost under a target, and of -log(reliability) under a budget.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Part("pump", ol.Weibull(2.2, 12_000), operating=4, cost=1850)
    >>> kit = ol.optimize_kit([pump], mission=8760, budget=10_000)
    >>> kit.spares, kit.cost, round(kit.risk, 5), kit.gap
    ({'pump': 5}, 9250.0, 0.00094, 0.0)
    """

    spares: dict[str, int] = field(hash=False)
    cost: float
    reliability: float
    risk: float
    gap: float = 0.0


class _KitProblem(Allocation):
    """The parts as a knapsack problem, whose losses are clipped past `max_log_odds`."""

    def __init__(self, parts: Sequence[Part], mission: float, max_log_odds: float) -> None:
        self._max_log_odds = max_log_odds
        shared: dict[object, MissionLoss] = {}
        for part in parts:
            if part._positions not in shared:
                shared[part._positions] = MissionLoss(part, mission, max_log_odds)
        self._losses = [shared[part._positions] for part in parts]
        super().__init__(parts, self._losses, MAX_LOSS)

    def resolves(self, loss: float) -> bool:
        """Whether what is clipped away is nothing beside this loss."""
        limit = self._max_log_odds
        clipped = len(self._losses) * math.exp(-limit)
        return limit == _MAX_LOG_ODDS[-1] or _CLIPPING_MARGIN * clipped <= loss <= limit

    def kit(self, choice: Choice, budget: float) -> Kit:
        loss = choice.loss
        if not MIN_LOSS <= loss <= MAX_LOSS:
            loss = math.fsum(map(MissionLoss.unclipped, self._losses, choice.counts))
        spares, cost = self.spares_and_cost(choice, budget)
        return Kit(spares, cost, math.exp(-loss), -math.expm1(-loss) + 0.0, choice.gap)

    def warn_if_unsure(self, choices: Sequence[Choice], objective: str) -> None:
        """The last choice is the best."""
        best = choices[-1]
        by_part = zip(*(choice.counts for choice in choices), strict=True)
        for loss, counts in zip(self._losses, by_part, strict=True):
            # The choice also rests on the risk with one spare fewer.
            loss.warn_if_inaccurate(sorted({*counts, max(counts[-1] - 1, 0)}), best.loss)
        warn_if_unproved(best, objective, "kit")


def _max_loss(reliability: object, risk: object) -> float:
    log_odds = target_log_odds(reliability, risk)
    if abs(log_odds) > FLOOR_LOG_ODDS + _FLOOR_ROUNDING:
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
    """The most reliable kit within a budget, or the cheapest that meets a target.

    The system fails when any part fails and finds its own store empty. So its reliability is the
    product of those of the parts, each of which is a `ColdStandby` system. Give one of `budget`,
    `reliability` and `risk`.

    Of equally reliable kits the cheapest is taken, and of equally cheap ones the most reliable.
    Risks below 1e-60 count as equal, and so do reliabilities: a budget that cannot lift the
    reliability to 1e-60 buys nothing.

    Parameters
    ----------
    parts : iterable of Part
        The part types, with different names.
    mission : float
        The length of the mission, in the unit of the lives.
    budget : float, optional
        The most that the spares may cost.
    reliability : float, optional
        The least probability that no part runs out.
    risk : float, optional
        The largest probability that some part runs out.

    Returns
    -------
    Kit
        The best kit.

    Raises
    ------
    LimitError
        If a part needs more than 200,000 spares, or the target is below 1e-60.

    Warns
    -----
    AccuracyWarning
        If the search stops short of a proof; `Kit.gap` says by how much.

    Examples
    --------
    >>> import outlast as ol
    >>> parts = [
    ...     ol.Part("pump", ol.Weibull(2.2, 12_000), operating=4, cost=1850),
    ...     ol.Part("seal", ol.Weibull(1.4, 6_000), operating=8, cost=42.50),
    ... ]
    >>> kit = ol.optimize_kit(parts, mission=8760, budget=10_000)
    >>> kit.spares, kit.cost, round(kit.reliability, 4)
    ({'pump': 4, 'seal': 38}, 9015.0, 0.9911)
    >>> ol.optimize_kit(parts, mission=8760, reliability=0.999).spares
    {'pump': 5, 'seal': 23}
    """
    items, duration = checked_parts(parts), check.non_negative("mission", mission)
    check.exactly_one(budget=budget, reliability=reliability, risk=risk)
    money = math.inf if budget is None else check.non_negative("budget", budget)
    target = _max_loss(reliability, risk) if budget is None else None
    for max_log_odds in _MAX_LOG_ODDS:
        problem = _KitProblem(items, duration, max_log_odds)
        if target is None or problem.resolves(target):
            best = problem.best_within(money) if target is None else problem.cheapest(target)
            if problem.resolves(best.loss):
                break
    problem.warn_if_unsure([best], "risk" if target is None else "cost")
    return problem.kit(best, money)


def frontier_kits(parts: Iterable[Part], mission: float, budget: float) -> tuple[list[Kit], bool]:
    """The kits of `kit_frontier`, and whether they are all of the undominated ones."""
    items, duration = checked_parts(parts), check.non_negative("mission", mission)
    money = check.non_negative("budget", budget)
    problem = _KitProblem(items, duration, _MAX_LOG_ODDS[-1])
    choices, is_complete = problem.frontier(problem.best_within(money))
    problem.warn_if_unsure(choices, "risk")
    return [problem.kit(choice, money) for choice in choices], is_complete


def kit_frontier(parts: Iterable[Part], *, mission: float, budget: float) -> list[Kit]:
    """The kits within a budget that no other beats in both cost and reliability.

    Kits with a reliability below 1e-60 are left out, but for the empty one. Where there are more
    than 10,000, or too many to search, only those on the convex hull of -log(reliability) against
    cost are given between the first and the last. Each is still the best for its cost.

    Parameters
    ----------
    parts : iterable of Part
        The part types, with different names.
    mission : float
        The length of the mission, in the unit of the lives.
    budget : float
        The most that the spares may cost.

    Returns
    -------
    list of Kit
        Cheapest first, from the empty kit to the best for the whole budget. A dearer kit need not
        contain a cheaper one.

    Raises
    ------
    LimitError
        If a part needs more than 200,000 spares.

    Examples
    --------
    >>> import outlast as ol
    >>> parts = [
    ...     ol.Part("pump", ol.Weibull(2.2, 12_000), operating=4, cost=1850),
    ...     ol.Part("seal", ol.Weibull(1.4, 6_000), operating=8, cost=42.50),
    ... ]
    >>> kits = ol.kit_frontier(parts, mission=8760, budget=10_000)
    >>> kits[0].spares, kits[-1].spares
    ({'pump': 0, 'seal': 0}, {'pump': 4, 'seal': 38})
    """
    return frontier_kits(parts, mission, budget)[0]
