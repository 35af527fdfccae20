"""The library inside someone else's long-lived program."""

import gc
import multiprocessing
import os
import sys
import sysconfig
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from checks import output_of
from scipy import stats

import outlast as ol
from outlast._lib.foreign_warnings import ignoring_warnings

WEAR = ol.Weibull(2.2, 1)
MAKERS = {
    "standby": lambda: ol.ColdStandby(stats.fisk(4), operating=3, spares=7).sf,
    "aged": lambda: ol.ColdStandby(WEAR, ages=[0.1, 2], spares=3).logsf,
    "pair": lambda: ol.RepairablePair(WEAR, 0.05, inspection=0.4, maintenance=0.01).cdf,
    "bundle": lambda: ol.Bundle(ol.Weibull(5, 9), 200).isf,
    "renewal": lambda: ol.RenewalProcess(WEAR, positions=3).var,
    "count": lambda: ol.RenewalProcess(WEAR, positions=30).count(4).ppf,
}
POINTS = np.linspace(0.05, 0.95, 300)
each_maker = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


@each_maker
def test_threads_race_for_the_first_evaluation(make):
    function, start = make(), threading.Barrier(8)

    def evaluate(_):
        start.wait()
        return function(POINTS)

    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_array_equal(list(pool.map(evaluate, range(8))), [make()(POINTS)] * 8)


@each_maker
def test_threads_ask_one_system_different_things(make):
    function, start = make(), threading.Barrier(4)
    shares = [POINTS[first::4] for first in range(4)]

    def evaluate(points):
        start.wait()
        return [function(point) for point in points[::5]]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(evaluate, shares))
    np.testing.assert_allclose(found, [make()(points[::5]) for points in shares], 1e-9)


def test_threads_race_for_the_tables_of_a_new_process():
    code = """
import threading, outlast as ol
from concurrent.futures import ThreadPoolExecutor
start = threading.Barrier(4)

def answers(_):
    start.wait()
    pair, bundle = ol.RepairablePair(ol.Weibull(2, 1), 0.1), ol.Bundle(ol.Weibull(5, 1), 30)
    return pair.cdf(3), bundle.cdf(0.5), *bundle.rvs(9, random_state=0)

print(len(set(ThreadPoolExecutor(4).map(answers, range(8)))))
"""
    assert output_of(code) == "1\n"


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs free threading")
def test_no_kernel_turns_the_gil_on(monkeypatch):
    monkeypatch.delenv("PYTHON_GIL", raising=False)
    code = """
import importlib, pkgutil, sys, outlast._kernels as kernels
for module in pkgutil.walk_packages(kernels.__path__, "outlast._kernels."):
    importlib.import_module(module.name)
print(sys._is_gil_enabled())
"""
    assert output_of(code) == "False\n"
    assert not sys._is_gil_enabled(), "another package has turned it on, so no test ran without it"


@each_maker
def test_nothing_keeps_a_system_alive(make):
    function = make()
    function(POINTS)
    system = weakref.ref(function.__self__)
    del function
    gc.collect()
    assert system() is None


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_while_another_thread_builds():
    inside, go_on, parent = threading.Event(), threading.Event(), os.getpid()

    class Stalling(ol.Weibull):
        def _log_odds_at(self, w):
            if os.getpid() == parent:
                inside.set()
                go_on.wait()
            return super()._log_odds_at(w)

    system = ol.ColdStandby(Stalling(2.2, 1), spares=2)
    expected = ol.ColdStandby(WEAR, spares=2).sf(2.0)
    with ThreadPoolExecutor(1) as pool:
        in_parent = pool.submit(system.sf, 2.0)
        assert inside.wait(120)
        child = multiprocessing.get_context("fork").Process(
            target=lambda: os._exit(int(system.sf([2.0] * 70_000, workers=2)[-1] != expected))
        )
        child.start()
        go_on.set()
        child.join(120)
        child.kill()
        assert (child.exitcode, in_parent.result()) == (0, expected)


QUIET_AND_TIDY = """
import warnings, numpy as np, scipy.optimize, scipy.special, scipy.stats

def state():
    tiny, one = float("1e-310"), float("1")
    rounding = tiny / 2, one + 1e-17, one - 1e-17
    numpy = np.geterr(), np.get_printoptions(), np.random.get_state()[1].tobytes()
    return rounding, numpy, np.random.get_state()[2], list(warnings.filters), scipy.special.geterr()

np.seterr(all="raise")
before = state()
import outlast as ol
for distribution in (
    ol.ColdStandby(scipy.stats.fisk(4), operating=2, spares=3),
    ol.RepairablePair(ol.Weibull(2, 1), 0.1, inspection=0.5, maintenance=0.01),
    ol.BundleChain(ol.Lognormal(0, 0.2), 50, 9),
):
    distribution.sf([0, 1]), distribution.ppf(1e-30), distribution.mean(), distribution.rvs(9),
    distribution.tabulate().pdf(0.7)
ol.fit([1, 2, 4, 7], "best")
ol.optimize_kit([ol.Part("a", ol.Gamma(2, 1), cost=1)], mission=3, budget=9)
ol.evaluate_catalog({"life": ["Weibull(2, 1)", "1if"], "mission": 1, "spares": 2}, workers=2)
assert state() == before
"""


def test_it_prints_nothing_and_changes_nothing():
    assert output_of(QUIET_AND_TIDY) == ""


def filters_in_force():
    """Since Python 3.14 they may belong to a context, for which there is no public name."""
    return list(getattr(warnings, "_get_filters", lambda: warnings.filters)())


def test_silence_is_for_one_thread_and_keeps_what_others_do():
    def warn():
        warnings.warn_explicit("noise", UserWarning, "x.py", 1, module="scipy.stats")

    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(1) as other:
        before = other.submit(filters_in_force).result()
        with ignoring_warnings():
            warn()
            assert isinstance(other.submit(warn).exception(), UserWarning)
            other.submit(warnings.simplefilter, "ignore", BytesWarning).result()
        assert filters_in_force() == [("ignore", None, BytesWarning, None, 0), *before]


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_hours_of_work_and_spoils_nothing(workers):
    code = f"""
import signal, threading, outlast as ol
system = ol.ColdStandby(ol.Weibull(2, 1), operating=3, spares=10**4)
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    while True:
        system.rvs(10**5, workers={workers})
except KeyboardInterrupt:
    print(system.rvs(random_state=0) > 2000)
"""
    assert output_of(code) == "True\n"
