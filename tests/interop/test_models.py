"""Each model against its own library's survival function."""

import math
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

import outlast as ol

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    lifelines = pytest.importorskip("lifelines")
    surpyval = pytest.importorskip("surpyval")
    relife = pytest.importorskip("relife.lifetime_models")
    distributions = pytest.importorskip("reliability.Distributions")
    fitters = pytest.importorskip("reliability.Fitters")
    nonparametric = pytest.importorskip("reliability.Nonparametric")
    repyability = pytest.importorskip("repyability")

pytestmark = pytest.mark.filterwarnings(
    "ignore", "error::outlast.AccuracyWarning"
)  # the libraries have warnings of their own
LIVES = 20 + 100 * np.random.default_rng(1).weibull(2, 80)
TIMES = np.array([1.0, 15, 40, 70, 100, 150, 220])


def assert_carried_over(model, survival, t=TIMES):
    distribution = ol.as_distribution(model)
    np.testing.assert_allclose(distribution.sf(t), np.ravel(survival(t)), rtol=1e-8, atol=1e-12)
    assert pickle.loads(pickle.dumps(distribution)).sf(t[3]) == distribution.sf(t[3])
    return distribution


@pytest.mark.parametrize(
    "family", ["Weibull", "Exponential", "LogNormal", "LogLogistic", "GeneralizedGamma"]
)
def test_lifelines(family):
    model = getattr(lifelines, f"{family}Fitter")().fit(LIVES)
    assert_carried_over(model, model.survival_function_at_times)


def test_a_cured_share_never_fails():
    times, failed = np.append(LIVES, [900] * 20), np.arange(100) < 80
    model = lifelines.MixtureCureFitter(lifelines.WeibullFitter()).fit(times, failed)
    distribution = assert_carried_over(model, model.survival_function_at_times)
    assert distribution.sf(math.inf) == pytest.approx(0.2, abs=1e-3)
    assert (distribution.ppf(0.9), distribution.mean()) == (math.inf, math.inf)
    # However long the mission, each further spare is needed with the probability 0.8.
    assert ol.spares_needed(model, mission=1e9, reliability=0.9) == 10


WEIBULL = distributions.Weibull_Distribution(alpha=90, beta=2.5, gamma=10)
GAMMA = distributions.Gamma_Distribution(alpha=30, beta=3, gamma=5)


@pytest.mark.parametrize(
    "model",
    [
        WEIBULL,
        GAMMA,
        distributions.Exponential_Distribution(Lambda=0.02, gamma=12),
        distributions.Lognormal_Distribution(mu=4, sigma=0.6, gamma=3),
        distributions.Loglogistic_Distribution(alpha=80, beta=3, gamma=7),
        distributions.Normal_Distribution(mu=100, sigma=12),
        distributions.Gumbel_Distribution(mu=120, sigma=4),
        distributions.Mixture_Model([WEIBULL, GAMMA], [0.3, 0.7]),
        distributions.Competing_Risks_Model([WEIBULL, GAMMA]),
        distributions.DSZI_Model(WEIBULL, DS=0.8, ZI=0.1),
    ],
    ids=lambda model: model.name,
)
def test_reliability(model):
    assert_carried_over(model, lambda t: model.SF(t, show_plot=False))


def test_a_fitter_of_reliability_stands_for_its_distribution():
    fitter = fitters.Fit_Weibull_2P(LIVES, show_probability_plot=False, print_results=False)
    assert ol.as_distribution(fitter) == ol.Weibull(fitter.beta, fitter.alpha)


@pytest.mark.parametrize(
    ("family", "parameters", "keywords"),
    [
        ("Weibull", [90, 2.5], {}),
        ("Weibull", [90, 2.5], {"gamma": 10, "lfp_p": 0.7}),
        ("Weibull", [90, 2.5], {"f0": 0.1, "lfp_p": 0.9}),
        ("Exponential", [0.02], {"gamma": 4}),
        ("Gamma", [3, 0.04], {"gamma": 4}),
        ("LogNormal", [4, 0.6], {"gamma": 4}),
        ("LogNormal", [4, 0.6], {"hr": 2.5}),
        ("Galton", [4, 0.6], {}),
        ("LogLogistic", [80, 3], {}),
        ("ExpoWeibull", [80, 1.5, 2], {}),
        ("Rayleigh", [60], {}),
        ("GeneralizedGamma", [4.2, 0.5, -0.4], {}),
        ("BirnbaumSaunders", [0.5, 90], {}),
        ("InverseGaussian", [90, 300], {}),
        ("Gompertz", [0.03, 0.002], {}),
        ("Normal", [100, 12], {}),
        ("Logistic", [100, 3], {}),
        ("Gumbel", [120, 4], {}),
        ("GumbelLEV", [80, 20], {}),
        ("Uniform", [10, 160], {}),
    ],
)
def test_surpyval(family, parameters, keywords):
    model = getattr(surpyval, family).from_params(parameters, **keywords)
    assert_carried_over(model, model.sf)


def test_fits_of_surpyval():
    for model in (
        surpyval.Weibull.fit(LIVES, offset=True),
        surpyval.MixtureModel.fit(np.append(LIVES, LIVES / 9), dist=surpyval.Weibull, m=2),
    ):
        assert_carried_over(model, model.sf)


