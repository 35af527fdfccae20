"""A store that is resupplied, against Poisson's figures, closed forms and the store itself."""

import math
import pickle

import numpy as np
import pytest
import stock_oracles
from checks import close, counts, log_uniform
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outlast as ol
from outlast._renewal import window_counts

PUMP = ol.Weibull(2.2, 12_000)
ALL_FIGURES = (*stock_oracles.FIGURES, "mean_wait", "availability")


def figures(store, names=stock_oracles.FIGURES):
    return {name: getattr(store, name) for name in names}


def test_wear_out_needs_less_stock_than_a_constant_rate():
    needs = {"operating": 20, "lead_time": 2000, "fill_rate": 0.99}
    assert ol.stock_needed(PUMP, **needs) == 9
    assert ol.stock_needed(ol.Exponential(PUMP.mean()), **needs) == 10


@pytest.mark.parametrize("life", [ol.Exponential(3), ol.Gamma(1, 3)], ids=repr)
@pytest.mark.parametrize(
    ("operating", "mean"), [(1, 0.01), (7, 4), (1, 900), (10**9, 3), (10**5, 150_000)]
)
@pytest.mark.parametrize("deviations", [-12, 0, 3, 15])
def test_exponential_lives_give_poissons_figures(life, operating, mean, deviations):
    spares = max(round(mean + deviations * (mean**0.5 + 0.7)), 1)
    store = ol.Stock(life, operating=operating, lead_time=3 * mean / operating, spares=spares)
    poisson, k = stats.poisson(mean), np.arange(mean + 40 * mean**0.5 + 80)
    expected = {
        "risk": poisson.sf(spares - 1),
        "fill_rate": poisson.cdf(spares - 1),
        "shortage": poisson.sf(spares),
        "backorders": poisson.sf(k[spares:]).sum(),
        "on_hand": poisson.cdf(k[:spares]).sum(),
    }
    assert figures(store) == close(expected)


@pytest.mark.parametrize("life", [ol.Gamma(0.4, 2), ol.Gamma(30, 1), ol.Gamma(1.5, 1, shift=2)])
@pytest.mark.parametrize(("lives", "spares"), [(1e-5, 4), (0.7, 2), (0.7, 11), (9, 30), (9, 52)])
@pytest.mark.parametrize("order_quantity", [1, 7])
def test_gamma_lives_against_their_closed_form(life, lives, spares, order_quantity):
    lead_time = lives * life.mean()
    store = ol.Stock(
        life, operating=5, lead_time=lead_time, spares=spares, order_quantity=order_quantity
    )
    window = stock_oracles.gamma_window(life, lead_time)
    for name, value in stock_oracles.figures(*window, 5, spares, order_quantity).items():
        assert getattr(store, name) == pytest.approx(value, rel=1e-10, abs=1e-70)


@pytest.mark.parametrize("shape", [0.35, 1, 2.2, 9])
@pytest.mark.parametrize("lives", [1e-7, 0.2, 1.4])
def test_the_weibull_route_against_the_general_one(shape, lives):
    life = ol.Weibull(shape, 1e4)
    assert window_counts._of_weibull(life, lives * life.mean(), lives, 1e-24) is not None
    needs = {"operating": 30, "lead_time": lives * life.mean(), "spares": round(36 * lives) + 2}
    general = ol.Stock(ol.Series([life]), **needs)
    assert figures(ol.Stock(life, **needs)) == close(figures(general), 1e-10)


@pytest.mark.parametrize(
    "store",
    [
        ol.Stock(PUMP, operating=20, lead_time=2000, spares=5),
        ol.Stock(ol.Weibull(6, 1), operating=3, lead_time=1.3, spares=5),
        ol.Stock(ol.Lognormal(0, 1.1), operating=4, lead_time=2, spares=7, order_quantity=4),
        ol.Stock(stats.uniform(1, 2), operating=6, lead_time=1, spares=3, order_quantity=5),
    ],
    ids=repr,
)
def test_every_figure_against_a_simulation_of_the_store(store):
    runs = [stock_oracles.simulated(store, 12_000, seed) for seed in range(12)]
    for name in ALL_FIGURES:
        values = [run[name] for run in runs]
        assert abs(np.mean(values) - getattr(store, name)) < 4.5 * stats.sem(values), name
        assert stats.sem(values) < 0.02 * getattr(store, name)


def test_positions_that_stop_while_they_wait_have_fewer_shortages():
    store = ol.Stock(ol.Exponential(1), operating=3, lead_time=0.5, spares=2)
    found = stock_oracles.simulated(store, 100_000, 0, stops_while_waiting=True)
    # The units on order are a birth and death process, whatever the lead time's distribution.
    weights = np.cumprod([1] + [min(3, 5 - k) * 0.5 / (k + 1) for k in range(5)])
    assert found["backorders"] == close(weights @ [0, 0, 0, 1, 2, 3] / weights.sum(), 0.03)
    assert found["backorders"] < 0.8 * store.backorders


