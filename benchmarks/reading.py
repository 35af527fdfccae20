"""A million rows of clean life data, beside pandas.read_csv."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import best_time, megabytes_above_import

import outlast as ol

ROWS = 10**6


def tables() -> dict[str, dict[str, object]]:
    generator = np.random.default_rng(0)
    lives, watched = 1000 * generator.weibull(2, ROWS), generator.uniform(1, 2000, ROWS)
    times, failed = np.minimum(lives, watched), lives < watched
    return {
        "times and 0/1": {"hours": times.round(3), "failed": failed.astype(int)},
        "the same, with 17 digits": {"hours": times, "failed": failed.astype(int)},
        "whole hours alone": {"hours": np.ceil(times).astype(int)},
        "labels, times, words and sites": {
            "Unit": [f"P{row}" for row in range(ROWS)],
            "Hours": times.round(1),
            "Status": np.where(failed, "Failed", "Running"),
            "Site": generator.choice(["East", "West"], ROWS),
        },
        "random labels, times and 0/1": {
            "id": [generator.bytes(16).hex() for _ in range(ROWS)],
            "hours": times.round(1),
            "failed": failed.astype(int),
        },
    }


def run() -> None:
    print("Reading a million rows")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lives.csv")
        for title, columns in tables().items():
            pd.DataFrame(columns).to_csv(path, index=False)
            readers = ol.read_life_data, pd.read_csv
            ours, peer = (best_time(partial(read, path), 3)[0] for read in readers)
            our_size, peer_size = (megabytes_above_import(_read, path, i) for i in (True, False))
            print(
                f"  {title}: outlast {ours * 1e3:.0f} ms and {our_size:.0f} MB, pandas "
                f"{peer * 1e3:.0f} ms and {peer_size:.0f} MB: {ours / peer:.1f} times as long"
            )


def _read(path: Path, is_ours: bool) -> None:
    (ol.read_life_data if is_ours else pd.read_csv)(path)
