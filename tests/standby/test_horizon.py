"""The time past which no convolution power is built is a true bound, and a near one."""

import math

import numpy as np
import pytest
from checks import close, counts, log_uniform
from hypothesis import given
from hypothesis import strategies as st

import outlast as ol
from outlast._standby.horizon import surely_failed_by

LIVES = st.one_of(
    st.builds(
        ol.Weibull, log_uniform(0.5, 30), log_uniform(1e-3, 1e3), shift=st.sampled_from([0, 2])
    ),
    st.builds(ol.Gamma, log_uniform(0.3, 50), log_uniform(1e-3, 1e3)),
    st.builds(ol.Lognormal, st.just(0), log_uniform(0.05, 2)),
)


def horizon(system, max_log_odds):
    with np.errstate(all="ignore"):
        return surely_failed_by(system._positions, system.spares, max_log_odds)


@given(LIVES, counts(2, 30), counts(5, 30), st.sampled_from([10, 60]))
def test_the_system_has_failed_by_then(life, operating, spares, max_log_odds):
    system = ol.ColdStandby(life, operating=operating, spares=spares)
    t = horizon(system, max_log_odds)
    assert t < math.inf
    assert system.sf_by_partitions(t) < math.exp(-max_log_odds)
    assert system.sf(system.isf(1e-59)) == close(system.sf_by_partitions(system.isf(1e-59)), 1e-8)


@pytest.mark.parametrize("life", [ol.Weibull(1.5, 1), ol.Weibull(0.7, 1), ol.Lognormal(0, 0.5)])
def test_it_is_near(life):
    system = ol.ColdStandby(life, operating=4, spares=20)
    assert -200 < system.logsf(horizon(system, 140)) < -140


@pytest.mark.parametrize(
    "life", [ol.Lognormal(0, 99), ol.Weibull(1e-9, 1), ol.Weibull(2, 1, shift=1e300)]
)
def test_it_is_never_nan_or_before_the_start(life):
    system = ol.ColdStandby(life, operating=2, spares=9)
    assert horizon(system, 140) >= system.support()[0]
