"""The failures of unlike spares, and of lives with atoms or mass at infinity, in closed form."""

import functools
import math

import numpy as np
import pytest
import spare_oracles as exact
from checks import close
from spare_oracles import dead_on_arrival, discrete, partly_immune
from stock_oracles import power

import outlast as ol

ERLANG, EXPONENTIAL = ol.Gamma(2, 3), ol.Exponential(3)
SHOCK = ol.Mixture([ol.Fixed(2), EXPONENTIAL], [0.3, 0.7])


@pytest.mark.parametrize(
    ("life", "keywords", "rtol"),
    [
        (ERLANG, {"positions": 3, "spare_life": ol.Gamma(5.5, 3)}, 1e-9),
        (ERLANG, {"ages": [0, 7], "spare_life": ol.Gamma(5.5, 3)}, 1e-9),
        (ERLANG, {"positions": 2, "ages": "steady", "spare_life": ol.Gamma(5, 3)}, 1e-9),
        (ERLANG, {"positions": 4, "spare_life": ol.Never()}, 1e-9),
        (dead_on_arrival(ERLANG, 0.02), {"positions": 3}, 1e-9),
        (dead_on_arrival(ERLANG, 0.02), {"ages": [0, 4]}, 1e-9),
        (dead_on_arrival(ERLANG, 0.02), {"positions": 2, "ages": "steady"}, 1e-9),
        (partly_immune(ERLANG, 0.3), {"positions": 5}, 1e-9),
        (partly_immune(ERLANG, 0.3), {"ages": [0, 20]}, 1e-9),
        (discrete({1: 0.3, 2.5: 0.6, math.inf: 0.1}), {"positions": 3}, 1e-9),
        (discrete({1: 0.3, 2.5: 0.7}), {"ages": [0.5, 1]}, 1e-9),
        (discrete({1: 0.3, 2.5: 0.7}), {"positions": 2, "ages": "steady"}, 1e-6),
        (EXPONENTIAL, {"positions": 3, "life_limit": 4}, 1e-6),
        (ERLANG, {"ages": [1, 6], "life_limit": 5}, 1e-6),
        (ERLANG, {"positions": 2, "ages": "steady", "life_limit": 5}, 1e-6),
        (SHOCK, {"positions": 2}, 1e-6),
    ],
    ids=repr,
)
def test_the_count_and_its_moments(life, keywords, rtol):
    process = ol.RenewalProcess(life, **keywords)
    positions = exact.positions_of(process, process.positions)
    for t in 0, 0.01, 5, 10.5:
        pmf = functools.reduce(np.convolve, (power(p.pmf(t, 1e-70), n) for p, n in positions))
        k, count, is_promised = np.arange(pmf.size), process.count(t), pmf > 1e-58
        mean, var = pmf @ k, pmf @ (k - pmf @ k) ** 2
        assert [process.mean(t), count.mean()] == close([mean] * 2, rtol)
        assert [process.var(t), count.var()] == close([var] * 2, rtol)
        assert count.pmf(k[is_promised]) == close(pmf[is_promised], rtol)


def test_dead_spares_come_in_geometric_batches():
    process, t = ol.RenewalProcess(dead_on_arrival(EXPONENTIAL, 0.2)), np.array([0, 1, 300, 1e7])
    batches = 1 + t / 3
    assert process.mean(t) == close(batches / 0.8 - 1)
    assert process.var(t) == close((0.2 * batches + t / 3) / 0.8**2)
    assert process.rate(t[1:]) == close([1 / 3 / 0.8] * 3)


def test_failures_end_with_the_first_unit_that_is_immune():
    process, t = ol.RenewalProcess(partly_immune(EXPONENTIAL, 0.2)), np.array([1, 30, 300, 1e7])
    assert process.mean([*t, math.inf]) == close([*-4 * np.expm1(-0.2 * t / 3), 4])
    assert process.var([1e7, math.inf]) == close([0.8 / 0.2**2] * 2)
    assert process.count(1e7).pmf([0, 5, 50]) == close(0.2 * 0.8 ** np.array([0, 5, 50]))


@pytest.mark.parametrize(
    ("life", "keywords", "rtol"),
    [(ERLANG, {"spare_life": ol.Gamma(5, 3)}, 1e-9), (ERLANG, {"life_limit": 5}, 1e-6)],
    ids=repr,
)
def test_late_failures_follow_the_line_of_the_renewal_theorem(life, keywords, rtol):
    limit = [ol.Fixed(keywords.get("life_limit", 1e9))]
    first, spare = ol.Series([life, *limit]), ol.Series([keywords.get("spare_life", life), *limit])
    t = np.array([300, 1e6])
    line = (t - first.mean()) / spare.mean() + spare.moment(2) / (2 * spare.mean() ** 2)
    assert ol.RenewalProcess(life, **keywords).mean(t) == close(line, rtol)
