"""Random systems and stores over a posterior, against the negative binomial and a plain grid."""

from functools import partial

import numpy as np
from scipy import stats
from sweeps.valid_systems import Comparison, any_scale, count, spread

import outlast as ol

RTOL, FLOOR = 1e-6, 1e-9


def above_the_floor(model, name, expected, *arguments):
    def compute():
        found = getattr(model, name)
        return found(*arguments) if arguments else found

    if expected >= FLOOR:
        yield Comparison(f"{model!r}.{name}{arguments or ''}", compute, float(expected), RTOL)


def constant_rate(rng):
    """A posterior, and the failures in a given time of service: a gamma mixture of Poissons."""
    units, scale = count(rng, 1, 300), any_scale(rng)
    times, failed = scale * rng.uniform(0.1, 1, units), np.arange(units) < count(rng, 0, units)
    known = {"family": "exponential"} if rng.random() < 0.5 else {"shape": 1}
    life = ol.posterior(ol.LifeData(times, failed=failed), **known)
    failures, total = max(failed.sum(), 1), times.sum()  # Weibayes counts one where there is none
    service = spread(rng, 1e-3, 60) * total / failures
    return life, service, stats.nbinom(failures, total / (total + service))


def level(rng, failures):
    return int(failures.isf(spread(rng, 1e-8, 0.9)))


def negative_binomial_systems(rng):
    life, service, failures = constant_rate(rng)
    operating, spares = count(rng, 1, 200), level(rng, failures)
    t = service / operating
    ages = [None, "steady", t * rng.random()][rng.choice(3, p=[0.6, 0.2, 0.2])]
    system = ol.ColdStandby(life, operating=operating, spares=spares, ages=ages)
    yield from above_the_floor(system, "cdf", failures.sf(spares), t)
    yield from above_the_floor(system, "sf", failures.cdf(spares), t)
    risk = spread(rng, 1e-7, 0.5)
    question = {"operating": operating, "ages": ages, "mission": t, "risk": risk}
    needed = partial(ol.spares_needed, life, **question)
    yield Comparison(f"spares_needed({life!r}, **{question})", needed, failures.isf(risk), 0)


def negative_binomial_stocks(rng):
    life, service, on_order = constant_rate(rng)
    operating, spares = count(rng, 1, 200), level(rng, on_order)
    store = ol.Stock(life, operating=operating, lead_time=service / operating, spares=spares)
    expected = {
        "risk": on_order.sf(spares - 1),
        "fill_rate": on_order.cdf(spares - 1),
        "shortage": on_order.sf(spares),
        "backorders": on_order.sf(np.arange(spares, on_order.isf(1e-20) + 1)).sum(),
        "on_hand": on_order.cdf(np.arange(spares)).sum(),
    }
    for name, value in expected.items():
        yield from above_the_floor(store, name, value)


def weibull_grid(rng, widest, shape_nodes, step):
    """A posterior, the oldest age, and for each shape of a grid its scales and their weights.

    The weights are the likelihood itself, on Gauss-Legendre nodes in the log of the shape and even
    steps in the log of the scale.
    """
    shape, units, failures = spread(rng, 1.2, 3), count(rng, 12, 60), count(rng, 3, 10)
    lives = np.sort(spread(rng, 1e-3, 1e6) * rng.weibull(shape, units))
    times, failed = np.minimum(lives, lives[failures]), np.arange(units) < failures
    ratio = spread(rng, 1.05, widest)
    life = ol.posterior(ol.LifeData(times, failed=failed), shape=(shape / ratio, shape * ratio))
    nodes, widths = np.polynomial.legendre.leggauss(shape_nodes)
    shapes = shape * ratio ** nodes[:, None]
    # These are the logs of the cumulative hazard of all units, which is near `failures`.
    log_hazards = np.arange(np.log(failures) - 2 - 24 / failures, np.log(60 + 2 * failures), step)
    scales = ((times**shapes).sum(1, keepdims=True) / np.exp(log_hazards)) ** (1 / shapes)
    unit = stats.weibull_min(shapes[..., None], scale=scales[..., None])
    logs = unit.logpdf(times[failed]).sum(2) + unit.logsf(times[~failed]).sum(2)
    weights = np.exp(logs - logs.max()) * widths[:, None] / shapes
    return (
        life,
        times.max(),
        list(zip(shapes.ravel(), scales, weights / weights.sum(), strict=True)),
    )


def systems_on_a_grid(rng):
    life, oldest, grid = weibull_grid(rng, 2, 28, 0.02)
    fleet = {"operating": count(rng, 1, 20), "spares": count(rng, 0, 12)}
    fleet["switch"] = 1 if rng.random() < 0.7 else 1 - spread(rng, 1e-6, 0.1)
    fleet["ages"] = None if rng.random() < 0.7 else "steady"
    system = ol.ColdStandby(life, **fleet)
    units = [(ol.ColdStandby(ol.Weibull(shape, 1), **fleet), *rest) for shape, *rest in grid]
    for t in (oldest * spread(rng, 0.3, 1), oldest * spread(rng, 1, 4)):
        for name in ("cdf", "sf"):
            mean = sum(weights @ getattr(x, name)(t / scales) for x, scales, weights in units)
            yield from above_the_floor(system, name, mean, t)


def stocks_on_a_grid(rng):
    life, oldest, grid = weibull_grid(rng, 1.3, 8, 0.16)
    terms = {"operating": count(rng, 1, 20), "lead_time": oldest * spread(rng, 0.03, 0.5)}
    terms |= {"spares": count(rng, 1, 5), "order_quantity": 1 if rng.random() < 0.7 else 2}
    names = ("risk", "fill_rate", "shortage", "backorders", "on_hand", "mean_wait", "availability")
    means = np.zeros(len(names))
    for shape, scales, weights in grid:
        stores = [ol.Stock(ol.Weibull(shape, scale), **terms) for scale in scales]
        means += weights @ [[getattr(store, name) for name in names] for store in stores]
    store = ol.Stock(life, **terms)
    for name, mean in zip(names, means, strict=True):
        yield from above_the_floor(store, name, mean)


KINDS = [negative_binomial_systems, negative_binomial_stocks, systems_on_a_grid, stocks_on_a_grid]
