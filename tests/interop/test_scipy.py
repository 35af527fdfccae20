import math
import pickle
import subprocess
import sys
import warnings

import mpmath as mp
import numpy as np
import pytest
import scipy
from checks import close
from scipy import integrate, special, stats

import outlast as ol


def test_families_that_we_have_become_ours():
    assert ol.as_distribution(stats.weibull_min(2, 1, 3)) == ol.Weibull(2, 3, shift=1)
    assert ol.as_distribution(stats.gamma(a=2, scale=3)) == ol.Gamma(2, 3)
    assert ol.as_distribution(stats.expon(scale=3)) == ol.Exponential(3)
    assert ol.as_distribution(stats.lognorm(0.5, scale=math.e)) == ol.Lognormal(1, 0.5)


def test_a_tail_that_scipy_takes_from_the_other_is_right():
    distribution, t = ol.as_distribution(stats.fisk(3)), np.array([10, 1e5, 1e19, 1e60])
    assert distribution.sf(t) == close(1 / (1 + t**3))
    assert distribution.hazard(t) == close(3 * t**2 / (1 + t**3), 1e-7)


class _DensityOnly(stats.rv_continuous):
    def _pdf(self, x):
        return x * np.exp(-x)


def test_a_distribution_given_by_its_density_alone():
    distribution, t = ol.as_distribution(_DensityOnly(a=0)()), np.array([1e-20, 0.5, 3, 120])
    assert distribution.cdf(t) == close(ol.Gamma(2, 1).cdf(t))
    assert distribution.sf(t) == close(ol.Gamma(2, 1).sf(t))


def test_both_ends_of_a_bounded_distribution():
    distribution = ol.as_distribution(stats.beta(0.5, 6, loc=2, scale=4))
    with mp.workdps(40):
        assert distribution.cdf(2 + 2**-40) == close(float(mp.betainc(0.5, 6, 0, 2**-42, True)))
        assert distribution.sf(6 - 2**-28) == close(float(mp.betainc(6, 0.5, 0, 2**-30, True)))


def test_a_histogram_with_a_gap():
    frozen = stats.rv_histogram(([3, 0, 5, 2], [0, 1, 2, 4, 5]), density=False)()
    distribution, t = ol.as_distribution(frozen), np.linspace(0.1, 4.9, 25)
    assert distribution.cdf(t) == close(frozen.cdf(t))
    assert ol.ColdStandby(distribution, spares=2).mean() == close(3 * frozen.mean(), 1e-6)


def test_a_normal_five_deviations_above_zero_is_conditioned_on_being_positive():
    distribution = ol.as_distribution(stats.norm(5, 1))
    assert distribution.support() == (0, math.inf)
    with mp.workdps(60):
        for t in (1e-20, 0.01, 4.0):
            expected = (mp.ncdf(mp.mpf(t) - 5) - mp.ncdf(-5)) / mp.ncdf(5)
            assert distribution.cdf(t) == close(float(expected))
        assert distribution.mean() == close(float(5 + mp.npdf(5) / mp.ncdf(5)))


def test_heavy_tails_have_infinite_moments():
    distribution = ol.as_distribution(stats.pareto(2))
    assert (distribution.mean(), distribution.var(), distribution.moment(3)) == (
        close(2),
        math.inf,
        math.inf,
    )
    assert ol.as_distribution(stats.pareto(1.01)).mean() == close(101)
    # Both positions must hold a very long life, so the system's tail has twice the power.
    system = ol.ColdStandby(distribution, operating=2, spares=0)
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
        (stats.vonmises(4, 10), ValueError, "life is no distribution on the line.*vonmises_line"),
        (stats.levy_stable(1, 1, 100, 5), ValueError, "does not follow loc and scale.*S0"),
        (stats.poisson(3, loc=-1), ValueError, "life has probability 0.0498 below zero"),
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


