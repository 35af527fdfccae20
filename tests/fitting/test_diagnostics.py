"""Where a fit says that it should not be believed, and where it keeps quiet."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

import outlast as ol


def censored(lives, watched):
    return ol.LifeData(np.minimum(lives, watched), failed=lives < watched)


def warnings_of(data, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ol.DataWarning)
        ol.fit(data, *arguments)
    return " ".join(str(found.message) for found in caught)


def test_a_bound_that_the_data_do_not_set():
    times, entry = np.array([1500, 1900, 2600, 3000]), np.array([1000, 1100, 900, 1500])
    found = ol.fit(ol.LifeData(times, failed=[1, 1, 1, 0], entry=entry), "lognormal")
    assert found.intervals["sigma"][1] == math.inf
    # As sigma grows, the tail that is seen becomes Pareto's, which these data do not rule out.
    power = 3 / np.log(times / entry).sum()
    limit = np.log(power / times[:3]).sum() - 3
    assert found.log_likelihood - limit < stats.chi2(1).ppf(0.95) / 2


def test_only_a_share_ever_fails():
    lives = np.append(100 * np.random.default_rng(0).weibull(2, 12), np.full(88, math.inf))
    said = warnings_of(censored(lives, 5000))
    assert "only a share of the units may ever fail" in said
    assert "all extrapolation" in said


def test_two_populations_and_the_wrong_family():
    generator = np.random.default_rng(1)
    assert "plainly do not" in warnings_of(generator.weibull(4, 50) * np.repeat([1, 10], 25))
    assert "plainly do not" in warnings_of(generator.weibull(4, 50), "exponential")
    ends = np.array([0, 1, 2, 3, 4, math.inf])
    assert "plainly do not" in warnings_of(
        ol.LifeData(ends[:-1], upper=ends[1:], counts=[60, 1, 1, 60, 9])
    )


def test_data_that_see_only_the_oldest():
    lives = ol.Weibull(2, 1).isf(np.random.default_rng(2).uniform(0, math.exp(-9), 40))
    with pytest.warns(ol.DataWarning, match="units fail before 3, the least age"):
        ol.fit(ol.LifeData(lives, entry=3), shape=2)


def inspected_once(lives, generator):
    seen = generator.choice([0.3, 0.6, 1, 1.5], lives.size)
    return ol.LifeData(np.where(lives < seen, 0, seen), upper=np.where(lives < seen, seen, np.inf))


def entering_late(lives, generator):
    entry = generator.uniform(0, 1, lives.size)
    return ol.LifeData(lives[lives > entry], entry=entry[lives > entry])


@pytest.mark.parametrize(
    "observed",
    [
        lambda lives, generator: censored(lives, generator.uniform(0, 3, lives.size)),
        lambda lives, generator: np.maximum(np.round(6 * lives), 0.5),
        inspected_once,
        entering_late,
    ],
)
def test_the_right_family_seldom_draws_a_warning(observed):
    generator = np.random.default_rng(3)
    samples = (observed(generator.weibull(2, size), generator) for size in [40, 80, 400] * 10)
    assert sum(bool(warnings_of(data)) for data in samples) <= 1


def test_the_command_says_so_too(run, tmp_path):
    (tmp_path / "a.csv").write_text("hours,status,count\n50,F,2\n80,F,5\n120,F,4\n5000,S,90\n")
    assert "all extrapolation" in run(f"fit '{tmp_path / 'a.csv'}'")[2]
