"""Unlike units, one after another, against closed forms."""

import functools
import itertools
import math
import operator

import mpmath as mp
import pytest
import spare_oracles as exact
from checks import close
from scipy import stats
from spare_oracles import GammaTerms, assert_tails, dead_on_arrival, discrete, partly_immune

import outlast as ol

ERLANG = ol.Gamma(2, 3)


def closed_form(parts):
    return functools.reduce(operator.add, map(GammaTerms.of, parts)).tails


@pytest.mark.parametrize(
    "scales", [[2], [1, 2], [1e-6, 1, 1e6], [1, 1.001, 3, 4, 5, 6, 70]], ids=str
)
def test_exponential_stages(scales):
    total = ol.Sum([ol.Exponential(scale) for scale in scales])
    assert_tails(total, lambda t: exact.stages_in_a_row([1 / scale for scale in scales], t))
    assert [total.mean(), total.var()] == close([sum(scales), sum(x * x for x in scales)])


@pytest.mark.parametrize(
    "parts",
    [
        [ol.Gamma(0.2, 3), ol.Gamma(150, 3), ol.Gamma(2.5, 3, shift=4)],
        [ol.Fixed(2), ERLANG, ol.Fixed(0)],
        [dead_on_arrival(ERLANG, 0.1), dead_on_arrival(ol.Gamma(0.5, 3), 1e-9)],
        [dead_on_arrival(ERLANG, 0.1), ol.Gamma(7, 3)],
        [partly_immune(ERLANG, 0.2), ol.Gamma(7, 3), partly_immune(ol.Exponential(3), 1e-9)],
        [ERLANG, ol.Never()],
        [discrete({0.1: 0.5, 0.7: 0.5}), discrete({0.2: 0.1, 0.8: 0.6, math.inf: 0.3})],
    ],
    ids=repr,
)
def test_against_mixtures_of_gammas(parts):
    assert_tails(ol.Sum(parts), closed_form(parts), times=[0, 0.3, 0.9, 10, 1000])


@pytest.mark.parametrize(
    "parts",
    [
        [ol.Series([ERLANG, ol.Fixed(5)]), ol.Series([ol.Exponential(3), ol.Fixed(1.5)])],
        [ol.Series([ERLANG, ol.Fixed(5)]), ol.Gamma(0.5, 3)],
        [discrete({0: 0.2, 1: 0.5, 4: 0.3}), ERLANG],
    ],
    ids=repr,
)
def test_parts_with_atoms_inside(parts):
    assert_tails(ol.Sum(parts), closed_form(parts), 1e-6, [1, 1.5, 4, 5, 5.001])


@pytest.mark.parametrize("life", [ol.Weibull(2.2, 12_000), ol.Lognormal(0, 1.5)], ids=repr)
def test_like_parts_are_cold_standby(life):
    row = ol.ColdStandby(life, spares=4)
    for total in ol.Sum([life] * 5), ol.Sum([ol.Sum([life] * 2), ol.ColdStandby(life, spares=2)]):
        assert_tails(total, lambda t: (row.cdf(t), row.sf(t)))


@pytest.mark.parametrize("width", [1e-3, 2, 500])
@pytest.mark.parametrize("order", [1, -1])
def test_a_bounded_part_and_an_unbounded_one(width, order):
    total, other = ol.Sum([stats.uniform(0, width), ERLANG][::order]), GammaTerms.of(ERLANG)
    later = other + GammaTerms.of(ol.Fixed(width))

    @mp.workdps(exact.DIGITS)
    def tails(t):
        cdf = (other.integrated_cdf(t) - later.integrated_cdf(t)) / exact.to_mp(
            exact.written(width)
        )
        return cdf, 1 - cdf

    assert_tails(total, tails, 1e-6, [width, width * 1.001])


def test_bounded_parts_of_unlike_widths():
    widths = [1, 0.25, 7]

    @mp.workdps(exact.DIGITS)
    def tails(t):
        corners = (c for size in range(4) for c in itertools.combinations(widths, size))
        cdf = mp.fsum((-1) ** len(c) * max(mp.mpf(t) - sum(c), 0) ** 3 for c in corners)
        cdf /= 6 * math.prod(widths)
        return cdf, 1 - cdf

    total = ol.Sum([stats.uniform(0, width) for width in widths])
    assert total.support() == (0, 8.25)
    assert_tails(total, tails, 1e-6, [0.25, 1.1, 1.25, 7.1, 8.24])


def test_a_sum_is_a_life():
    system = ol.ColdStandby(ol.Sum([ol.Gamma(0.5, 3), ol.Gamma(1.5, 3)]), operating=3, spares=4)
    assert_tails(system, exact.cold_tails(ol.ColdStandby(ERLANG, operating=3, spares=4)))