class _CdfOnly(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - np.exp(-((x / 1000) ** 2))


class _BothTails(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-(x**2))

    def _sf(self, x):
        return np.exp(-(x**2))


def test_a_tail_that_ends_in_rounding_is_not_a_heavy_one():
    distribution, ours = ol.as_distribution(_CdfOnly(a=0)), ol.Weibull(2, 1000)
    assert (distribution.mean(), distribution.var()) == close((ours.mean(), ours.var()))
    assert ol.RepairablePair(distribution, 200).mean() == close(
        ours.mean() * (1 + 1 / ours.cdf(200))
    )
    assert ol.ColdStandby(distribution, spares=2).mean() == close(3 * ours.mean())
    with pytest.warns(ol.AccuracyWarning):
        distribution.sf(7000)
    skewed = stats.jf_skew_t(8, 4, 1000, 100) if hasattr(stats, "jf_skew_t") else None
    assert skewed is None or ol.as_distribution(skewed).mean() == close(1142.478014)
    mean = math.sqrt(math.pi / 2) * math.log(2)
    assert ol.ColdStandby(stats.kstwobign(), spares=2).mean() == close(3 * mean)


def test_two_good_tails_need_no_density():
    distribution, ours, t = (
        ol.as_distribution(_BothTails(a=0)),
        ol.Weibull(2, 1),
        np.array([1e-20, 1, 11]),
    )
    assert (distribution.cdf(t), distribution.sf(t)) == (close(ours.cdf(t)), close(ours.sf(t)))
    assert distribution.hazard(t) == close(ours.hazard(t), 1e-6)


class _Distant(stats.rv_continuous):
    """A bump on (0, 2), then a gap, and one unit in a million near 1,000."""

    def _pdf(self, x):
        return (1 - 1e-6) * stats.beta.pdf(x, 3, 3, 0, 2) + 1e-6 * stats.norm.pdf(x, 1000, 10)

    def _cdf(self, x):
        return (1 - 1e-6) * stats.beta.cdf(x, 3, 3, 0, 2) + 1e-6 * stats.norm.cdf(x, 1000, 10)


def test_a_gap_is_neither_an_end_nor_noise():
    distribution = ol.as_distribution(_Distant(a=0))
    assert (distribution.support()[1], distribution.sf(500)) == (math.inf, close(1e-6))
    assert distribution.mean() == close(1 - 1e-6 + 1e-3)


class _Counted(stats.rv_continuous):
    """Gamma(2, 1), whose density has relative noise of the given size."""

    values = 0

    def _argcheck(self, noise):
        return noise >= 0

    def _pdf(self, x, noise):
        type(self).values += x.size
        return x * np.exp(-x) * (1 + noise * np.sin(1e15 * np.log(x)))

    def _cdf(self, x, noise):
        type(self).values += x.size
        return special.gammainc(2, x)


@pytest.mark.parametrize(
    ("noise", "max_values"),
    [(0, 4000), (1e-12, 6000), (1e-8, 20_000), (1e-3, 40_000), (0.9, 40_000)],
)
def test_few_values_are_asked_for_and_noise_is_warned_of(noise, max_values, monkeypatch):
    monkeypatch.setattr(_Counted, "values", 0)
    distribution, ours = ol.as_distribution(_Counted(a=0)(noise)), ol.Gamma(2, 1)
    for t in np.geomspace(1e-20, 130, 60):
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = distribution.cdf(t), distribution.sf(t)
        assert (caught and noise > 1e-9) or found == close((ours.cdf(t), ours.sf(t)))
    assert _Counted.values < max_values


class _Steps(stats.rv_continuous):
    def _pdf(self, x):
        return np.where(x < 0.3, 2, np.where(x < 0.8, 0.6, 0.5))


def test_a_density_alone_may_have_jumps():
    distribution, t = ol.as_distribution(_Steps(a=0, b=1)), np.linspace(0.01, 0.99, 50)
    assert distribution.cdf(t) == close(np.interp(t, [0, 0.3, 0.8, 1], [0, 0.6, 0.9, 1]))


class _Peaks(stats.rv_continuous):
    """Lognormal peaks, two of them narrow, small and far from the first."""

    parts = ol.Mixture(
        [ol.Lognormal(0, 0.5), ol.Lognormal(-4, 0.01), ol.Lognormal(7, 0.02)],
        [1 - 1e-4 - 1e-10, 1e-4, 1e-10],
    )

    def _pdf(self, x):
        return self.parts.pdf(x)

    def _cdf(self, x):
        return self.parts.cdf(x)


def test_narrow_peaks_are_found():
    distribution, t = ol.as_distribution(_Peaks(a=0)), np.geomspace(1e-3, 2000, 200)
    assert distribution.cdf(t) == close(_Peaks.parts.cdf(t))
    assert distribution.sf(t) == close(_Peaks.parts.sf(t))


def test_a_support_that_scipy_states_too_wide():
    distribution = ol.as_distribution(stats.pearson3(2.4, 968, 484))
    ours = ol.Gamma(4 / 2.4**2, 484 * 1.2, shift=968 - 484 / 1.2)
    assert distribution.support() == close(ours.support(), 1e-14)
    assert ol.RepairablePair(distribution, 663).mean() == close(968 * (1 + 1 / ours.cdf(663)))
    assert ol.as_distribution(stats.pearson3(-1, 968, 40)).support() == close((0, 1048), 1e-12)


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (stats.ncf(15.2, 30.7, 0.675, 0, 3.67), stats.uniform(3, 1e-3)),
        (stats.expon(scale=3000), stats.beta(13.5, 23.2, 0, 1000)),
        *((stats.triang(c, 0, 900), stats.beta(1 + 9 * c, 7, 0, 700)) for c in (0.1, 0.5, 0.97)),
        *((stats.beta(a, 4.4, 0, 900), stats.triang(0.3, 20, 300)) for a in (0.7, 2.6, 19)),
    ],
)
def test_pairs_with_bounded_times_are_right_and_quiet(life, repair):
    mode = [life.kwds.get("scale", 900) * life.args[0]] if life.dist.name == "triang" else []
    points = [x for x in (*mode, 110) if repair.support()[0] < x < repair.support()[1]]
    late = integrate.quad(
        lambda r: life.cdf(r) * repair.pdf(r),
        *repair.support(),
        points=points or None,
        epsabs=0,
        epsrel=1e-11,
    )[0]
    assert ol.RepairablePair(life, repair).mean() == close(life.mean() * (1 + 1 / late))


