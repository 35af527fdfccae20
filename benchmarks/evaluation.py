"""A built system beside one plain SciPy component, and its table from C."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import best_time, compare, on_each_instruction_set
from scipy import stats

import outlast as ol


def one_by_one(function: Callable[[float], float], t: list[float]) -> None:
    for time in t:
        function(time)


def run() -> None:
    system = ol.ColdStandby(ol.Weibull(3, 1 / 0.3), operating=2, spares=18)
    component, t = (
        stats.weibull_min(3, scale=1 / 0.3),
        np.random.default_rng(0).uniform(0, 45, 10**6),
    )
    ours, peer = (best_time(partial(distribution.sf, t))[0] for distribution in (system, component))
    compare("A million unsorted times", ours, "SciPy", peer)
    on_each_instruction_set(partial(system.sf, t))
    few = t[:1000].tolist()
    ours, peer = (
        best_time(partial(one_by_one, distribution.sf, few))[0]
        for distribution in (system, component)
    )
    compare("1,000 calls on one time", ours, "SciPy", peer)
    in_c, probabilities = system.tabulate()._saved, t / 45
    for name, work in (
        ("sf", partial(in_c.tail, t, True)),
        ("ppf", partial(in_c.ppf, probabilities)),
    ):
        print(f"The C evaluator's {name}: {best_time(work)[0] * 1e3:.0f} ns")
