import itertools
import math

import pytest
from checks import close, counts, log_uniform
from hypothesis import example, given
from hypothesis import strategies as st
from oracles import times_across

import outlast as ol
from outlast._standby.patterns import pattern_count


@pytest.mark.parametrize("total", range(9))
@pytest.mark.parametrize("most", [None, 0, 1, 2, 3, 20])
def test_partitions_against_brute_force(total, most):
    lengths = range(min(total, total if most is None else most) + 1)
    candidates = (
        parts
        for length in lengths
        for parts in itertools.combinations_with_replacement(range(total, 0, -1), length)
    )
    expected = sorted((parts for parts in candidates if sum(parts) == total), reverse=True)
    assert list(ol.partitions(total, most)) == expected


def test_partitions_are_counted_right_and_made_lazily():
    assert sum(1 for _ in ol.partitions(50)) == 204_226
    assert pattern_count(4, 30) == sum(1 for n in range(31) for _ in ol.partitions(n, 4))
    assert list(itertools.islice(ol.partitions(10**15, 2), 2)) == [(10**15,), (10**15 - 1, 1)]


@given(
    log_uniform(0.3, 30),
    counts(1, 10**6),
    counts(0, 40),
    st.sampled_from([{}, {"switch": 0.9, "ages": 1}]),
)
@example(1.0, 2, 600, {})
def test_the_sum_agrees_with_the_convolution(shape, operating, spares, fleet):
    system = ol.ColdStandby(ol.Weibull(shape, 1), operating=operating, spares=spares, **fleet)
    t = times_across(system, (1e-59, 1e-6, 0.3))
    assert system.sf_by_partitions(t) == close(system.sf(t))


def test_patterns_of_poisson_failures():
    system = ol.ColdStandby(ol.Exponential(1), operating=3, spares=4)
    patterns = dict(system.failure_patterns(0.5))
    none = math.exp(-1.5)
    assert len(patterns) == 11
    assert patterns[()] == close(none)
    assert patterns[2, 1, 1] == close(3 * none * 0.5**4 / 2)
    assert patterns[3, 1] == close(6 * none * 0.5**4 / 6)
    assert math.fsum(patterns.values()) == close(system.sf(0.5))


def test_certain_and_impossible_patterns():
    system = ol.ColdStandby(ol.Fixed(1), operating=2, spares=5)
    assert {parts: p for parts, p in system.failure_patterns(2.5) if p} == {(2, 2): close(1)}
    assert system.sf_by_partitions([-1, 0, 2.5, 3, math.inf]) == close([1, 1, 1, 0, 0])
    assert ol.ColdStandby(ol.Exponential(1), operating=10**9, spares=60).sf_by_partitions(1) == 0


def test_refusals_come_before_any_work():
    hopeless = ol.ColdStandby(ol.Exponential(1), operating=1000, spares=100_000)
    for method in (hopeless.sf_by_partitions, hopeless.failure_patterns):
        with pytest.raises(ol.LimitError, match="sf gives their sum"):
            method(1.0)
    with pytest.raises(ol.LimitError, match="max_parts"):
        ol.partitions(10**9)
    with pytest.raises(ValueError, match="total must be a whole number"):
        ol.partitions(-1)
    with pytest.raises(ValueError, match="like positions"):
        ol.ColdStandby(ol.Exponential(1), spares=1, ages=[1, 2]).failure_patterns(1)
