"""Stock with resupply: one part beside RePyability, many parts, and the model's assumption."""

import time

import numpy as np
import stock_oracles
import surpyval
from measure import best_time, compare, megabytes_above_import
from repyability import RepairableRBD

import outlast as ol


def by_repyability() -> int:
    pump = {"reliability": surpyval.Weibull.from_params([12_000, 2.2]), "repairability": "instant"}
    plant = RepairableRBD([("in", "pump"), ("pump", "out")], {"pump": pump})
    return plant.spares_stock(2000.0, fill_rate=0.99, fleet=20)["pump"].stock


def make_parts(count: int, family: type = ol.Weibull) -> list[ol.Part]:
    rng = np.random.default_rng(0)
    return [
        ol.Part(
            f"part {index}",
            family(rng.uniform(0.8, 4), 10 ** rng.uniform(3, 5)),
            operating=int(rng.integers(1, 40)),
            cost=round(10 ** rng.uniform(1, 4), 2),
            lead_time=rng.uniform(100, 3000),
        )
        for index in range(count)
    ]


def plan(count: int, family: type = ol.Weibull, **goal: float) -> ol.StockPlan:
    return ol.optimize_stock(make_parts(count, family), **(goal or {"budget": 15_000.0 * count}))


def run() -> None:
    seconds, spares = best_time(
        lambda: ol.stock_needed(
            ol.Weibull(2.2, 12_000), operating=20, lead_time=2000, fill_rate=0.99
        )
    )
    peer_seconds, peer_spares = best_time(by_repyability)
    compare("Stock of one part", seconds, "RePyability", peer_seconds, f"{spares}, {peer_spares}")
    print("Stock plans")
    cases = [(500, ol.Weibull, {}), (2000, ol.Weibull, {}), (8000, ol.Weibull, {})]
    cases += [(2000, ol.Weibull, {"fill_rate": 0.98}), (2000, ol.Gamma, {})]
    for count, family, goal in cases:
        start = time.perf_counter()
        found = plan(count, family, **goal)
        text = f"{time.perf_counter() - start:.1f} s, fill rate {found.fill_rate:.3f}"
        if family is ol.Weibull and not goal:
            text += f", {megabytes_above_import(plan, count):.0f} MB"
        print(f"  {count} {family.__name__} parts, {goal or 'a budget'}: {text}, gap {found.gap}")
    print("Positions that stop while they wait: the model, then a simulation of a million failures")
    for operating, lead_time, levels in (20, 2000, (9, 6, 4, 2)), (2, 6000, (3, 2, 1)):
        for spares in levels:
            needs = {"operating": operating, "lead_time": lead_time, "spares": spares}
            store = ol.Stock(ol.Weibull(2.2, 12_000), **needs)
            found = stock_oracles.simulated(store, 10**6, 0, stops_while_waiting=True)
            names = "availability", "risk", "mean_wait"
            pairs = (f"{name} {getattr(store, name):.4g}, {found[name]:.4g}" for name in names)
            print(f"  {needs}: {'; '.join(pairs)}")
