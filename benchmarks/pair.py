"""The repairable pair, beside a vectorised NumPy simulation that reaches three digits."""

import math
from functools import partial

import numpy as np
from measure import best_time, compare

import outlast as ol

SHAPE, SCALE, INTERVAL = 2.5, 100.0, 40.0
STRATEGIES = ("rigid", "sliding", "economical")
THREE_DIGITS = 5e-4  # as a relative standard error: within 1e-3 in 19 runs of 20


def distributions(speed: float = 1.0) -> dict[str, ol.Distribution]:
    """Made anew for each run, so that no run finds the tables of an earlier one."""
    return {
        "life": ol.Weibull(SHAPE, SCALE),
        "repair": ol.Lognormal(3 - math.log(speed), 0.6),
        "maintenance": ol.Gamma(2, 8 / speed),
    }


def pair(strategy: str, speed: float = 1.0) -> ol.RepairablePair:
    return ol.RepairablePair(**distributions(speed), inspection=INTERVAL, strategy=strategy)


def mean(strategy: str, speed: float = 1.0) -> float:
    return pair(strategy, speed).mean()


def curve(strategy: str, last: float, speed: float = 1.0) -> np.ndarray:
    return pair(strategy, speed).sf(np.linspace(0, last, 1000))


def best(strategy: str) -> ol.InspectionPlan:
    return ol.best_inspection(**distributions(), strategy=strategy)


def with_numpy(strategy: str, size: int) -> np.ndarray:
    """All pairs run side by side, and each leaves the arrays when it fails."""
    generator, lives = np.random.default_rng(0), []
    clock, away = np.zeros(size), np.zeros(size)
    while clock.size:
        life, due = SCALE * generator.weibull(SHAPE, clock.size), INTERVAL
        if strategy != "rigid":
            due = np.where(away > due, away if strategy == "sliding" else math.inf, due)
        length = np.minimum(life, due)
        clock += length
        goes_on = away <= length
        lives.append(clock[~goes_on])
        clock, failed = clock[goes_on], (life <= due)[goes_on]
        away, repairs = np.empty(clock.size), np.count_nonzero(failed)
        away[failed] = generator.lognormal(3, 0.6, repairs)
        away[~failed] = generator.gamma(2, 8, clock.size - repairs)
    return np.concatenate(lives)


def run() -> None:
    for strategy in STRATEGIES:
        seconds, exact = best_time(partial(mean, strategy))
        size = math.ceil((pair(strategy).std() / exact / THREE_DIGITS) ** 2)
        peer_seconds, sample = best_time(partial(with_numpy, strategy, size))
        note = f"{size:,} runs, whose mean is off by {abs(sample.mean() / exact - 1):.0e}"
        compare(f"The mean of a pair, {strategy}", seconds, "NumPy", peer_seconds, note)
        seconds = best_time(partial(curve, strategy, 5 * exact))[0]
        print(f"  sf at 1,000 times: {seconds * 1e3:.3g} ms, ", end="")
        print(f"{peer_seconds / seconds:,.1f} times faster than those runs")
        print(f"  best_inspection: {best_time(partial(best, strategy))[0] * 1e3:.3g} ms")

    print("Cost against 1/alpha, sliding, as repair and maintenance get quicker")
    for speed in (1e0, 1e1, 1e2, 1e3, 1e4, 1e5):
        seconds, exact = best_time(partial(mean, "sliding", speed), 0.5)
        curve_seconds = best_time(partial(curve, "sliding", 5 * exact, speed), 0.5)[0]
        print(f"  1/alpha = {1 / pair('sliding', speed).asymptotics.alpha:.1e}: ", end="")
        print(f"the mean {seconds * 1e3:.3g} ms, sf at 1,000 times {curve_seconds * 1e3:.3g} ms")
