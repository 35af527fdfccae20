"""The best kit for 200 part types, beside a mixed-integer solver and the greedy rule."""

import heapq
import math
import time

import numpy as np
from scipy import optimize, sparse

import outlast as ol
from outlast._planning.sizing import checked_mission

RELIABILITY = 0.99


def make_parts(count: int) -> list[ol.Part]:
    random = np.random.default_rng(1)
    return [
        ol.Part(
            f"part {index}",
            ol.Weibull(random.uniform(0.7, 4), 0.4 * 50 ** random.random()),
            operating=int(random.integers(1, 51)),
            cost=round(5 * 1000 ** random.random(), 2),
        )
        for index in range(count)
    ]


def loss_curve(part: ol.Part) -> np.ndarray:
    """-log(reliability) for 0, 1, ... spares, down to 1e-11."""
    mission = checked_mission(part.life, part.operating, None, 1.0, 1.0, 45)
    levels = [mission.log_odds(0)]
    while levels[-1] > -25:
        levels.append(mission.log_odds(len(levels)))
    return np.logaddexp(0, np.minimum(levels, 1e3))


def by_milp(prices, curves, budget, most_loss):
    """The cost and the loss. Losses are scaled to about 1, for the solver's tolerances."""
    owners = np.concatenate([np.full(curve.size, i) for i, curve in enumerate(curves)])
    costs = prices[owners] * np.concatenate([np.arange(curve.size) for curve in curves])
    losses = np.concatenate(curves)
    is_useful = losses < 1
    owners, costs, losses = owners[is_useful], costs[is_useful], losses[is_useful]
    scaled = 1e4 * losses / most_loss
    value, weight, capacity = (costs, scaled, 1e4) if budget is None else (scaled, costs, budget)
    one_each = sparse.csr_array((np.ones(owners.size), (owners, np.arange(owners.size))))
    result = optimize.milp(
        value,
        constraints=[(one_each, 1, 1), (weight[None], 0, capacity)],
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "time_limit": 20},
    )
    chosen = result.x > 0.5
    return costs[chosen].sum(), losses[chosen].sum()


def by_greedy(prices, curves, budget, most_loss):
    """Buy the spare that saves the most loss for its price, while one fits or is needed."""
    counts = [int(np.argmax(curve < 1)) for curve in curves]
    cost = float(prices @ counts)
    loss = sum(curve[count] for curve, count in zip(curves, counts, strict=True))
    offers = []

    def offer(i):
        if counts[i] + 1 < curves[i].size:
            saving = curves[i][counts[i]] - curves[i][counts[i] + 1]
            heapq.heappush(offers, (-saving / prices[i], saving, i))

    for i in range(len(curves)):
        offer(i)
    while offers and (budget is not None or loss > most_loss):
        _, saving, i = heapq.heappop(offers)
        if budget is None or cost + prices[i] <= budget:
            cost, loss, counts[i] = cost + prices[i], loss - saving, counts[i] + 1
            offer(i)
    return cost, loss


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - start


def run() -> None:
    most_loss, budget = -math.log(RELIABILITY), 3_200_000.0
    print("Kit of 200 part types (times include the curves)")
    for goal in ({"reliability": RELIABILITY}, {"budget": budget}):
        # New objects for each contender, so that none finds the tables of a life already made.
        kit, seconds = timed(ol.optimize_kit, make_parts(200), mission=1, **goal)
        parts = make_parts(200)
        curves, curve_seconds = timed(list, map(loss_curve, parts))
        prices = np.array([part.cost for part in parts])
        print(f"  {goal}")
        print(f"    outlast  {seconds:6.2f} s  cost {kit.cost:,.2f}  risk {kit.risk:.9g}")
        for name, peer in (("milp", by_milp), ("greedy", by_greedy)):
            (cost, loss), seconds = timed(peer, prices, curves, goal.get("budget"), most_loss)
            risk = -math.expm1(-loss)
            worse = risk / kit.risk if "budget" in goal else cost / kit.cost
            print(
                f"    {name:8} {seconds + curve_seconds:6.2f} s  cost {cost:,.2f}  risk {risk:.9g}"
                f"  worse by {worse - 1:z.4%}  ({seconds:.2f} s without the curves)"
            )
