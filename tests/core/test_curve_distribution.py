"""Distributions that are held as curves, with mass at infinity or with thousands of atoms."""

import math

import numpy as np
import pytest
from checks import assert_sample_follows, close
from scipy import stats

import outlast as ol
from outlast._core.curve_distribution import CurveDistribution
from outlast._core.segments import segments_of
from outlast._kernels.common import vector
from outlast._kernels.tables.saved import SavedTable
from outlast._numerics.axis import Axis, AxisTimes
from outlast._numerics.precision import STANDARD

WEAR = ol.Weibull(2.2, 1000)


class Curves(CurveDistribution):
    """Knows its source by the segments alone, as a system knows itself."""

    def __init__(self, source):
        self._set(source=source, _atoms=source._atoms, _kinks=source._kinks)
        self._set(_is_defective=source._is_defective)

    def _arguments(self):
        return {"source": self.source}

    def support(self):
        return self.source.support()

    def _build_segments(self, precision):
        return segments_of(self.source, precision)


def or_never(parts, weights, never):
    return ol.Mixture([*parts, ol.Never()], [*weights, never])


DEFECTIVE = {
    "half": or_never([WEAR], [0.5], 0.5),
    "seldom-fails": or_never([WEAR], [1e-30], 1),
    "seldom-lasts": or_never([WEAR], [1], 1e-30),
    "below-the-floor": or_never([WEAR], [1], 1e-100),
    "heavy": or_never([ol.Lognormal(5, 3)], [0.9], 0.1),
    "bounded": or_never([stats.uniform(100, 900)], [0.3], 0.7),
    "atoms": or_never([ol.Fixed(0), WEAR, ol.Fixed(700)], [0.1, 0.4, 0.2], 0.3),
    "ends-at-an-atom": or_never([ol.Series([WEAR, ol.Fixed(700)])], [0.6], 0.4),
    "discrete": or_never([ol.Fixed(3), ol.Fixed(700)], [0.1, 0.4], 0.5),
    "one-atom": or_never([ol.Fixed(3)], [0.1], 0.9),
    "never": ol.Never(),
}
TIMES = np.concatenate(
    [[-1, 0, 3, 700, 1e300, math.inf], np.geomspace(1e-9, 1e12, 300), np.arange(5, 9000, 10)]
)


def assert_same_tails(cdf, sf, expected):
    np.testing.assert_allclose(cdf, expected.cdf(TIMES), 1e-9, 1e-69)
    np.testing.assert_allclose(sf, expected.sf(TIMES), 1e-9, 1e-69)


@pytest.mark.parametrize("name", DEFECTIVE)
def test_curves_with_mass_at_infinity(name):
    source = DEFECTIVE[name]
    curves = Curves(source)
    assert_same_tails(curves.cdf(TIMES), curves.sf(TIMES), source)
    assert curves.sf(500.0) == close(source.sf(500.0))
    assert curves.cdf(math.inf) == close(source.cdf(math.inf))
    assert curves.pdf([500, math.inf]) == close(source.pdf([500, math.inf]), 1e-6)
    assert (curves.hazard(math.inf), curves.mean(), curves.var()) == (0, math.inf, math.inf)
    q = np.array([1e-40, 1e-31, 1e-20, 0.05, 0.27, 0.45, 0.65, 0.95])
    assert curves.ppf(q) == close(source.ppf(q), 1e-8)
    assert curves.isf(q) == close(source.isf(q), 1e-8)
    assert_sample_follows(source, curves.rvs(5000, 1))
    least, expected = (ol.Series([part, ol.Exponential(900)]) for part in (curves, source))
    assert least.mean() == close(expected.mean())


@pytest.mark.parametrize("name", DEFECTIVE)
def test_tables_of_curves_with_mass_at_infinity(name, tmp_path):
    source = DEFECTIVE[name]
    Curves(source).tabulate().save(tmp_path / "a")
    table, in_c = ol.load_table(tmp_path / "a"), SavedTable((tmp_path / "a").read_bytes())
    assert_same_tails(table.cdf(TIMES), table.sf(TIMES), source)
    assert_same_tails(in_c.tail(TIMES, False), in_c.tail(TIMES, True), source)
    assert (table.support(), table.mean()) == (source.support(), math.inf)
    t = [1, 500, 2500, 1e300, math.inf]
    np.testing.assert_allclose(table.pdf(t), source.pdf(t), 1e-6, 1e-300)
    q = np.array([1e-31, 0.05, 0.27, 0.45, 0.65, 0.95])
    assert in_c.ppf(q) == close(source.ppf(q), 1e-8)


def test_the_portable_evaluator_keeps_the_mass_at_infinity(monkeypatch):
    monkeypatch.setattr(vector, "is_portable", lambda: True)
    curves = Curves(DEFECTIVE["half"])
    assert_same_tails(curves.cdf(TIMES), curves.sf(TIMES), curves.source)
    assert curves.sf(1e200) == close(0.5)


@pytest.mark.parametrize("name", ["half", "seldom-fails", "seldom-lasts"])
def test_the_typical_excess_is_that_of_the_units_that_fail(name):
    with np.errstate(all="ignore"):
        assert Curves(DEFECTIVE[name])._typical_excess(0.0) == close(WEAR.median(), 1e-8)


def test_flat_segments_give_the_moments_and_no_hazard():
    times = np.arange(100.0) ** 1.5
    curves = Curves(ol.Mixture(map(ol.Fixed, times), [0.01] * 100))
    for each in curves, curves.tabulate():
        assert [each.mean(), each.var()] == close([times.mean(), times.var()], 1e-13)
        assert each.moment(5) == close(np.mean(times**5), 1e-13)
        assert each.cdf(times) == close(np.arange(1, 101) / 100, 1e-13)
        np.testing.assert_array_equal(each.ppf(np.arange(1, 101) / 100 - 0.004), times)
        assert not each.hazard(times[:-1] + 0.5).any()


def test_a_curve_stays_level_where_its_times_near_overflow():
    t = np.geomspace(1e300, 1e308, 50)
    life = or_never([ol.Weibull(2, 1, shift=1), ol.Fixed(2)], [0.3, 0.3], 0.4)
    with np.errstate(all="ignore"):
        times = AxisTimes.at(Axis(2.0, 1.0, math.inf), np.log(t), STANDARD)
        assert np.exp(life._log_tails(times).log_sf) == close(0.4)
    assert Curves(life).sf(t) == close(0.4)


@pytest.mark.parametrize("never", [0.5, 1e-20])
def test_the_table_of_a_system_that_may_never_fail(never):
    life = or_never([ol.Exponential(1)], [1 - never], never)
    in_c = SavedTable(ol.ColdStandby(life, spares=1).tabulate()._saved.content)
    t = np.array([1e-20, 1, 10, 45, 60, 1e300, math.inf])
    both_fail = (1 - never) ** 2
    assert in_c.tail(t, False) == close(both_fail * stats.gamma.cdf(t, 2))
    assert in_c.tail(t, True) == close(never * (2 - never) + both_fail * stats.gamma.sf(t, 2))
