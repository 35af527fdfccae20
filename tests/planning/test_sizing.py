import math

import pytest
from checks import counts, log_uniform
from hypothesis import example, given
from hypothesis import strategies as st
from oracles import gamma_tails

import outlast as ol

PUMP = ol.Weibull(2.2, 12_000)


@given(counts(1, 10**7), log_uniform(1e-6, 3000), log_uniform(1e-60, 0.9))
@example(1000, 100_000.0, 1e-9)
@example(3, 2.0, 1e-250)
def test_exponential_lives_give_the_poisson_quantile(operating, failures, risk):
    life = ol.Exponential(operating)
    spares = ol.spares_needed(life, operating=operating, mission=failures, risk=risk)
    assert gamma_tails(spares + 1, failures)[0] <= risk
    assert spares == 0 or gamma_tails(spares, failures)[0] > risk


@given(log_uniform(0.4, 20), counts(1, 30), log_uniform(0.01, 3), st.floats(0.01, 0.999999))
def test_the_count_is_the_least_that_meets_the_target(shape, operating, mission, reliability):
    life = ol.Weibull(shape, 1)
    spares = ol.spares_needed(life, operating=operating, mission=mission, reliability=reliability)
    assert type(spares) is int
    assert ol.ColdStandby(life, operating=operating, spares=spares).sf(mission) >= reliability
    if spares:
        assert (
            ol.ColdStandby(life, operating=operating, spares=spares - 1).sf(mission) < reliability
        )


@pytest.mark.parametrize("spares", [0, 3, 9])
def test_a_target_that_is_met_exactly_is_met(spares):
    system = ol.ColdStandby(PUMP, operating=4, spares=spares)
    mission = {"life": PUMP, "operating": 4, "mission": 8760}
    assert ol.spares_needed(**mission, reliability=system.sf(8760)) == spares
    assert ol.spares_needed(**mission, risk=system.cdf(8760)) == spares


def test_missions_that_are_certain():
    assert ol.spares_needed(ol.Lognormal(0, 1e-8), mission=4.5, risk=0.01) == 4
    assert ol.spares_needed(PUMP, mission=0, risk=1e-60) == 0
    assert ol.spares_needed(ol.Exponential(1, shift=5), operating=9, mission=5, risk=1e-60) == 0
    # A unit that fails at the very end of the mission needs its spare.
    needed = [ol.spares_needed(ol.Fixed(2), operating=3, mission=t, risk=0.1) for t in (1, 5.9, 6)]
    assert needed == [0, 6, 9]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"reliability": 1}, ValueError, "reliability must be a probability above 0 and below 1"),
        ({"reliability": 95}, ValueError, "write 95% as 0.95"),
        ({"risk": 0}, ValueError, "risk"),
        ({}, ValueError, "exactly one of reliability and risk"),
        ({"risk": 0.1, "reliability": 0.9}, ValueError, "exactly one"),
        ({"risk": 0.1, "mission": -1}, ValueError, "mission"),
        ({"risk": 0.1, "mission": math.inf}, ValueError, "mission"),
        ({"risk": 0.1, "mission": 1e300}, ol.LimitError, "limit of 200,000 spares"),
        ({"risk": 0.1, "operating": 10**10}, ol.LimitError, "operating"),
        ({"risk": 0.1, "life": ol.Fixed(0)}, ol.LimitError, "spares"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        ol.spares_needed(**{"life": PUMP, "mission": 8760} | arguments)