def test_a_fixed_life_gives_binomial_figures():
    store = ol.Stock(ol.Fixed(4), operating=7, lead_time=5, spares=10)
    assert store.shortage == close(stats.binom(7, 0.25).sf(3), 1e-13)
    assert store.risk == close(stats.binom(6, 0.25).sf(2), 1e-13)


@pytest.mark.parametrize(
    "life",
    [
        ol.Weibull(500, 1),
        ol.Lognormal(0, 0.002),
        ol.Lognormal(0, 3),
        ol.Weibull(0.02, 1),
        ol.as_distribution(stats.lomax(1.1)),
        ol.ColdStandby(ol.Weibull(2, 1), spares=1).tabulate(),
    ],
    ids=repr,
)
@pytest.mark.parametrize("lead_time", [1e-90, 0.3, 3.5])
def test_with_no_spares_every_failure_waits_the_lead_time(life, lead_time):
    store = ol.Stock(life, operating=7, lead_time=lead_time, spares=0)
    assert (store.risk, store.fill_rate, store.on_hand) == (1, 0, 0)
    assert store.mean_wait == close(lead_time)


def test_a_lead_time_of_zero():
    assert figures(ol.Stock(PUMP, lead_time=0, spares=2), ALL_FIGURES) == dict(
        zip(ALL_FIGURES, [0, 1, 0, 0, 2, 0, 1], strict=True)
    )
    assert ol.stock_needed(PUMP, lead_time=0, fill_rate=0.99) == 1
    assert ol.stock_needed(PUMP, lead_time=0, availability=0.99) == 0


@given(
    shape=log_uniform(0.5, 6),
    operating=counts(1, 300),
    lead_time=log_uniform(1e-3, 3),
    order_quantity=counts(1, 20),
    goal=st.sampled_from(["fill_rate", "risk", "availability"]),
    tail=log_uniform(1e-9, 0.9),
)
def test_stock_needed_is_the_least_that_meets_the_target(
    shape, operating, lead_time, order_quantity, goal, tail
):
    life, target = ol.Weibull(shape, 1), tail**5 if goal == "risk" else 1 - tail
    needs = {"operating": operating, "lead_time": lead_time, "order_quantity": order_quantity}
    spares = ol.stock_needed(life, **needs, **{goal: target})

    def meets(count):
        found = getattr(ol.Stock(life, **needs, spares=count), goal)
        return found <= target * (1 + 1e-9) if goal == "risk" else found >= target

    assert meets(spares)
    assert spares == 0 or not meets(spares - 1)


@pytest.mark.parametrize("goal", ["fill_rate", "risk", "availability"])
def test_a_stores_own_figure_gives_its_spares_back(goal):
    needs = {"operating": 20, "lead_time": 2000}
    for spares in range(1, 16):
        target = getattr(ol.Stock(PUMP, **needs, spares=spares), goal)
        assert ol.stock_needed(PUMP, **needs, **{goal: target}) == spares


def test_a_figure_whose_life_is_noisy_warns():
    sudden = ol.Mixture([ol.Gamma(0.2, 12_000, shift=146), ol.Weibull(12, 86_000)], [5e-4, 0.9995])
    with pytest.warns(ol.AccuracyWarning, match="risk of Stock"):
        ol.Stock(sudden, lead_time=52_000, spares=5).risk  # noqa: B018


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"lead_time": -1}, ValueError, "lead_time must be a finite number, 0 or more, got -1"),
        ({"lead_time": math.inf}, ValueError, "lead_time must be"),
        ({"lead_time": np.timedelta64(6, "W")}, TypeError, "lead_time"),
        ({"life": stats.pareto(0.9)}, ValueError, "life must have a finite mean .* is inf"),
        ({"life": ol.Mixture([PUMP, ol.Never()], [0.5, 0.5])}, ValueError, "finite mean"),
        ({"life": ol.Fixed(0)}, ValueError, "life must have a finite mean above 0"),
        ({"operating": 0}, ValueError, "operating must be a whole number, 1 or more"),
        ({"order_quantity": 0}, ValueError, "order_quantity must be a whole number, 1 or more"),
    ],
)
def test_bad_input_is_refused_by_name(change, error, message):
    needs = {"life": PUMP, "lead_time": 5} | change
    with pytest.raises(error, match=message):
        ol.Stock(**needs, spares=1)
    with pytest.raises(error, match=message):
        ol.stock_needed(**needs, fill_rate=0.9)


@pytest.mark.parametrize("targets", [{}, {"fill_rate": 0.9, "availability": 0.9}])
def test_one_target_is_needed(targets):
    with pytest.raises(ValueError, match="exactly one of fill_rate, risk and availability"):
        ol.stock_needed(PUMP, lead_time=5, **targets)


def test_a_store_is_a_value():
    store = ol.Stock(PUMP, operating=3, lead_time=900, spares=4, order_quantity=2)
    assert store.risk > 0
    assert pickle.loads(pickle.dumps(store)) == store == eval(repr(store), vars(ol))
    assert b"outlast._" not in pickle.dumps(store)
    with pytest.raises(AttributeError, match="immutable"):
        store.spares = 5
