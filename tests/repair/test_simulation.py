"""The simulated cycles, against routes that share no code with them."""

import math
import signal
import threading

import numpy as np
import pytest
from checks import assert_sample_follows
from pair_oracles import STRATEGIES, Chain, FixedInterval
from scipy import stats

import outlast as ol
from outlast._repair.cycle import Cycle
from outlast._repair.simulation import simulate

UNSAFE = False, False, False


def assert_sample_has_tails(oracle, times):
    sample = oracle.pair().rvs(50_000, random_state=1)
    for t in times:
        observed = int(np.count_nonzero(sample <= t))
        assert stats.binomtest(observed, sample.size, oracle.tails(t)[0]).pvalue > 1e-6


@pytest.mark.parametrize(
    "plan", [(), *(((2, 0.6), (1, 0.5), strategy) for strategy in STRATEGIES)], ids=repr
)
def test_erlang_times(plan):
    chain = Chain((3, 1.0), (2, 0.5), *plan)
    assert_sample_has_tails(chain, chain.mean() * np.array([0.05, 0.3, 1, 4]))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("repair", "maintenance"),
    [(ol.Exponential(0.7), ol.Exponential(0.4)), (ol.Fixed(1.5), ol.Fixed(1))],
    ids=repr,
)
def test_a_fixed_interval(strategy, repair, maintenance):
    oracle = FixedInterval(4.0, repair, 1.0, maintenance, strategy)
    assert_sample_has_tails(oracle, [0.6, 1.999, 2, 7.5])


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("life", "repair", "inspection", "maintenance"),
    [
        (ol.Weibull(0.6, 10), ol.Lognormal(0, 1), ol.Gamma(0.7, 9), 0.5),
        (ol.Lognormal(2, 1.5), 2, 3, ol.Weibull(1.5, 1.5)),
        (ol.Mixture([ol.Fixed(2), ol.Weibull(3, 5)], [0.3, 0.7]), ol.Gamma(2, 1), 2, 2),
    ],
    ids=["falling hazard", "heavy tail", "ties"],
)
def test_other_times_follow_the_exact_distribution(strategy, life, repair, inspection, maintenance):
    pair = ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )
    sample = pair.rvs(40_000, random_state=2)
    assert abs(sample.mean() - pair.mean()) < 5 * pair.std() / math.sqrt(sample.size)
    assert_sample_follows(pair, sample)


@pytest.mark.parametrize(
    ("life", "repair", "inspection", "maintenance", "strategy", "expected"),
    [
        (2, 3, None, None, "rigid", 4),
        (2, 2, None, None, "rigid", math.inf),  # work that ends with the cycle counts as done
        (2, 3, 2, 0, "rigid", 4),  # a unit that fails as its inspection falls due has failed
        (5, 9, 2, 2, "rigid", math.inf),
        (5, 0, 2, 3, "rigid", 4),
        (5, 9, 2, 3, "sliding", math.inf),
        (5, 9, 2, 5, "sliding", 12),  # the inspection slides to the moment of failure
        (5, 9, 2, 2, "economical", math.inf),
        (5, 9, 2, 3, "economical", 12),
        (5, 0, 2, 6, "economical", 7),
    ],
)
def test_ties(life, repair, inspection, maintenance, strategy, expected):
    pair = ol.RepairablePair(
        ol.Fixed(life), repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )
    assert pair.rvs(3, random_state=0).tolist() == [expected] * 3
    assert pair.mean() == pytest.approx(expected, rel=1e-9)


def test_equal_cycles_end_at_exact_multiples():
    cycle = Cycle.checked(ol.Fixed(1), 1, 0.1, ol.Exponential(0.02), "rigid")
    sample = simulate(cycle, np.random.default_rng(0), 2000, UNSAFE)
    assert sample.max() > 50
    assert (sample == np.rint(sample / 0.1) * 0.1).all()


def test_a_pair_may_never_fail_for_good():
    # Only an inspection puts a unit away for long enough, and none follows a skipped one.
    pair = ol.RepairablePair(
        ol.Mixture([ol.Fixed(3), ol.Fixed(5)], [0.25, 0.75]),
        2,
        inspection=1,
        maintenance=4,
        strategy="economical",
    )
    sample = pair.rvs(10_000, random_state=3)
    assert set(sample.tolist()) == {4, math.inf}
    assert stats.binomtest(int((sample == 4).sum()), sample.size, 0.25).pvalue > 1e-6


def test_one_seed_gives_one_result_whatever_the_workers():
    pair = ol.RepairablePair(ol.Weibull(2, 1), 0.7, inspection=1, maintenance=ol.Exponential(0.3))
    alone = pair.rvs(150_000, random_state=4)
    assert (alone == pair.rvs(150_000, random_state=4, workers=2)).all()


def test_too_many_cycles_are_refused():
    with pytest.raises(ol.LimitError, match=r"tabulate\(\)\.rvs"):
        ol.RepairablePair(ol.Exponential(1), 1e-13).rvs(10)


def test_an_endless_run_can_be_interrupted():
    cycle = Cycle.checked(ol.Fixed(2), 1, None, None, "rigid")
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            simulate(cycle, np.random.default_rng(0), 1, UNSAFE)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
