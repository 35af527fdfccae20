"""Janjić's Theorems 1 to 3, and the remark that follows them."""

import math
from itertools import pairwise

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given
from hypothesis import strategies as st
from pair_oracles import STRATEGIES
from scipy import integrate

import outlast as ol

LIFE = ol.Weibull(2.5, 100)
INSPECTIONS = [ol.Fixed(60), ol.Gamma(2, 30)]
SPEEDS = 1, 10, 100, 1000


def quickened(speed, inspection, strategy):
    return ol.RepairablePair(
        LIFE,
        ol.Gamma(2, 10 / speed),
        inspection=inspection,
        maintenance=ol.Exponential(8 / speed),
        strategy=strategy,
    )


def cycle_mean(inspection):
    def both_wait(t):
        return LIFE.sf(t) * inspection.sf(t)

    return integrate.quad(both_wait, 0, 600, points=[60], epsabs=0, epsrel=1e-12)[0]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("inspection", INSPECTIONS, ids=repr)
def test_all_strategies_approach_one_exponential(strategy, inspection):
    """alpha·T tends to an exponential of mean M, and M does not depend on the strategy."""
    limit = ol.Exponential(cycle_mean(inspection))
    x = limit.ppf(np.linspace(0.02, 0.98, 25))
    pairs = [quickened(speed, inspection, strategy) for speed in SPEEDS]
    gaps = [np.abs(p.cdf(x / p.asymptotics.alpha) - limit.cdf(x)).max() for p in pairs]
    assert all(later < earlier / 10 for earlier, later in pairwise(gaps))
    assert gaps[0] > 1e-3
    assert gaps[-1] < 1e-6


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("inspection", INSPECTIONS, ids=repr)
def test_the_transform_approaches_that_of_the_limit(strategy, inspection):
    mean = cycle_mean(inspection)
    pair = quickened(1e6, inspection, strategy)
    assert pair.asymptotics.cycle_mean == close(mean)
    for s in (0.1 / mean, 1 / mean, 10 / mean):
        assert pair.laplace(pair.asymptotics.alpha * s) == close(1 / (1 + s * mean))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_approximation_is_the_limit_distribution(strategy):
    pair = quickened(10, INSPECTIONS[1], strategy)
    rate = pair.asymptotics.alpha / pair.asymptotics.cycle_mean
    for t in (1e-12, 50, 1e6):
        assert pair.approx_cdf(t, "rapid-repair") == close(-math.expm1(-rate * t))


def times(low, high):
    scales = log_uniform(low, high)
    return st.one_of(
        st.builds(ol.Weibull, log_uniform(0.5, 5), scales),
        st.builds(ol.Lognormal, scales.map(math.log), st.floats(0.1, 1.5)),
        st.builds(ol.Fixed, scales),
    )


def alphas(life, repair, inspection, maintenance):
    return [
        ol.RepairablePair(
            life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
        ).asymptotics.alpha
        for strategy in STRATEGIES
    ]


@given(times(1, 2), times(0.01, 3), times(0.1, 3), times(0.01, 3))
def test_rigid_has_the_largest_alpha(life, repair, inspection, maintenance):
    rigid, *others = alphas(life, repair, inspection, maintenance)
    assert max(others) <= rigid * (1 + 1e-9)


def test_neither_of_the_others_always_has_the_smaller_alpha():
    quick, slow = ol.Exponential(5), ol.Exponential(30)
    _, sliding, economical = alphas(LIFE, slow, 20, quick)
    assert sliding < economical
    _, sliding, economical = alphas(LIFE, quick, 20, slow)
    assert sliding > economical
