"""`ColdStandby.rvs`, beside a vectorised NumPy simulation."""

import numpy as np
from measure import best_time, compare, megabytes_above_import

import outlast as ol

SHAPE, OPERATING, SPARES = 1.5, 10, 100


def ours(size: int) -> np.ndarray:
    return ol.ColdStandby(ol.Weibull(SHAPE, 1), operating=OPERATING, spares=SPARES).rvs(size, 0)


def with_numpy(size: int) -> np.ndarray:
    generator, rows = np.random.default_rng(0), np.arange(size)
    due = generator.weibull(SHAPE, (size, OPERATING))
    for _ in range(SPARES):
        due[rows, due.argmin(axis=1)] += generator.weibull(SHAPE, size)
    return due.min(axis=1)


def run() -> None:
    size, large = 50_000, 2_000_000
    seconds, peer_seconds = (best_time(lambda f=f: f(size))[0] for f in (ours, with_numpy))
    memory = megabytes_above_import(ours, large)
    note = f"{large:,} draws take {memory:.0f} MB, of which {8 * large / 2**20:.0f} are the output"
    compare(f"{size:,} draws, 10 operating, 100 spares", seconds, "NumPy", peer_seconds, note)