@pytest.mark.parametrize("frozen", [stats.norm(24, 6), stats.logistic(24, 6), stats.t(5, 24, 6)])
def test_the_advice_for_mass_below_zero_works(frozen):
    if frozen.dist.name != "norm" and not hasattr(stats, "truncate"):
        pytest.skip("needs SciPy 1.15")
    with pytest.raises(ValueError, match=r"repair has probability .* below zero") as refusal:
        ol.RepairablePair(ol.Exponential(900), frozen)
    repair = eval(str(refusal.value).partition(", use ")[2], {"scipy": scipy})
    pair = ol.RepairablePair(ol.Exponential(900), repair)
    assert pair.repair.sf(30) == close(frozen.sf(30) / frozen.sf(0))
    assert pair.mean() > 900


class _Changeable(stats.rv_continuous):
    rate = 1.0

    def _pdf(self, x):
        return self.rate * np.exp(-self.rate * x)


def test_no_foreign_object_goes_into_a_pickle(monkeypatch):
    histogram = stats.rv_histogram(([3, 5, 2], [0, 1, 2, 4]), density=False)
    distributions = [
        ol.as_distribution(x) for x in (_Changeable(a=0), histogram, stats.fisk(3, 1, 2))
    ]
    means, stored = (
        [distribution.mean() for distribution in distributions],
        pickle.dumps(distributions),
    )
    monkeypatch.setattr(_Changeable, "rate", 5.0)
    assert [distribution.mean() for distribution in pickle.loads(stored)] == close(means)
    assert b"scipy.stats._" not in stored


def test_importing_does_not_load_scipy_stats():
    code = "import sys, outlast; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
