"""Fits against closed forms, and against SciPy's optimiser on a likelihood written plainly."""

import math
import pickle

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import outlast as ol
from outlast._fitting.selection import select_model_within

FROZEN = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
}
DROP = stats.chi2(1).ppf(0.95) / 2


def parameters(life):
    return (
        (life.sigma, math.exp(life.mu))
        if isinstance(life, ol.Lognormal)
        else (life.shape, life.scale)
    )


def plain_likelihood(data, family, shape, scale):
    life, exact = FROZEN[family](shape, scale), data.times == data.upper
    with np.errstate(all="ignore"):
        spans = np.log(life.sf(data.times) - life.sf(data.upper))
        terms = np.where(exact, life.logpdf(data.times), spans) - life.logsf(data.entry)
    return np.nan_to_num(terms @ data.counts, nan=-math.inf)


def field_data(life, size, seed):
    """Exact, running, left-censored and interval rows, with counts and late entries."""
    rng = np.random.default_rng(seed)
    lives, seen, entry = (life.rvs(size, rng) for _ in range(3))
    entry *= rng.random(size) < 0.3
    lives, seen, entry = (x[lives > entry] for x in (lives, entry + 2 * seen, entry))
    step = life.median() * rng.uniform(0.2, 1, lives.size)
    is_inspected = (rng.random(lives.size) < 0.4) & (lives < seen)
    before = entry + step * np.floor((lives - entry) / step)
    times = np.where(is_inspected, before, np.minimum(lives, seen))
    upper = np.where(is_inspected, before + step, np.where(lives < seen, lives, math.inf))
    return ol.LifeData(times, upper=upper, entry=entry, counts=rng.integers(1, 4, lives.size))


def assert_is_the_top(data, family, found, step=1e-5):
    """A Newton step on the plain likelihood goes nowhere."""
    top = np.array(parameters(found.distribution))
    assert found.log_likelihood == close(plain_likelihood(data, family, *top), 1e-10)
    for direction in np.eye(2):
        low, middle, high = (
            plain_likelihood(data, family, *top * np.exp(k * step * direction)) for k in (-1, 0, 1)
        )
        assert abs(high - low) / 2 < 1e-7 / step * (2 * middle - high - low)


@given(st.sampled_from(list(FROZEN)), log_uniform(0.5, 3), st.integers(0, 1000))
def test_every_kind_of_row_at_once(family, shape, seed):
    data = field_data(FROZEN[family](shape, 50), 60, seed)
    assert_is_the_top(data, family, ol.fit(data, family))


@pytest.mark.parametrize("family", FROZEN)
def test_large_data_are_fitted_as_exactly(family):
    data = field_data(FROZEN[family](1.3, 50), 40_000, 1)
    assert_is_the_top(data, family, ol.fit(data, family))


@pytest.mark.parametrize("family", FROZEN)
def test_intervals_end_where_the_profile_has_dropped(family):
    data = field_data(FROZEN[family](1.5, 50), 25, 3)
    found = ol.fit(data, family)
    top = parameters(found.distribution)
    for held, (name, bounds) in enumerate(found.intervals.items()):
        assert bounds[0] < getattr(found.distribution, name) < bounds[1]
        for bound in np.exp(bounds) if name == "mu" else bounds:

            def loss(x, held=held, bound=bound):
                other = top[1 - held] * math.exp(x)
                return -plain_likelihood(
                    data, family, *([other, bound] if held else [bound, other])
                )

            least = optimize.minimize_scalar(loss, bounds=(-1.5, 1.5), options={"xatol": 1e-8}).fun
            assert found.log_likelihood + least == close(DROP, 1e-7)


def test_closed_forms():
    times, failed = np.array([0, 3, 8, 20, 31.0]), [1, 1, 0, 1, 0]
    found = ol.fit(ol.LifeData(times, failed=failed, entry=[0, 0, 2, 5, 0]), "exponential")
    assert found.distribution.scale == close(55 / 3)
    assert found.aic == close(2 + 6 * (math.log(55 / 3) + 1))
    assert list(found.intervals) == ["scale"]

    logs = ol.fit(times[1:], "Lognormal").distribution
    assert (logs.mu, logs.sigma) == close((np.log(times[1:]).mean(), np.log(times[1:]).std()))
    known = ol.fit(ol.LifeData(times[1:], failed=failed[1:]), shape=2.5).distribution
    assert (known.shape, known.scale) == (2.5, close((np.sum(times**2.5) / 2) ** 0.4))


