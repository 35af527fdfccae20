"""The vectorized draws against the ordinary simulation, and against a closed form."""

import numpy as np
import pytest
import scipy

import outlast as ol
from outlast._renewal.uncertain_positions import checked_positions
from outlast._standby.uncertain_simulation import simulate_uncertain

DATA = ol.LifeData(
    [310, 640, 820, 1100, 1500, 900], failed=[1, 1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 1, 10]
)


class TwoLives(ol.Posterior):
    """Each system has one of two lives, so that ordinary systems give the answer."""

    SHAPES, SCALES = np.array([0.7, 2.5]), np.array([3.0, 1.0])

    def __init__(self, make):
        self._set(make=make)

    @property
    def _typical(self):
        return self.make(1, 1)

    def _draw(self, generator, count):
        which = generator.integers(2, size=count)
        return self.SHAPES[which], np.log(self.SCALES[which])


def lognormal(shape, scale):
    return ol.Lognormal(np.log(scale), shape)


@pytest.mark.parametrize("make", [ol.Weibull, ol.Gamma, lognormal])
@pytest.mark.parametrize(
    ("count", "ages", "limit", "switch"),
    [
        (3, None, None, 0.8),
        (3, [0, 0.5, 2], 1.5, 1),
        (3, "steady", None, 1),
        (3, "steady", 1.2, 1),
        (500, 0.4, None, 1),
        (2, 900, None, 1),
    ],
    ids=str,
)
def test_draws_agree_with_ordinary_systems(make, count, ages, limit, switch):
    life, generator = TwoLives(make), np.random.default_rng(1)
    positions = checked_positions(life, count, ages, "operating", life_limit=limit)
    drawn = simulate_uncertain(positions, 3, switch, generator, 20_000)
    options = {"operating": count, "ages": ages, "life_limit": limit, "switch": switch}
    expected = [
        ol.ColdStandby(make(*pair), spares=3, **options).rvs(10_000, generator)
        for pair in zip(life.SHAPES, life.SCALES, strict=True)
    ]
    samples = drawn.round(12), np.concatenate(expected).round(12)
    assert scipy.stats.ks_2samp(*samples).pvalue > 1e-3


def test_all_units_share_the_drawn_life():
    """With an exponential life the count is negative binomial."""
    positions = checked_positions(ol.posterior(DATA, "exponential"), 4, None, "operating")
    drawn = simulate_uncertain(positions, 6, 1.0, np.random.default_rng(2), 50_000)
    exact = scipy.stats.betaprime(7, 5, scale=13_370 / 4)
    assert scipy.stats.kstest(drawn, exact.cdf).pvalue > 1e-3
