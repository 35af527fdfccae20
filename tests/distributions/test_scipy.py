import math
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from checks import close
from scipy import stats

import outlast as ol


def test_families_that_we_have_become_ours():
    assert ol.as_distribution(stats.weibull_min(2, 1, 3)) == ol.Weibull(2, 3, shift=1)
    assert ol.as_distribution(stats.gamma(a=2, scale=3)) == ol.Gamma(2, 3)
    assert ol.as_distribution(stats.expon(scale=3)) == ol.Exponential(3)
    assert ol.as_distribution(stats.lognorm(0.5, scale=math.e)) == ol.Lognormal(1, 0.5)


def test_a_tail_that_scipy_takes_from_the_other_is_right():
    law, t = ol.as_distribution(stats.fisk(3)), np.array([10, 1e5, 1e19, 1e60])
    assert law.sf(t) == close(1 / (1 + t**3))
    assert law.hazard(t) == close(3 * t**2 / (1 + t**3), 1e-7)


class _DensityOnly(stats.rv_continuous):
    def _pdf(self, x):
        return x * np.exp(-x)


def test_a_law_given_by_its_density_alone():
    law, t = ol.as_distribution(_DensityOnly(a=0)()), np.array([1e-20, 0.5, 3, 120])
    assert law.cdf(t) == close(ol.Gamma(2, 1).cdf(t))
    assert law.sf(t) == close(ol.Gamma(2, 1).sf(t))


def test_both_ends_of_a_bounded_law():
    law = ol.as_distribution(stats.beta(0.5, 6, loc=2, scale=4))
    with mp.workdps(40):
        assert law.cdf(2 + 2**-40) == close(float(mp.betainc(0.5, 6, 0, 2**-42, True)))
        assert law.sf(6 - 2**-28) == close(float(mp.betainc(6, 0.5, 0, 2**-30, True)))


def test_a_histogram_with_a_gap():
    frozen = stats.rv_histogram(([3, 0, 5, 2], [0, 1, 2, 4, 5]), density=False)()
    law, t = ol.as_distribution(frozen), np.linspace(0.1, 4.9, 25)
    assert law.cdf(t) == close(frozen.cdf(t))
    assert ol.ColdStandby(law, spares=2).mean() == close(3 * frozen.mean(), 1e-6)


def test_a_normal_five_deviations_above_zero_is_conditioned_on_being_positive():
    law = ol.as_distribution(stats.norm(5, 1))
    assert law.support() == (0, math.inf)
    with mp.workdps(60):
        for t in (1e-20, 0.01, 4.0):
            expected = (mp.ncdf(mp.mpf(t) - 5) - mp.ncdf(-5)) / mp.ncdf(5)
            assert law.cdf(t) == close(float(expected))
        assert law.mean() == close(float(5 + mp.npdf(5) / mp.ncdf(5)))


def test_heavy_tails_have_infinite_moments():
    law = ol.as_distribution(stats.pareto(2))
    assert (law.mean(), law.var(), law.moment(3)) == (close(2), math.inf, math.inf)
    assert ol.as_distribution(stats.pareto(1.01)).mean() == close(101)
    # Both positions must hold a very long life, so the system's tail has twice the power.
    system = ol.ColdStandby(law, operating=2, spares=0)
    assert (system.moment(3), system.moment(4)) == (close(4), math.inf)


def test_a_cdf_that_contradicts_its_density_gives_a_warning():
    class Contradictory(stats.rv_continuous):
        def _pdf(self, x):
            return 1.001 * np.exp(-x)

        def _cdf(self, x):
            return -np.expm1(-x)

    with pytest.warns(ol.AccuracyWarning, match="may be off by"):
        ol.ColdStandby(Contradictory(a=0)(), spares=1).sf(3.0)


@pytest.mark.parametrize(
    ("obj", "error", "message"),
    [
        (stats.norm(4, 1), ValueError, "life has probability 3.17e-05 below zero.*truncnorm"),
        (stats.poisson(3), ValueError, "life is a discrete distribution"),
        (stats.weibull_min, TypeError, "frozen"),
        (stats.weibull_min(-1), ValueError, "does not allow"),
        (stats.weibull_min([1, 2]), TypeError, "c of life must be one number"),
        (stats.norm(10, -1), ValueError, "scale of life"),
        (5.0, TypeError, "life must be a distribution"),
    ],
)
def test_refusals(obj, error, message):
    with pytest.raises(error, match=message):
        ol.ColdStandby(obj, spares=1)


def test_importing_does_not_load_scipy_stats():
    code = "import sys, outlast; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