@pytest.mark.parametrize("family", ["Weibull", "Exponential", "Gamma", "Gompertz", "LogLogistic"])
def test_relife(family):
    model = getattr(relife, family)().fit(LIVES)
    assert_carried_over(model, model.sf)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lifelines.WeibullFitter, "fit it first"),
        (relife.Weibull, "fit it first"),
        (lifelines.KaplanMeierFitter, "fit it first"),
        (lambda: lifelines.KaplanMeierFitter().fit(LIVES, timeline=TIMES), "without a timeline"),
        (
            lambda: lifelines.KaplanMeierFitter().fit_interval_censoring([1, 2], [3, 4]),
            "only bounds",
        ),
        (lambda: lifelines.KaplanMeierFitter().fit([1, 2], [0, 0]), "must hold a failure"),
        (lambda: surpyval.Weibull, "is not one of"),
        (lambda: surpyval.Poisson.from_params([3]), "Poisson is not one of"),
        (lambda: surpyval.Weibull.from_params([90, 2], gamma=-30), "below zero"),
        (lambda: distributions.Normal_Distribution(mu=1, sigma=1), "below zero"),
        (lambda: relife.ParametricProportionalHazard(relife.Weibull(2, 1), (0.1,)), "covariates"),
    ],
)
def test_what_cannot_be_carried_over_is_refused(make, reason):
    with pytest.raises(ValueError, match=f"life is a .* cannot be carried over: .*{reason}"):
        ol.ColdStandby(make(), spares=1)


def test_a_changed_convention_is_noticed():
    model = relife.Weibull(2, 0.01)
    model.sf = relife.Weibull(2, 100).sf
    with pytest.raises(ValueError, match="its own survival function differs"):
        ol.as_distribution(model)


def test_our_distributions_are_nodes_of_a_repyability_diagram():
    pumps = ol.ColdStandby(ol.Weibull(2.2, 120), operating=2, spares=2)
    valve, motor = ol.Lognormal(5, 0.4), ol.Gamma(3, 80)
    edges = [("in", "pumps"), ("pumps", "valve"), ("pumps", "motor"), ("valve", "out")]
    nodes = {"pumps": pumps, "valve": valve, "motor": motor}
    diagram = repyability.NonRepairableRBD([*edges, ("motor", "out")], nodes)
    both_down = valve.cdf(TIMES) * motor.cdf(TIMES)
    np.testing.assert_allclose(diagram.sf(TIMES), pumps.sf(TIMES) * (1 - both_down), rtol=1e-12)
    risk = pumps.cdf(TIMES) + pumps.sf(TIMES) * both_down
    np.testing.assert_allclose(diagram.ff(TIMES), risk, rtol=1e-9)
    lives = diagram.random(2000, seed=1)
    assert np.mean(lives > 150) == pytest.approx(diagram.sf(150), abs=0.04)
    assert np.array_equal(lives, diagram.random(2000, seed=1))
    assert diagram.mean() == pytest.approx(np.mean(lives), rel=0.03)


def test_importing_outlast_loads_nothing_optional():
    heavy = "scipy.stats scipy.optimize matplotlib pandas openpyxl dask distributed lifelines "
    heavy += "reliability surpyval relife repyability tqdm"
    program = f"import sys, outlast._cli.main; print(set({heavy.split()}) & set(sys.modules))"
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert output.stdout == "set()\n"


AGES, FAILED = np.array([1.0, 2, 2, 2, 3, 5]), np.array([1, 1, 1, 0, 1, 0])
QUIET = {"show_plot": False, "print_results": False}
PRODUCT_LIMIT = [1, 5 / 6, 5 / 6, 1 / 2, 1 / 4, 1 / 4, 1 / 4]


def exp_of_hazards(at_two):
    return np.exp(-np.cumsum([0, 1 / 6, 0, at_two, 1 / 2, 0, 0]))


ESTIMATES = {
    "lifelines": (lambda: lifelines.KaplanMeierFitter().fit(AGES, FAILED), PRODUCT_LIMIT),
    "surpyval": (lambda: surpyval.KaplanMeier.fit(AGES, 1 - FAILED), PRODUCT_LIMIT),
    "reliability": (
        lambda: nonparametric.KaplanMeier([1, 2, 2, 3], [2, 5], **QUIET),
        PRODUCT_LIMIT,
    ),
    "lifelines-hazard": (
        lambda: lifelines.NelsonAalenFitter().fit(AGES, FAILED),
        exp_of_hazards(1 / 5 + 1 / 4),
    ),
    "surpyval-hazard": (lambda: surpyval.NelsonAalen.fit(AGES, 1 - FAILED), exp_of_hazards(2 / 5)),
    "surpyval-ties": (
        lambda: surpyval.FlemingHarrington.fit(AGES, 1 - FAILED),
        exp_of_hazards(1 / 5 + 1 / 4),
    ),
    "reliability-hazard": (
        lambda: nonparametric.NelsonAalen([1, 2, 2, 3], [2, 5], **QUIET),
        exp_of_hazards(1 / 5 + 1 / 4),
    ),
}


@pytest.mark.parametrize("name", ESTIMATES)
def test_an_estimate_that_ends_above_zero_warns_and_keeps_its_steps(name):
    make, expected = ESTIMATES[name]
    with pytest.warns(ol.DataWarning, match=r"% of the units alive at its last time, 5,.*hopeful"):
        life = ol.as_distribution(make())
    np.testing.assert_allclose(life.sf([0.9, 1, 1.9, 2, 3, 5, math.inf]), expected, 1e-12)


def test_turnbulls_estimate():
    model = surpyval.Turnbull.fit([[1, 2], [2, 4], [3, 5], [6, 6]])
    t = np.arange(0.5, 6.1, 0.25)
    np.testing.assert_allclose(ol.as_distribution(model).sf(t), model.sf(t), 1e-11)
