"""The best age at which to replace a Weibull(2.5, 1000) unit, beside RePyability."""

from functools import partial

import surpyval
from measure import best_time, compare
from repyability import NonRepairable

import outlast as ol

SHAPE, SCALE, PLANNED_COST, FAILURE_COST = 2.5, 1000.0, 1.0, 5.0
BEST_AGE = 493.0469575968764  # in high precision


def ours(policy: str) -> float:
    costs = {"planned_cost": PLANNED_COST, "failure_cost": FAILURE_COST}
    return ol.best_replacement(ol.Weibull(SHAPE, SCALE), **costs, policy=policy).interval


def peer() -> float:
    unit = NonRepairable(surpyval.Weibull.from_params([SCALE, SHAPE]))
    unit.set_costs_planned_and_unplanned(PLANNED_COST, FAILURE_COST)
    return unit.find_optimal_replacement()


def run() -> None:
    (seconds, age), (peer_seconds, peer_age) = best_time(partial(ours, "age")), best_time(peer)
    errors = [abs(found / BEST_AGE - 1) for found in (age, peer_age)]
    note = f"errors of the age: {errors[0]:.0e} and {errors[1]:.0e}"
    compare("Age replacement", seconds, "RePyability", peer_seconds, note)
    for policy in ("block", "minimal-repair"):
        print(f"  {policy}: {best_time(partial(ours, policy))[0] * 1e3:.3g} ms")