@pytest.mark.parametrize("family", FROZEN)
@pytest.mark.parametrize("unit", [1e-250, 1e-9, 1e12, 1e250])
def test_five_failures_among_a_hundred_survivors_at_any_scale(family, unit):
    times, rows = (
        np.array([1, 2, 3, 4, 5, 6.0]),
        {"failed": [1] * 5 + [0], "counts": [1] * 5 + [100]},
    )
    plain = ol.fit(ol.LifeData(times, **rows), family)
    assert_is_the_top(ol.LifeData(times, **rows), family, plain)
    shape, scale = parameters(ol.fit(ol.LifeData(unit * times, **rows), family).distribution)
    assert (shape, scale / unit) == close(parameters(plain.distribution), 1e-8)


def test_counts_are_repeated_rows():
    tied = ol.fit(ol.LifeData([10, 20, 30], counts=[500, 1, 2]))
    repeated = ol.fit([10] * 500 + [20, 30, 30])
    assert parameters(tied.distribution) == close(parameters(repeated.distribution))
    assert_is_the_top(ol.LifeData([10, 20, 30], counts=[500, 1, 2]), "weibull", tied)


def test_times_that_differ_in_their_last_digits():
    offsets = np.array([0, 1, 3, 4, 9.0])
    assert ol.fit(1e12 + offsets, "lognormal").distribution.sigma == close(offsets.std() / 1e12)


def test_a_narrow_interval_is_a_time():
    times = np.array([3, 8, 20, 31.0])
    narrow = ol.fit(ol.LifeData(times, upper=times * (1 + 1e-12)))
    assert parameters(narrow.distribution) == close(parameters(ol.fit(times).distribution))


@pytest.mark.parametrize("life", [ol.Weibull(4, 9), ol.Gamma(0.4, 9), ol.Lognormal(1, 1)])
def test_best_finds_the_family(life):
    assert type(ol.fit(life.rvs(3000, random_state=1), "best").distribution) is type(life)


def test_best_goes_on_past_families_without_a_maximum():
    assert ol.fit([5, 5, 5], "best").distribution.scale == close(5)


@pytest.mark.parametrize("family", FROZEN)
@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (ol.LifeData([5, 6], failed=[0, 0]), "no failure"),
        (ol.LifeData([5, 6], failed=[1, 0], counts=[0, 3]), "no failure"),
        (ol.LifeData([5], upper=[9], counts=[20]), "one interval"),
        (ol.LifeData([0, 5], upper=[5, math.inf], counts=[3, 20]), "one interval"),
        (ol.LifeData([0, 0], upper=[5, 9]), "first interval"),
        (ol.LifeData([7, 7, 7, 2], failed=[1, 1, 1, 0]), "all equal"),
        (ol.LifeData([0, 1, 2]), "time 0"),
        # Fewer had failed at the later look, which only a shape of 0 comes near.
        (
            ol.LifeData([0, 1, 0, 9], upper=[1, math.inf, 9, math.inf], counts=[6, 4, 4, 6]),
            "do not settle|range of floats",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_finite_maximum_is_refused(data, reason, family):
    with pytest.raises(ValueError, match=reason):
        ol.fit(data, family)


def test_a_known_shape_settles_them():
    assert ol.fit([7, 7, 7], shape=3).distribution.scale == close(7)
    found = ol.fit(ol.LifeData([0, 5], upper=[5, math.inf], counts=[3, 17]), shape=2)
    assert found.distribution.cdf(5) == close(0.15)


def test_a_bound_that_the_data_do_not_set():
    data = ol.LifeData([0, 1, 0, 9], upper=[1, math.inf, 9, math.inf], counts=[4, 6, 6, 4])
    intervals = ol.fit(data).intervals
    assert intervals["shape"][0] == 0
    assert intervals["scale"] == (0, math.inf)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ol.fit([1, 2], "normal"), "family must be one of"),
        (lambda: ol.fit([1, 2], "best", shape=2), "shape needs"),
        (lambda: ol.fit([1, 2], shape=-1), "shape must be"),
        (lambda: ol.fit("lives.csv"), "read_life_data"),
        (lambda: ol.fit([]), "one or more"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_fit_is_a_life_and_pickles():
    data = field_data(ol.Weibull(2, 50), 30, 0)
    found = ol.fit(data)
    assert ol.ColdStandby(found, spares=2) == ol.ColdStandby(found.distribution, spares=2)
    assert ol.RepairablePair(found, 1).life == ol.as_distribution(found) == found.distribution
    for value in (data, found):
        assert pickle.loads(pickle.dumps(value)) == value
        assert b"outlast._" not in pickle.dumps(value)


@pytest.mark.parametrize("shapes", [(1.5, 3), (3, 4), (0.6, 1)])
def test_a_range_of_shapes_confines_the_confidence_region(shapes):
    best = select_model_within(ol.LifeData([410, 780, 1020, 1650]), "weibull", shapes).best
    found = [life.shape for side in (-1, 1) for life in best.boundary(side)]
    assert (min(found), max(found)) == pytest.approx(shapes)
