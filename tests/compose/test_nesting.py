"""Every model as a component of every other, for every method."""

import math
import pickle

import numpy as np
import pytest
from checks import assert_sample_follows, close
from scipy import stats

import outlast as ol

WEAR = ol.Weibull(2, 1000)
MODELS = {
    "mixture": lambda part: ol.Mixture([part, ol.Gamma(2, 400)], [0.7, 0.3]),
    "series": lambda part: ol.Series([part, ol.Exponential(5000)]),
    "weakest": lambda part: ol.WeakestLink(part, 3),
    "hot": lambda part: ol.HotStandby(part, spares=1),
    "cold": lambda part: ol.ColdStandby(part, spares=1),
    "fleet": lambda part: ol.ColdStandby([part, WEAR], ages=[50, 0], spares=2, switch=0.9),
    "pair": lambda part: ol.RepairablePair(part, ol.Exponential(400)),
    "pair's repair": lambda part: ol.RepairablePair(ol.Exponential(2000), part),
    "bundle": lambda part: ol.Bundle(part, 4),
    "chain": lambda part: ol.BundleChain(part, 3, 2),
    "table": lambda part: part.tabulate(),
}
PARTS = {name: make(WEAR) for name, make in MODELS.items()}
PARTS["scipy"] = ol.as_distribution(stats.invgauss(0.5, scale=2000))


@pytest.mark.parametrize("inner", PARTS)
@pytest.mark.parametrize("outer", MODELS)
def test_every_method_works_and_the_draws_follow_the_cdf(outer, inner):
    distribution, probabilities = MODELS[outer](PARTS[inner]), np.array([1e-6, 0.3])
    t = np.append(distribution.ppf(probabilities), distribution.isf(probabilities))
    assert np.append(distribution.cdf(t[:2]), distribution.sf(t[2:])) == close(
        np.tile(probabilities, 2), 1e-7
    )
    assert np.exp([distribution.logcdf(t), distribution.logsf(t)]) == close(
        np.array([distribution.cdf(t), distribution.sf(t)]), 1e-7
    )
    assert distribution.hazard(t) * distribution.sf(t) == close(distribution.pdf(t), 1e-6)
    assert np.exp(distribution.logpdf(t)) == close(distribution.pdf(t), 1e-6)
    assert (
        distribution.support()[0]
        < distribution.interval(0.5)[0]
        < distribution.median()
        < distribution.support()[1]
    )
    assert distribution.moment(2) == close(distribution.var() + distribution.mean() ** 2, 1e-8)
    assert distribution.rvs(random_state=0) > 0
    sample = distribution.rvs((2, 2000), random_state=1, workers=2).ravel()
    assert_sample_follows(distribution, sample)
    assert sample.mean() == pytest.approx(
        distribution.mean(), abs=5 * distribution.std() / math.sqrt(sample.size)
    )
    assert pickle.loads(pickle.dumps(distribution)) == distribution


@pytest.mark.parametrize("inner", PARTS)
def test_what_takes_a_life_takes_every_model(inner):
    life = PARTS[inner]
    mission = life.median()
    spares = ol.spares_needed(life, mission=mission, reliability=0.6)
    kit = ol.optimize_kit([ol.Part("a", life, cost=1)], mission=mission, reliability=0.6)
    row = ol.evaluate_catalog({"life": life, "mission": mission, "target": 0.6})
    assert kit.spares["a"] == row["spares"][0] == spares == 1
    assert row["expected_failures"][0] == close(ol.RenewalProcess(life).mean(mission), 1e-7)


@pytest.mark.parametrize("name", PARTS)
def test_draws_can_be_handed_to_a_kernel(name):
    with np.errstate(all="ignore"):  # as for every private method
        values = PARTS[name]._draw(np.random.default_rng(0), 7)
    assert (values.shape, values.flags.c_contiguous, values.flags.writeable) == ((7,), True, True)
