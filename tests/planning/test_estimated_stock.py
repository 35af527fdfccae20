"""Stores whose life is a Posterior, against closed forms and plain sums over known lives."""

import itertools
import math

import numpy as np
import pytest
import scipy.stats

import outlast as ol
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.precision import Precision
from outlast._renewal.pipeline import OnOrder
from outlast._renewal.scaled_counts import ScaledCounts

TIMES = np.array([800.0, 1900, 2500, 4000, 4200, 5000])
DATA = ol.LifeData(TIMES, failed=[True] * 4 + [False] * 2)
CONSTANT = ol.posterior(DATA, "exponential")
FIGURES = "risk", "fill_rate", "shortage", "backorders", "on_hand", "mean_wait", "availability"


def on_order(operating, lead_time):
    return scipy.stats.nbinom(4, TIMES.sum() / (TIMES.sum() + operating * lead_time))


@pytest.mark.parametrize(("operating", "risk"), [(1, 1e-8), (20, 0.01), (1000, 0.05)])
def test_an_exponential_life_gives_a_negative_binomial(operating, risk):
    count, needs = on_order(operating, 1000), {"operating": operating, "lead_time": 1000}
    spares = ol.stock_needed(CONSTANT, **needs, risk=risk)
    assert spares == count.isf(risk) + 1
    store = ol.Stock(CONSTANT, **needs, spares=spares)
    assert store.risk == pytest.approx(count.sf(spares - 1), rel=1e-6, abs=0)
    backorders = count.sf(np.arange(spares, 20 * spares)).sum()
    assert store.backorders == pytest.approx(backorders, rel=1e-6, abs=0)


@pytest.mark.parametrize("options", [{}, {"life_limit": 3000, "order_quantity": 3}])
def test_each_figure_is_the_mean_of_the_stores_of_known_lives(options):
    options = {"operating": 5, "lead_time": 1000, "spares": 4, **options}
    rate = scipy.stats.gamma(4, scale=1 / np.sum(TIMES**2))
    nodes, weights = gauss_legendre(48).on_panels(np.zeros(1), np.array([rate.isf(1e-12) ** 0.5]))
    weights = (weights * 2 * nodes * rate.pdf(nodes**2))[0]
    stores = [ol.Stock(ol.Weibull(2, 1 / x), **options) for x in nodes[0]]
    store = ol.Stock(ol.posterior(DATA, shape=2), **options)
    for name in FIGURES:
        mean = weights @ [getattr(each, name) for each in stores]
        assert getattr(store, name) == pytest.approx(mean, rel=1e-6, abs=0)


@pytest.mark.parametrize("limit", [None, 2.0, 0.7, 0.3])
@pytest.mark.parametrize(
    "family", [lambda s: ol.Weibull(0.6, s), lambda s: ol.Lognormal(math.log(s), 0.8)]
)
def test_the_curves_at_scale_1_serve_another_scale(family, limit):
    counts = ScaledCounts(family(1), (-1, 2), 0.7, limit, 3, Precision(2e-9, 42))
    lives = counts.lives(counts.log_mean_life(0.5))
    found = OnOrder.of(next(counts.attempts(0.5, lives, 64)).counts, 3, 1e-100, 64).figures(9, 1)
    store = ol.Stock(family(math.exp(0.5)), operating=3, lead_time=0.7, spares=9, life_limit=limit)
    assert found == pytest.approx([getattr(store, x) for x in found._fields], rel=1e-6, abs=0)


def test_a_wait_for_later_failures_diverges_with_the_mean_life():
    life = ol.posterior(ol.LifeData([900.0, 2000], failed=[True, False]), "exponential")
    assert ol.Stock(life, lead_time=10, spares=0, order_quantity=3).mean_wait == math.inf
    assert ol.Stock(life, lead_time=10, spares=0).mean_wait == pytest.approx(10, rel=1e-6)
    wait = ol.Stock(CONSTANT, lead_time=10, spares=0, order_quantity=3).mean_wait
    assert wait == pytest.approx(10 + TIMES.sum() / 3, rel=1e-6)


def test_a_figure_far_below_the_floor_warns():
    with pytest.warns(ol.AccuracyWarning, match="risk of Stock"):
        ol.Stock(CONSTANT, lead_time=1000, spares=20).risk  # noqa: B018


def test_a_plan_mixes_known_and_estimated_lives():
    parts = [
        ol.Part("unsure", CONSTANT, operating=10, cost=3, lead_time=1000),
        ol.Part("sure", ol.Exponential(500), cost=2, lead_time=1000),
    ]
    counts, rates = [on_order(10, 1000), scipy.stats.poisson(2)], [40 / TIMES.sum(), 1 / 500]
    tails = [count.sf(np.arange(-1, 200)) for count in counts]
    plans = [x for x in itertools.product(range(11), range(16)) if 3 * x[0] + 2 * x[1] <= 30]
    best = min(plans, key=lambda x: tails[0][x[0] + 1 :].sum() + tails[1][x[1] + 1 :].sum())
    plan = ol.optimize_stock(parts, budget=30)
    assert tuple(plan.spares.values()) == best
    risk = np.average([tails[0][best[0]], tails[1][best[1]]], weights=rates)
    assert plan.risk == pytest.approx(risk, rel=1e-6)
    assert ol.stock_frontier(parts, budget=30)[-1].spares == plan.spares
    assert ol.optimize_stock(parts, fill_rate=0.99).fill_rate >= 0.99
