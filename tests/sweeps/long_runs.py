"""Random pairs in the long run, each against a second route. A case yields comparisons."""

import math
from dataclasses import fields
from functools import partial

import numpy as np
from long_run_oracles import by_enumeration, by_markov_chain, by_quadrature, discrete
from pair_oracles import STRATEGIES, Chain
from sweeps.valid_systems import Comparison, any_scale, continuous, spread

import outlast as ol
from outlast._planning.inspection import NoBestIntervalError


def figure(pair, name, floor):
    return max(getattr(pair.long_run, name), floor)


def against(pair, expected):
    for field, value in zip(fields(ol.LongRun), expected, strict=True):
        floor = 0 if field.name.endswith("rate") else 1e-60  # of the promise
        compute = partial(figure, pair, field.name, floor)
        yield Comparison(f"{pair!r}.long_run.{field.name}", compute, max(value, floor))


def pair_of(life, repair, inspection, maintenance, strategy):
    return ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )


def any_time(rng, scale):
    fixed, smooth = ol.Fixed(scale * spread(rng, 0.2, 5)), continuous(rng, scale)
    return [fixed, smooth, ol.Mixture([fixed, smooth], [0.3, 0.7])][
        rng.choice(3, p=[0.2, 0.7, 0.1])
    ]


def pair_long_runs(rng):
    """Erlang times by a Markov chain, whole times by counting, and any times by quadrature."""
    scale, strategy = any_scale(rng), str(rng.choice(STRATEGIES))
    ranges = (1, 100), (1e-14, 1e3), (1e-3, 1e4), (1e-14, 1e2)
    erlangs = [(int(rng.integers(1, 5)), scale * spread(rng, *ends)) for ends in ranges]
    yield from against(Chain(*erlangs, strategy).pair(), by_markov_chain(*erlangs, strategy))

    wholes = [rng.integers(0, 6, rng.integers(1, 4)).tolist() for _ in range(4)]
    if any(wholes[0]) and any(wholes[2]):
        pair = pair_of(*map(discrete, wholes), strategy)
        yield from against(pair, by_enumeration(*wholes, strategy))

    life, repair = any_time(rng, scale), any_time(rng, scale * spread(rng, 1e-6, 10))
    yield from against(ol.RepairablePair(life, repair), by_quadrature(life, repair))


def cheapest_inspections(rng):
    """No interval of a scan is cheaper: random ones, near ones, and both sides of each jump."""
    scale, strategy = any_scale(rng), str(rng.choice(STRATEGIES))
    life = any_time(rng, scale)
    typical = life.median()
    repair, maintenance = (any_time(rng, typical * spread(rng, 1e-4, most)) for most in (0.3, 0.03))
    costs = spread(rng, 0.5, 1e4), 1.0, spread(rng, 1, 1e6) / typical
    names = "repair_cost", "maintenance_cost", "downtime_cost"
    given = {"maintenance": maintenance, "strategy": strategy} | dict(
        zip(names, costs, strict=True)
    )

    def cost_at(interval):
        pair = ol.RepairablePair(life, repair)
        if interval < math.inf:
            pair = pair_of(life, repair, interval, maintenance, strategy)
        run = pair.long_run
        return np.dot(costs, [run.repair_rate, run.maintenance_rate, run.unavailability])

    def ratio_to_the_least():
        jumps = np.concatenate([part._atoms() for part in (life, repair, maintenance)])
        rivals = [*life.ppf(rng.random(6) ** 4), *typical * 10 ** rng.uniform(-4, 1, 6), math.inf]
        rivals += [*jumps, *np.nextafter(jumps, 0)]
        try:
            plan = ol.best_inspection(life, repair, **given)
        except NoBestIntervalError:
            found = cost_at(1e-30 * typical)
        else:
            found = plan.cost_rate
            rivals += [plan.interval * factor for factor in (0.9, 0.9999, 1.0001, 1.1)]
        return max(found / min(cost_at(interval) for interval in rivals if interval), 1)

    yield Comparison(f"best_inspection({life!r}, {repair!r}, **{given})", ratio_to_the_least, 1)


KINDS = [pair_long_runs, cheapest_inspections]
