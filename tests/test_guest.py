"""The library inside someone else's long-lived program."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import outlast as ol
from outlast._sharing import ignoring_warnings_of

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
        def _levels_at(self, w):
            if os.getpid() == parent:
                inside.set()
                go_on.wait()
            return super()._levels_at(w)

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
for law in (
    ol.ColdStandby(scipy.stats.fisk(4), operating=2, spares=3),
    ol.RepairablePair(ol.Weibull(2, 1), 0.1, inspection=0.5, maintenance=0.01),
    ol.BundleChain(ol.Lognormal(0, 0.2), 50, 9),
):
    law.sf([0, 1]), law.ppf(1e-30), law.mean(), law.rvs(9), law.tabulate().pdf(0.7)
ol.fit([1, 2, 4, 7], "best")
ol.optimize_kit([ol.Part("a", ol.Gamma(2, 1), cost=1)], mission=3, budget=9)
ol.evaluate_catalog({"life": ["Weibull(2, 1)", "1if"], "mission": 1, "spares": 2}, workers=2)
assert state() == before
"""


def test_it_prints_nothing_and_changes_nothing():
    done = subprocess.run([sys.executable, "-c", QUIET_AND_TIDY], capture_output=True, text=True)
    assert (done.stderr, done.stdout, done.returncode) == ("", "", 0)


def test_silence_is_for_one_thread_and_keeps_what_others_do():
    def warn():
        warnings.warn_explicit("noise", UserWarning, "x.py", 1, module="scipy.stats")

    with warnings.catch_warnings(action="error"), ThreadPoolExecutor(1) as other:
        before = list(warnings.filters)
        with ignoring_warnings_of("scipy"):
            warn()
            assert isinstance(other.submit(warn).exception(), UserWarning)
            other.submit(warnings.simplefilter, "ignore", BytesWarning).result()
        assert warnings.filters == [("ignore", None, BytesWarning, None, 0), *before]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_hours_of_work_and_spoils_nothing(workers):
    code = f"""
import signal, outlast as ol
system = ol.ColdStandby(ol.Weibull(2, 1), operating=3, spares=10**4)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.2)
try:
    while True:
        system.rvs(10**5, workers={workers})
except KeyboardInterrupt:
    print(system.rvs(random_state=0) > 2000)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
