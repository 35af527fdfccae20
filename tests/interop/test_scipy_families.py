"""Every continuous family of SciPy goes through the conformance suite, and keeps SciPy's values."""

import functools
import math
import warnings

import pytest
from checks import close
from core import test_conformance as conformance
from scipy import stats
from scipy.stats._distr_params import distcont

import outlast as ol

SHAPES = dict(reversed(distcont))
# SciPy takes a millisecond or more for one value of these, and a table needs a million.
TOO_SLOW = {"ksone", "kstwo", "levy_stable", "studentized_range", "irwinhall"}
NO_LIFE = {"vonmises"}
NAMES = sorted(SHAPES.keys() - TOO_SLOW - NO_LIFE)
# The power of the tail, where the suite's quadrature of the first three moments cannot reach.
HEAVY = dict.fromkeys(["alpha", "cauchy", "foldcauchy", "halfcauchy", "kappa3", "landau"], 1)
HEAVY |= {"skewcauchy": 1, "levy": 0.5, "dpareto_lognorm": 1.5, "rel_breitwigner": 3}
HEAVY |= {
    name: SHAPES[name][0] for name in ("fisk", "invgamma", "loglaplace", "lomax", "pareto", "t")
}
HEAVY = {name: power for name, power in HEAVY.items() if name in SHAPES}
# The suite's Gauss rule cannot integrate a density that is infinite at the upper end or has a cusp,
# nor one whose times are rounded, as are those of levy_l once it is moved above 0.
SINGULAR = {"arcsine", "beta", "rdist", "dgamma", "levy_l"}
# SciPy's own formulas lose a tail to rounding, so results there are promised only a warning.
INEXACT = {"anglit", "cosine", "genhalflogistic", "jf_skew_t", "kstwobign", "rdist"}
INEXACT |= {"cauchy", "skewcauchy"}
CHECKS = [
    conformance.test_tails_sum_to_one_and_match_their_logs,
    conformance.test_tails_are_monotone_also_below_the_floor,
    conformance.test_ends_of_the_support,
    conformance.test_quantiles_invert_both_tails,
    conformance.test_many_quantiles_at_once_agree_with_a_few,
    conformance.test_density_and_atoms_add_up_to_the_cdf,
    conformance.test_hazard_and_log_density_follow_from_the_density,
    conformance.test_moments_agree_with_the_sf,
    conformance.test_draws_follow_the_cdf,
    conformance.test_shapes_of_draws,
    conformance.test_pickle_and_repr_make_the_same_law,
    conformance.test_table_is_the_same_law,
]


@functools.cache
def frozen_and_law(name):
    family, shapes = getattr(stats, name), SHAPES[name]
    with warnings.catch_warnings(action="ignore"):
        low = family.support(*shapes)[0]
        loc = math.ceil(-family.ppf(1e-7, *shapes)) if low == -math.inf else -low
    frozen = family(*shapes, loc=max(loc, 0))
    return frozen, ol.as_distribution(frozen)


@pytest.mark.parametrize("name", NAMES)
def test_conformance(name):
    law = frozen_and_law(name)[1]
    unsuited = {conformance.test_moments_agree_with_the_sf} if name in HEAVY else set()
    unsuited |= (
        {conformance.test_density_and_atoms_add_up_to_the_cdf} if name in SINGULAR else set()
    )
    for check in (check for check in CHECKS if check not in unsuited):
        if name in INEXACT:
            with warnings.catch_warnings(action="ignore", category=ol.AccuracyWarning):
                if check is not conformance.test_table_is_the_same_law:
                    check(law)
        else:
            check(law)


@pytest.mark.parametrize("name", sorted(INEXACT & SHAPES.keys()))
def test_a_tail_that_scipy_cannot_give_is_warned_of(name):
    with pytest.warns(ol.AccuracyWarning):
        conformance.test_tails_are_monotone_also_below_the_floor(frozen_and_law(name)[1])


@pytest.mark.parametrize("name", NAMES)
def test_the_middle_is_scipys(name):
    frozen, law = frozen_and_law(name)
    with warnings.catch_warnings(action="ignore"):
        t, below = frozen.ppf([0.01, 0.2, 0.45, 0.8, 0.99]), frozen.cdf(0)
        expected = frozen.sf(t) / (1 - below), frozen.pdf(t) / (1 - below)
    with warnings.catch_warnings(action="ignore" if name in INEXACT else "error"):
        assert law.sf(t) == close(expected[0], 1e-7)  # some of SciPy's come from a quadrature
        assert law.pdf(t) == close(expected[1])


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"levy_l"}))
def test_as_the_life_of_a_system(name):
    """A spare doubles the mean life, and a repair as long as the median life trebles it."""
    law = frozen_and_law(name)[1]
    with warnings.catch_warnings(action="ignore" if name in INEXACT else "error"):
        assert (law.mean() == math.inf) == (HEAVY.get(name, 2) <= 1)
        assert ol.ColdStandby(law, spares=1).mean() == close(2 * law.mean(), 1e-6)
        assert ol.RepairablePair(law, law.median()).mean() == close(3 * law.mean(), 1e-8)


@pytest.mark.parametrize(("name", "power"), HEAVY.items())
def test_a_heavy_tail_has_the_moments_below_its_power(name, power):
    frozen, law = frozen_and_law(name)
    with warnings.catch_warnings(action="ignore"):
        for order in 1, 2, 3:
            assert law.moment(order) == (
                close(frozen.moment(order), 1e-6) if order < power else math.inf
            )
