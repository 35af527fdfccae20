"""Random stores that are resupplied, and fleets long in service, against second routes."""

from functools import partial

import numpy as np
import oracles
import stock_oracles
from scipy import stats
from sweeps.valid_systems import (
    Comparison,
    any_scale,
    continuous,
    count,
    smaller_tail,
    spread,
    times,
)

import outlast as ol


def gamma(rng):
    scale = any_scale(rng)
    return ol.Gamma(spread(rng, 0.2, 100), scale, shift=scale * (rng.random() < 0.25))


def store(rng, life, most_lives):
    """With a level of stock anywhere from far below the units on order to far above."""
    lives = spread(rng, 1e-6 if rng.random() < 0.3 else 0.03, most_lives)
    operating = count(rng, 1, min(2000 / lives, 1e6))
    mean = operating * lives
    spares = max(round(mean + rng.uniform(-8, 14) * (1 + mean**0.5) * rng.random()), 0)
    quantity = 1 if rng.random() < 0.6 else count(rng, 2, 50)
    keywords = {"operating": operating, "spares": spares, "order_quantity": quantity}
    return ol.Stock(life, lead_time=lives * life.mean(), **keywords)


def against(store, new, steady, rtol=1e-9):
    exact = stock_oracles.figures(new, steady, store.operating, store.spares, store.order_quantity)
    for name, value in exact.items():
        if value > 1e-60:
            yield Comparison(f"{store!r}.{name}", partial(getattr, store, name), value, rtol)


def gamma_stocks(rng):
    found = store(rng, gamma(rng), 30 if rng.random() < 0.9 else 600)
    yield from against(found, *stock_oracles.gamma_window(found.life, found.lead_time))


def weibull_stocks(rng):
    """The route without convolution powers, against the general one on the same life."""
    life = ol.Weibull(spread(rng, 0.3, 20), any_scale(rng))
    direct = store(rng, life, 30)
    general = ol.Stock(**direct._arguments() | {"life": ol.Series([life])})
    for name in stock_oracles.FIGURES:
        if (value := getattr(general, name)) > 1e-60:
            yield Comparison(f"{direct!r}.{name}", partial(getattr, direct, name), value)


def any_stocks(rng):
    """The mean on order is the rate times the lead time, which nothing in the method enforces."""
    scale = spread(rng, 1e-3, 1e6)
    rough = [stats.uniform(scale * rng.random(), scale), stats.triang(0.3, 0, scale)]
    heavy = stats.fisk(spread(rng, 1.2, 6), scale=scale)
    life = continuous(rng, scale) if rng.random() < 0.7 else [*rough, heavy][rng.integers(3)]
    found = store(rng, ol.as_distribution(life), 3)
    empty = ol.Stock(found.life, operating=found.operating, lead_time=found.lead_time, spares=0)
    rtol = empty._demand.positions.rtol
    yield Comparison(f"{empty!r}.mean_wait", lambda: empty.mean_wait, found.lead_time, rtol)
    # A longer lead time lengthens the wait of just those failures that wait.
    step = 1e-4 * found.lead_time
    if 1e-30 < found.risk < 0.99 and rtol == 1e-9 and found.life.support()[0] == 0:
        nearby = [{"lead_time": found.lead_time + k * step} for k in (-2, -1, 1, 2)]
        waits = [ol.Stock(**found._arguments() | change).mean_wait for change in nearby]
        slope = np.log(waits) @ [1, -8, 8, -1] / (12 * step) * found.mean_wait
        yield Comparison(f"{found!r}.risk", lambda: found.risk, slope, 1e-6)


def steady_fleets(rng):
    life, copies, spares = gamma(rng), count(rng, 1, 1e5), count(rng, 0, 100)
    system = ol.ColdStandby(life, operating=copies, spares=spares, ages="steady")
    for t in times(rng, system, 2):
        steady = stock_oracles.gamma_window(life, t)[1]
        one = steady[: spares + 1], steady[spares + 1 :].sum()
        yield from smaller_tail(system, t, *oracles.system_tails([(one, copies)], spares))


KINDS = [gamma_stocks, weibull_stocks, any_stocks, steady_fleets]
