"""Strengths with atoms, with mass at infinity, or with a period."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import pytest
from bundle_oracles import by_daniels, by_plain_walk
from checks import assert_sample_follows, close
from oracles import smaller_tail_error, times_across
from scipy import stats

import outlast as ol
from outlast._kernels.tables.saved import SavedTable

FIBER = ol.Weibull(5, 1)
STRENGTHS = {
    "damaged": ol.Mixture([ol.Fixed(0), FIBER], [0.1, 0.9]),
    "capped": ol.Series([FIBER, ol.Fixed(0.7)]),
    "inner": ol.Mixture([FIBER, ol.Fixed(0.7)], [0.7, 0.3]),
    "first": ol.Mixture([ol.Fixed(0.5), ol.Weibull(0.6, 1, shift=0.5)], [0.2, 0.8]),
    "discrete": ol.Mixture([ol.Fixed(0.3), ol.Fixed(0.5), ol.Fixed(0.9)], [0.2, 0.4, 0.4]),
    "unbreakable": ol.Mixture([FIBER, ol.Never()], [0.999, 0.001]),
    "all": ol.Mixture([ol.Fixed(0), FIBER, ol.Fixed(0.8), ol.Never()], [0.1, 0.6, 0.299, 0.001]),
}
each_strength = pytest.mark.parametrize("strength", STRENGTHS.values(), ids=STRENGTHS)


def by_curve(function, loads):
    return function(np.tile(loads, 101))[: len(loads)]


def enumerated(values, weights, fibers):
    """The probability of each strength of the bundle, in exact arithmetic."""
    masses = Counter()
    for chosen in combinations_with_replacement(range(len(values)), fibers):
        load = max(Fraction(values[j]) * (fibers - i) / fibers for i, j in enumerate(chosen))
        mass = Fraction(math.factorial(fibers))
        for j, times in Counter(chosen).items():
            mass *= Fraction(weights[j]) ** times / math.factorial(times)
        masses[float(load)] += mass
    loads = sorted(masses)
    return np.array(loads), np.array([masses[load] for load in loads])


@pytest.mark.parametrize("fibers", [1, 2, 3, 7, 12])
@pytest.mark.parametrize(
    ("values", "weights"),
    [
        (["1", "2"], ["0.5", "0.5"]),
        (["0", "0.1", "0.3", "0.4"], ["0.1", "0.2", "0.3", "0.4"]),
        (["0.3333333333333333", "1", "7e20"], ["0.9", "0.0999", "0.0001"]),
    ],
)
def test_a_discrete_strength_against_enumeration(values, weights, fibers):
    strength = ol.Mixture([ol.Fixed(float(x)) for x in values], [float(w) for w in weights])
    bundle, (loads, masses) = ol.Bundle(strength, fibers), enumerated(values, weights, fibers)
    reached = np.append(0, np.cumsum(masses))
    cdf, sf = reached.astype(float), (1 - reached).astype(float)
    table = bundle.tabulate()
    in_c = SavedTable(table._saved.content)
    for x, part in (loads, slice(1, None)), (np.nextafter(loads, -1), slice(-1)):
        for upper, name, expected in (False, "cdf", cdf[part]), (True, "sf", sf[part]):
            assert getattr(bundle, name)(x) == close(expected)
            assert by_curve(getattr(bundle, name), x) == close(expected)
            assert in_c.tail(x, upper) == close(expected)
    is_clear = masses.astype(float) > 1e-8 * np.minimum(cdf, sf)[1:]
    for inverse, tail in (bundle.ppf, cdf[1:]), (bundle.isf, sf[1:]):
        chosen = is_clear & (tail < 0.999)
        assert inverse(tail[chosen]).tolist() == loads[chosen].tolist()
    mean = masses @ [Fraction(x) for x in loads]
    variance = masses @ [(Fraction(x) - mean) ** 2 for x in loads]
    assert [bundle.mean(), bundle.var()] == close([float(mean), float(variance)])
    assert table.moment(3) == close(masses.astype(float) @ loads**3)
    assert not bundle.pdf(loads * 1.01).any()
    assert np.isin(bundle.rvs(500, random_state=0), loads).all()


@each_strength
@pytest.mark.parametrize("fibers", [6, 200])
def test_walks_and_curves_against_other_routes(strength, fibers):
    bundle = ol.Bundle(strength, fibers)
    loads = times_across(bundle, (1e-58, 1e-9, 0.3))
    loads = np.outer(loads, [1 - 1e-5, 1 + 1e-5]).ravel()  # the other routes know no rule for ties
    oracle = by_daniels if fibers < 30 else by_plain_walk
    cdf, sf = np.array([oracle(strength, fibers, load) for load in loads], float).T
    inside = np.minimum(cdf, sf) > 1e-60
    for tail, expected in (bundle.cdf, cdf[inside]), (bundle.sf, sf[inside]):
        assert tail(loads[inside]) == close(expected)
        assert by_curve(tail, loads[inside]) == close(expected)
    assert_sample_follows(bundle, bundle.rvs(3000, random_state=1))


@each_strength
def test_a_saved_chain_is_right_at_and_beside_each_jump(strength):
    bundle, chain = ol.Bundle(strength, 5), ol.BundleChain(strength, 5, 3)
    loads = np.append(bundle._atoms(), [0.45, 0.61, math.inf])
    loads = np.concatenate([loads, np.nextafter(loads, 0)])
    expected = -np.expm1(3 * bundle.logsf(loads))
    assert SavedTable(chain.tabulate()._saved.content).tail(loads, False) == close(expected)
    assert_sample_follows(chain, chain.rvs(3000, random_state=2))


@pytest.mark.parametrize("name", ["inner", "discrete", "all"])
def test_draws_by_splitting_follow_the_exact_cdf(name):
    bundle = ol.Bundle(STRENGTHS[name], 400)
    sample = bundle.rvs(4000, random_state=4)
    for load in np.sort(sample)[[40, 400, 1200, 2000]]:
        load = min(load, 1e300)
        assert stats.binomtest(int((sample <= load).sum()), 4000, bundle.cdf(load)).pvalue > 1e-6


@pytest.mark.parametrize("fibers", [1000, 10**6, 10**8])
def test_equal_fibres_of_which_some_are_broken_are_binomial(fibers):
    bundle = ol.Bundle(ol.Mixture([ol.Fixed(0), ol.Fixed(3)], [0.25, 0.75]), fibers)
    sound = stats.binom(fibers, 0.75)
    counts = np.rint(sound.mean() + sound.std() * np.array([-12, -1, 0, 3, 12]))
    loads = 3 * counts / fibers
    assert bundle.cdf(loads) == close(sound.cdf(counts))
    assert bundle.sf(loads) == close(sound.sf(counts))
    assert bundle.cdf(np.nextafter(loads, 0)) == close(sound.cdf(counts - 1))
    if fibers == 1000:
        assert [bundle.mean(), bundle.std()] == close([2.25, 3 * sound.std() / fibers])


def test_the_density_and_moments_of_two_capped_fibres():
    # Both fibres must be below 2x, and one below x. From x = 1 on, the cap makes the first sure.
    bundle = ol.Bundle(ol.Series([ol.Exponential(1), ol.Fixed(2)]), 2)

    def sf(x):
        weaker, stronger = -mp.expm1(-x), -mp.expm1(-2 * x) if x < 1 else 1
        return 1 - weaker * (2 * stronger - weaker)

    loads = [0.01, 0.5, 0.999, 1.001, 1.9]
    assert bundle.pdf(loads) == close([-float(mp.diff(sf, x)) for x in loads], 1e-6)
    assert bundle.hazard(1) == close(-float(mp.diff(sf, 1, direction=1) / sf(1)), 1e-6)
    for k in 1, 2, 9:
        expected = mp.quad(lambda x, k=k: k * x ** (k - 1) * sf(x), [0, 1, 2])
        assert bundle.moment(k) == close(float(expected))


def test_jumps_too_small_to_show_cost_nothing():
    """Near its strength, too few fibres of a large bundle are left for the cap to decide."""
    bundle, plain = ol.Bundle(ol.Series([FIBER, ol.Fixed(1)]), 20_000), ol.Bundle(FIBER, 20_000)
    assert bundle._atoms().tolist() == [1]
    assert bundle.ppf([1e-30, 0.5]) == close(plain.ppf([1e-30, 0.5]))


def test_a_moment_feels_a_rare_strong_fibre():
    strength = ol.Mixture([ol.Fixed(1), ol.Fixed(1e60)], [1, 1e-100])
    assert ol.Bundle(strength, 2).var() == close(2e-100 * 0.5e60**2)


@pytest.mark.parametrize("fibers", [1, 30, 10**5])
def test_one_unbreakable_fibre_holds_any_load(fibers):
    bundle = ol.Bundle(STRENGTHS["unbreakable"], fibers)
    loads, fails = np.array([0.62, 5, math.inf]), math.exp(fibers * math.log1p(-0.001))
    assert bundle.cdf(loads) == close(fails * ol.Bundle(FIBER, fibers).cdf(loads))
    assert bundle.mean() == bundle.var() == bundle.ppf(1.0001 * fails) == math.inf


@pytest.mark.parametrize("strength", [ol.Fixed(0), ol.Fixed(2), ol.Never()], ids=repr)
def test_equal_fibres_act_as_one_at_any_size(strength):
    bundle, loads = ol.Bundle(strength, 10**10), [0, 1.9, 2, math.inf]
    for found in bundle, bundle.tabulate():
        assert found.cdf(loads).tolist() == strength.cdf(loads).tolist()
        assert found.median() == found.mean() == found.rvs(random_state=0) == strength.value


@pytest.mark.parametrize("name", ["capped", "discrete"])
def test_past_the_limit_on_jumps_single_loads_and_draws_are_left(name):
    bundle = ol.Bundle(STRENGTHS[name], 10**6)
    for work in bundle.mean, bundle.median, bundle.tabulate, lambda: bundle.cdf(np.ones(101)):
        with pytest.raises(ol.LimitError, match="jumps; use a smooth strength"):
            work()
    sample = bundle.rvs(400, random_state=0)
    assert bundle.cdf(np.median(sample)) == pytest.approx(0.5, abs=0.1)


def test_a_periodic_strength_has_single_loads_and_draws():
    strength = ol.RepairablePair(ol.Weibull(2, 3), 0.5, inspection=1, maintenance=0.1)
    bundle = ol.Bundle(strength, 5)
    sample = bundle.rvs(2000, random_state=0)
    for load in np.quantile(sample, [0.1, 0.5, 0.9]) * 1.00001:
        assert smaller_tail_error(bundle, load, *by_daniels(strength, 5, load)) < 1e-9
        assert stats.binomtest(int((sample <= load).sum()), 2000, bundle.cdf(load)).pvalue > 1e-6
    with pytest.raises(ol.LimitError, match=r"every period.*smooth strength"):
        bundle.mean()
    with pytest.raises(ValueError, match="approximations need a smooth strength"):
        bundle.approx_cdf(1, "normal")


@pytest.mark.parametrize(
    ("name", "flaw"), [("damaged", "an atom at 0"), ("unbreakable", "mass at infinity")]
)
def test_the_approximations_refuse_by_name(name, flaw):
    with pytest.raises(ValueError, match=f"the approximations need .* has {flaw}"):
        ol.BundleChain(STRENGTHS[name], 40, 10).approx_cdf(0.5, "gumbel")
