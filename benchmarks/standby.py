"""A system built and evaluated at 1,000 times, beside RePyability."""

from functools import partial

import numpy as np
import oracles
import surpyval
from measure import best_time, compare, megabytes_above_import, on_each_instruction_set
from repyability.rbd.standby_node import StandbyModel

import outlast as ol

# shape, scale, operating, spares, last time
CASES = [(3.0, 1 / 0.3, 2, 18, 45.0), (1.5, 1.0, 10, 100, 15.0)]
CHECKED_PLACES = (410, 480)  # in the lower tails; later, the series would take hours
WARM_SHAPE, WARM_SCALE, WARM_SPARES, DORMANCY = 2.2, 12_000.0, 10, 0.3
WARM_TIMES = np.linspace(0, 80_000, 1000)


def ours(shape: float, scale: float, operating: int, spares: int, last: float) -> np.ndarray:
    system = ol.ColdStandby(ol.Weibull(shape, scale), operating=operating, spares=spares)
    return system.sf(np.linspace(0, last, 1000))


def peer(shape: float, scale: float, operating: int, spares: int, last: float) -> np.ndarray:
    units = [surpyval.Weibull.from_params([scale, shape])] * (operating + spares)
    return StandbyModel(units, k=operating).sf(np.linspace(0, last, 1000))


def ours_warm() -> np.ndarray:
    life = ol.Weibull(WARM_SHAPE, WARM_SCALE)
    return ol.WarmStandby(life, spares=WARM_SPARES, dormancy=DORMANCY).sf(WARM_TIMES)


def peer_warm() -> np.ndarray:
    units = [surpyval.Weibull.from_params([WARM_SCALE, WARM_SHAPE])] * (1 + WARM_SPARES)
    return StandbyModel(units, dormancy_factor=DORMANCY).sf(WARM_TIMES)


def errors(case: tuple[float, float, int, int, float], place: int, *sides: np.ndarray) -> str:
    """Of the risk at one of the times, relatively, beside a series in high precision."""
    shape, scale, operating, spares, last = case
    t = np.linspace(0, last, 1000)[place] / scale
    distribution = oracles.count_distribution(
        oracles.weibull_power_tails(shape, t, spares + 1), spares
    )
    risk, _ = oracles.system_tails([(distribution, operating)], spares)
    misses = " and ".join(f"{abs((1 - sf[place]) / risk - 1):.0e}" for sf in sides)
    return f"at a risk of {risk:.0e} the errors are {misses}"


def aged_fleet(spares: int) -> float:
    ages = np.random.default_rng(0).uniform(0, 2, 2000)
    return ol.ColdStandby(ol.Weibull(2.2, 1), spares=spares, ages=ages).sf(0.1)


def run() -> None:
    for case, place in zip(CASES, CHECKED_PLACES, strict=True):
        (seconds, exact), (peer_seconds, rough) = (
            best_time(partial(f, *case)) for f in (ours, peer)
        )
        memory = [megabytes_above_import(side, *case) for side in (ours, peer)]
        compare(
            f"Weibull({case[0]:g}), {case[2]} operating, {case[3]} spares",
            seconds,
            "RePyability",
            peer_seconds,
            f"{memory[0]:.0f} MB and {memory[1]:.0f} MB above the import; "
            + errors(case, place, exact, rough),
        )
        on_each_instruction_set(partial(ours, *case))
    (seconds, exact), (peer_seconds, rough) = best_time(ours_warm), best_time(peer_warm)
    compare(
        f"Weibull({WARM_SHAPE:g}), 1 operating, {WARM_SPARES} warm spares, dormancy {DORMANCY:g}",
        seconds,
        "RePyability",
        peer_seconds,
        f"the two sfs differ by at most {np.abs(exact - rough).max():.0e}",
    )
    for spares in (50, 2000):
        seconds = best_time(partial(aged_fleet, spares))[0]
        print(f"2,000 distinct ages, {spares:,} spares, the whole curve: {seconds:.2f} s")
