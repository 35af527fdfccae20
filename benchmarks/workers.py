"""Two threads beside one, and the memory of a long-lived program."""

from functools import partial

import numpy as np
from catalog import parts
from measure import best_time, megabytes_above_import

import outlast as ol


def many_systems(count: int) -> None:
    for i in range(count):
        life = ol.Weibull(1 + 2 * i / count, 1)
        ol.ColdStandby(life, operating=2, spares=1).sf(1.0)
        if i % 100 == 0:
            ol.RepairablePair(life, 0.1).sf(1.0)
            ol.Bundle(life, 20).approx_cdf(ol.Bundle(life, 20).rvs(), "normal")
            ol.RenewalProcess(life).mean(2.0)


def run() -> None:
    life = ol.Weibull(1.5, 1)
    system = ol.ColdStandby(life, operating=10, spares=100)
    pair = ol.RepairablePair(life, 0.05, inspection=0.5, maintenance=0.01)
    probabilities = np.random.default_rng(0).random(10**7)
    others = {"life": [ol.Lognormal(0, x) for x in np.linspace(0.3, 1, 400)]}
    jobs = {
        "sf at 1e7 times": partial(system.sf, 15 * probabilities),
        "ppf at 2e6 probabilities": partial(system.ppf, probabilities[: 2 * 10**6]),
        "a pair's sf at 2e6 times": partial(pair.sf, 99 * probabilities[: 2 * 10**6]),
        "500,000 standby draws": partial(system.rvs, 500_000, 0),
        "500,000 pair draws": partial(pair.rvs, 500_000, 0),
        "10,000 draws of 1e6 fibres": partial(ol.Bundle(life, 10**6).rvs, 10_000, 0),
        "20,000 Weibull catalog rows": partial(ol.evaluate_catalog, parts(20_000)),
        "400 lognormal catalog rows": partial(
            ol.evaluate_catalog, others | {"operating": 9, "mission": 3, "target": 0.99}
        ),
    }
    for name, job in jobs.items():
        one, two = (best_time(partial(job, workers=workers), 2.5)[0] for workers in (1, 2))
        print(f"{name}: {one * 1e3:.0f} ms; two workers are {one / two:.2f} times faster")
    for count in 10_000, 100_000:
        print(f"{count:,} different systems: {megabytes_above_import(many_systems, count):.0f} MB")
