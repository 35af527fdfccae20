"""From a log to a plan: its time, and a back-test on logs with known lives."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from plan_oracles import Kind, date_of, log_of, run_store, services, write_log

import outlast as ol

DAYS, LEAD_TIME, HORIZON, TARGET = 1825, 42, 365, 0.95
KINDS = {
    "wear-out": lambda u: Kind(u(2, 4), u(300, 900), int(u(10, 60)), spread=700),
    "random": lambda u: Kind(1, u(300, 1500), int(u(10, 60)), spread=700),
    "early failures": lambda u: Kind(u(0.5, 0.8), u(300, 1500), int(u(10, 60)), spread=700),
    "replacement age": lambda u: Kind(u(2, 4), u(450, 900), int(u(10, 60)), 365, 10, spread=700),
    "few removals": lambda u: Kind(u(0.8, 2.5), u(3000, 9000), int(u(4, 16)), spread=700),
    "young fleet": lambda u: Kind(u(3, 5), u(2000, 3000), int(u(30, 100))),
    "shutdowns": lambda u: Kind(u(2, 4), u(450, 900), int(u(10, 60)), shutdown=350, spread=700),
}


def planned(log: object, **options: object) -> ol.Plan:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ol.DataWarning)
        return ol.plan_stock(
            log, lead_time=LEAD_TIME, fill_rate=TARGET, as_of=str(date_of(DAYS)), **options
        )


def time_plan(folder: Path, parts: int, rows: int, **options: object) -> None:
    rng = np.random.default_rng(0)
    kinds = [list(KINDS.values())[index % len(KINDS)](rng.uniform) for index in range(parts)]
    size = sum(services(kind, DAYS, rng).shape[1] for kind in kinds if kind.scale < 3000)
    kinds = [
        kind._replace(positions=round(kind.positions * (rows / size if kind.scale < 3000 else 1)))
        for kind in kinds
    ]
    log = log_of({f"P{i}": services(kind, DAYS, rng) for i, kind in enumerate(kinds)}, DAYS)
    path = write_log(folder / "log.csv", log)
    table = {"part": [f"P{i}" for i in range(parts)], "on hand": rng.integers(0, 9, parts).tolist()}
    table["cost"] = np.round(10 ** rng.uniform(1, 4, parts), 2).tolist()
    start = time.perf_counter()
    plan = planned(path, parts=table, budget=100.0 * rows, **options)
    seconds, answered = time.perf_counter() - start, sum(not row["problem"] for row in plan)
    print(f"  {len(log['part']):,} rows, {answered:,} of {parts:,} parts answered: {seconds:.1f} s")


def back_test(folder: Path, parts: int = 120) -> None:
    print(f"Back-test: {parts} parts of each kind, five years of log, then one of service")
    print(f"  kind: fill rate over all removals and by part (target {TARGET}), forecasts within")
    print("  their interval, removals over their forecast, ages found, mean stock")
    for seed, (title, kind) in enumerate(KINDS.items()):
        rng = np.random.default_rng(seed)
        truth = {f"P{i}": services(kind(rng.uniform), DAYS + HORIZON, rng) for i in range(parts)}
        plan = planned(write_log(folder / "log.csv", log_of(truth, DAYS)))
        period = LEAD_TIME, DAYS, DAYS + HORIZON
        count, filled = np.array(
            [run_store(truth[x["name"]][1], x["spares"], *period) for x in plan]
        ).T
        names = "forecast_mean", "forecast_low", "forecast_high", "spares"
        mean, low, high, spares = ([row[name] for row in plan] for name in names)
        print(
            f"  {title}: {filled.sum() / count.sum():.3f} and "
            f"{np.mean(filled[count > 0] / count[count > 0]):.3f}, "
            f"{np.mean((low <= count) & (count <= high)):.2f}, {count.sum() / sum(mean):.2f}, "
            f"{sum(row['life_limit'] is not None for row in plan)}, {np.mean(spares):.1f}"
        )


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print("From a CSV log to a plan with a budget, on one core")
        for parts, rows in (200, 100_000), (200, 1_000_000), (2000, 1_000_000):
            time_plan(Path(folder), parts, rows)
        back_test(Path(folder))
