"""A catalog of Weibull parts beside RePyability, and the command's memory."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import surpyval
from measure import best_time, compare, megabytes_above_import, on_each_instruction_set
from repyability import RepairableRBD

import outlast as ol
from outlast._cli.main import main

TARGET = 0.99


def parts(rows: int) -> dict[str, np.ndarray]:
    generator = np.random.default_rng(0)
    return {
        "shape": generator.uniform(0.7, 4, rows),
        "scale": np.exp(generator.uniform(np.log(0.4), np.log(20), rows)),
        "operating": generator.integers(1, 51, rows),
        "mission": np.ones(rows),
        "target": np.full(rows, TARGET),
    }


def peer(table: dict[str, np.ndarray]) -> list[int]:
    stocks = []
    for shape, scale, operating, *_ in zip(*table.values(), strict=True):
        life = surpyval.Weibull.from_params([scale, shape])
        node = {"reliability": life, "repairability": "instant"}
        diagram = RepairableRBD([("s", "part"), ("part", "t")], {"part": node})
        stocks.append(diagram.spares_demand(1.0, fleet=int(operating))["part"].stock(TARGET))
    return stocks


def command(path: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        main(["catalog", path, "--output", path])


def run() -> None:
    table, few = parts(5000), parts(200)
    seconds = best_time(lambda: ol.evaluate_catalog(table))[0] / 5000
    peer_seconds, stocks = best_time(lambda: peer(few))
    same = np.sum(ol.evaluate_catalog(few)["spares"] == stocks)
    compare("A catalog row", seconds, "RePyability", peer_seconds / 200, f"{same} of 200 agree")
    on_each_instruction_set(lambda: ol.evaluate_catalog(few))
    lives = [ol.Lognormal(np.log(b), 1 / a) for a, b, *_ in zip(*few.values(), strict=True)]
    others = {"life": lives, "operating": few["operating"], "mission": 1, "target": TARGET}
    print(f"  a lognormal row: {best_time(lambda: ol.evaluate_catalog(others))[0] * 5:.1f} ms")
    with tempfile.TemporaryDirectory() as folder:
        for rows in 10_000, 1_000_000:
            path, table = str(Path(folder, "parts.csv")), parts(rows)
            cells = np.column_stack(list(table.values()))
            np.savetxt(path, cells, "%.6g", ",", header=",".join(table), comments="")
            start, megabytes = time.perf_counter(), megabytes_above_import(command, path)
            took = time.perf_counter() - start
            print(f"  the command on {rows:,} rows: {took:.0f} s, {megabytes:.0f} MB")
