"""What is left of a life with atoms or mass at infinity, at a given age and in the steady state."""

import math

import numpy as np
import pytest
from checks import assert_sample_follows, close
from irregular_distributions import Train
from scipy import integrate, stats

import outlast as ol
from outlast._compose.equilibrium import Equilibrium
from outlast._compose.residual import Residual

WEAR = ol.Weibull(2.2, 1)
LIVES = {
    "limited": ol.Series([WEAR, ol.Fixed(0.9)]),
    "dead-on-arrival": ol.Mixture([ol.Fixed(0), ol.Weibull(0.5, 1)], [0.2, 0.8]),
    "atoms-inside": ol.Mixture([ol.Fixed(0.3), ol.Fixed(0.9), WEAR], [0.2, 0.3, 0.5]),
    "gap": ol.Mixture([ol.Fixed(0.2), stats.uniform(1, 2)], [0.5, 0.5]),
    "discrete": ol.Mixture(map(ol.Fixed, [0, 0.3, 0.9, 1.7]), [0.1, 0.2, 0.3, 0.4]),
    "immune": ol.Mixture([WEAR, ol.Fixed(0.9), ol.Never()], [0.5, 0.2, 0.3]),
}
# A hot standby of one unit is that unit, and hides its parts.
FORMS = {"parts": lambda life: life, "opaque": lambda life: ol.HotStandby(life, spares=0)}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("age", [0.0, 0.3, 0.7])
@pytest.mark.parametrize("name", LIVES)
def test_the_residual_life_is_the_life_given_survival(name, age, form):
    life = LIVES[name]
    left, atoms = Residual(FORMS[form](life), age), life._atoms()[life._atoms() > age]
    t = np.array([0.013, 0.11, 0.45, 1.234, 2.9, math.inf])
    assert left.sf(t) == close(life.sf(t + age) / life.sf(age))
    assert (left.cdf([-1, 0]) == 0).all()
    np.testing.assert_array_equal(left._atoms(), atoms - age)
    assert left.sf(atoms - age) == close(life.sf(atoms) / life.sf(age))
    before = life.sf(np.nextafter(atoms, 0)) / life.sf(age)
    assert left.sf(np.nextafter(atoms - age, 0)) == close(before)
    assert left.cdf(left.support()[0] + 1e-3) > 0
    assert_sample_follows(left, left.rvs(2000, 1))
    if life._is_defective():
        assert left.mean() == math.inf
    else:
        assert left.mean() == close(integral_of_sf(life, age, math.inf) / life.sf(age))


def integral_of_sf(life, start, stop):
    inner = [x for x in [*life._atoms(), 1, 3] if start < x < stop]
    edges = [start, *sorted(inner), stop]
    return sum(
        integrate.quad(life.sf, *edges[i : i + 2], epsabs=0, epsrel=1e-11)[0]
        for i in range(len(edges) - 1)
    )


def test_a_small_jump_is_counted_or_warned_of():
    life = ol.Mixture([ol.Exponential(1), ol.Fixed(1 + 2**-50)], [1, 1e-15])
    expected = 2**-49 + 1e-15 * math.e
    assert Residual(life, 1.0).cdf(2**-49) == close(expected)
    with pytest.warns(ol.AccuracyWarning):
        Residual(FORMS["opaque"](life), 1.0).cdf(2**-49)


def test_a_plateau_costs_no_digits():
    life = ol.Mixture([ol.Exponential(1), ol.Never()], [0.5, 0.5])
    assert Residual(life, 100.0).cdf(math.inf) == close(math.exp(-100))
    dead_on_arrival = Residual(LIVES["dead-on-arrival"], 0.0)
    assert dead_on_arrival.cdf(1e-100) == close(1e-50)


def test_a_unit_past_the_last_failure_never_fails():
    left = Residual(ol.Mixture([ol.Fixed(1), ol.Never()], [0.5, 0.5]), 1.0)
    assert (left.support(), left.cdf(math.inf)) == ((math.inf, math.inf), 0)
    assert (left.rvs(5, 1) == math.inf).all()


def test_jumps_that_recur_count_past_those_listed():
    life, t = Train(0.7, 1e-3, 0.5), np.array([0.1, 0.8, 5])
    assert Residual(life, 700.2).sf(t) == close(life.sf(700.2 + t) / life.sf(700.2))
    assert Residual(life, 700.2)._periods() == (0.7,)


@pytest.mark.parametrize("name", [name for name in LIVES if name != "immune"])
def test_the_equilibrium_distribution_integrates_the_sf(name):
    life = LIVES[name]
    steady, mean = Equilibrium(life), life.mean()
    for t in 1e-50, 1e-9, 0.25, 0.3, 0.899, 1.5:
        assert steady.cdf(t) == close(integral_of_sf(life, 0, t) / mean)
        assert steady.sf(t) == close(integral_of_sf(life, max(t, 1e-20), math.inf) / mean)
    assert steady.pdf(0.25) == close(life.sf(0.25) / mean, 1e-6)
    assert steady.mean() == close(life.moment(2) / (2 * mean))
    inner = life._atoms()[(life._atoms() > 0) & (life._atoms() < life.support()[1])]
    assert np.isin(inner, steady._kinks()).all()


def test_the_equilibrium_distribution_of_many_atoms():
    times = np.sort(np.random.default_rng(1).weibull(2, 150))
    steady = Equilibrium(ol.Mixture(map(ol.Fixed, times), [1 / 150] * 150))
    t = np.concatenate([[1e-40], times[:-1], np.linspace(0.001, times[-1] - 1e-5, 500)])
    assert steady.cdf(t) == close(np.minimum.outer(t, times).sum(axis=1) / times.sum())
    assert steady.sf(t) == close(np.maximum(times - t[:, None], 0).sum(axis=1) / times.sum())
    assert steady.ppf(steady.cdf(t[:-1])) == close(t[:-1])
