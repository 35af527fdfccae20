"""The pair's moments, transform and constants, against a Markov chain and closed forms."""

import math

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_oracles import STRATEGIES, Chain, FixedInterval
from scipy import special

import outlast as ol


@st.composite
def chains(draw, strategy, quickest, slowest):
    """On any time scale; `strategy` is None for no inspection."""
    unit = draw(log_uniform(1e-6, 1e9))

    def erlang(low, high):
        return draw(st.integers(1, 3)), unit * draw(log_uniform(low, high))

    life, repair = erlang(1, 2), erlang(quickest, slowest)
    if strategy is None:
        return Chain(life, repair)
    return Chain(life, repair, erlang(0.03, 30), erlang(quickest, slowest), strategy)


def assert_agrees(chain):
    pair = chain.pair()
    assert pair.mean() == close(chain.mean())
    assert pair.var() == close(chain.var())
    assert pair.moment(3) == close(chain.moment(3))
    constants = pair.asymptotics
    assert (constants.alpha, constants.cycle_mean) == close(chain.asymptotics())
    for s in (1e-3 / chain.mean(), 1 / chain.mean(), 1 / chain.life.scale, 300 / chain.life.scale):
        assert pair.laplace(s) == close(chain.laplace(s))


@pytest.mark.parametrize("strategy", [*STRATEGIES, None])
@pytest.mark.parametrize("speeds", [(0.01, 30), (1e-12, 1e-3)], ids=["slow", "rapid"])
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_erlang_times(strategy, speeds, data):
    assert_agrees(data.draw(chains(strategy, *speeds)))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_nothing_cancels_at_an_alpha_of_1e_12(strategy):
    chain = Chain((2, 1.0), (2, 8e-7), (2, 1.0), (1, 8e-7), strategy)
    assert 3e-13 < chain.asymptotics()[0] < 3e-12
    assert_agrees(chain)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("life", [3.0, 1e6])
@pytest.mark.parametrize(
    ("repair", "maintenance"),
    [
        (ol.Exponential(0.4), ol.Exponential(0.03)),
        (ol.Fixed(0.5), ol.Exponential(0.2)),
        (ol.Fixed(1), ol.Fixed(1)),
        (ol.Fixed(1.5), ol.Fixed(0)),
        (ol.Fixed(0.25), ol.Fixed(2)),
    ],
    ids=repr,
)
def test_a_fixed_interval(strategy, life, repair, maintenance):
    oracle = FixedInterval(life, repair, 1.0, maintenance, strategy)
    pair = oracle.pair()
    assert pair.mean() == close(oracle.mean())
    for s in (1 / oracle.mean(), 0.3, 20):
        assert pair.laplace(s) == close(oracle.laplace(s))


@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 30])
@pytest.mark.parametrize("repair", [1e-3, 0.9, 50])
def test_without_inspection(shape, repair):
    pair = ol.RepairablePair(ol.Weibull(shape, 1), repair)
    alpha, mean_life = -math.expm1(-(repair**shape)), special.gamma(1 + 1 / shape)
    assert pair.mean() == close(mean_life * (1 + 1 / alpha))
    assert (pair.asymptotics.alpha, pair.asymptotics.cycle_mean) == close((alpha, mean_life))


def test_the_transform_takes_arrays():
    chain = Chain((2, 1.0), (1, 0.2), (2, 0.7), (1, 0.1))
    s = np.array([[0, 0.01], [1, 100]])
    expected = np.vectorize(chain.laplace)(s)
    assert chain.pair().laplace(s) == close(expected)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_pair_that_cannot_fail(strategy):
    life = ol.Weibull(2, 10, shift=3)
    pair = ol.RepairablePair(life, 3, inspection=5, maintenance=1, strategy=strategy)
    assert (pair.mean(), pair.var(), pair.moment(3)) == (math.inf,) * 3
    assert (pair.asymptotics.alpha, pair.laplace(0.1)) == (0, 0)


@pytest.mark.parametrize("strategy", ["rigid", "sliding", "economical"])
def test_an_inspection_that_never_comes_changes_nothing(strategy):
    life = ol.Weibull(2, 1)
    pair = ol.RepairablePair(life, 0.1, inspection=1e300, maintenance=0.01, strategy=strategy)
    assert pair.mean() == close(life.mean() * (1 + 1 / life.cdf(0.1)))


def test_a_time_too_narrow_for_floats_warns():
    life, interval = ol.Weibull(2, 1), ol.Weibull(1e9, 1)
    with pytest.warns(ol.AccuracyWarning):
        mean = ol.RepairablePair(life, 0.1, inspection=interval, maintenance=0.01).mean()
    fixed = ol.RepairablePair(life, 0.1, inspection=1, maintenance=0.01)
    assert mean == pytest.approx(fixed.mean(), rel=1e-6)
