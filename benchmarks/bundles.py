"""The exact walk and the simulation of Weibull(5) bundles, beside plain NumPy."""

import math
from functools import partial

import numpy as np
from measure import best_time, compare, megabytes_above_import
from scipy import stats

import outlast as ol

SHAPE, LOAD = 5.0, 0.5934


def exact(fibers: int) -> float:
    return ol.Bundle(ol.Weibull(SHAPE, 1), fibers).cdf(LOAD)


def numpy_walk(fibers: int) -> float:
    """One fibre a step, over the points and the counts within seven deviations of mattering."""
    broken = np.arange(fibers)
    expected = -fibers * np.expm1(-((LOAD * fibers / (fibers - broken)) ** SHAPE))
    spread = np.sqrt(expected * (1 - expected / fibers))
    first, last = np.flatnonzero(expected - broken < 7 * spread)[[0, -1]]
    width = int(14 * spread[last])
    distribution = stats.poisson.pmf(first + 1 + np.arange(width), expected[first])
    arrivals = np.arange(18)
    factorials = np.cumprod(np.maximum(arrivals, 1.0))
    for mean in np.diff(expected[first : last + 1]):
        distribution = np.convolve(distribution, math.exp(-mean) * mean**arrivals / factorials)[
            1 : width + 1
        ]
    rest = stats.poisson.pmf(fibers - last - 1 - np.arange(width), fibers - expected[last])
    return distribution @ rest / stats.poisson.pmf(fibers, fibers)


def simulated(fibers: int, size: int) -> np.ndarray:
    return ol.Bundle(ol.Weibull(SHAPE, 1), fibers).rvs(size, 0)


def numpy_sort(fibers: int, size: int) -> np.ndarray:
    strengths = np.sort(np.random.default_rng(0).weibull(SHAPE, (size, fibers)), axis=1)
    return (strengths * (np.arange(fibers, 0, -1) / fibers)).max(axis=1)


def run() -> None:
    (seconds, cdf), (peer, rough) = (best_time(partial(f, 10**5)) for f in (exact, numpy_walk))
    note = f"the two differ by {abs(rough / cdf - 1):.0e}"
    compare("Exact cdf, 1e5 fibres", seconds, "a NumPy walk", peer, note)
    for power in range(6, 9):
        previous, seconds = seconds, best_time(partial(exact, 10**power))[0]
        print(
            f"  1e{power} fibres: {seconds * 1e3:.3g} ms, {seconds / previous:.1f} times as long, "
            f"{megabytes_above_import(exact, 10**power):.0f} MB above the import"
        )
    for fibers, size, peer_size in (40, 300_000, 300_000), (10**6, 4000, 4):
        seconds = best_time(partial(simulated, fibers, size))[0] / size
        peer = best_time(partial(numpy_sort, fibers, peer_size))[0] / peer_size
        compare(f"Simulation of one bundle of {fibers:,} fibres", seconds, "NumPy", peer)
