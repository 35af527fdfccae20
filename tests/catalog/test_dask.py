"""On a real cluster of two worker processes, on loopback."""

import os
import threading
import time

import numpy as np
import pytest

import outlast as ol

pytestmark = pytest.mark.filterwarnings("ignore", "error::outlast.AccuracyWarning")


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    keywords = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **keywords) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_an_executor(client):
    table = {"life": [ol.Gamma(2, 1), "Weibull(2, 1)", "Weibul"] * 9, "mission": 2, "target": 0.9}
    found = ol.evaluate_catalog(table, executor=client.get_executor())
    np.testing.assert_equal(found, ol.evaluate_catalog(table))


def test_lead_times_and_ages(client, run, tmp_path):
    rows = "".join(
        f"2.2,12000,3,,{9 * n},,0.99\n2.2,12000,3,{9 * n},,0;1;2,0.9\n" for n in range(30)
    )
    (tmp_path / "a.csv").write_text("shape,scale,operating,mission,lead_time,ages,target\n" + rows)
    line = f"catalog '{tmp_path / 'a.csv'}' --json"
    alone = run(line)
    assert alone[0] == 0
    assert run(f"{line} --scheduler {client.scheduler.address}")[:2] == alone[:2]


def test_a_worker_stops_midway(client, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = np.random.default_rng(1).uniform([0.7, 0.4], [4, 20], (24_000, 2))
    lines = [f"{shape},{scale},9,1,0.999\n" for shape, scale in rows]
    (tmp_path / "in.csv").write_text("shape,scale,operating,mission,target\n" + "".join(lines))
    victim, process = next(iter(client.run(os.getpid).items()))
    before, lost, finished = (
        client.run(lambda dask_worker: dask_worker.state.executed_count),
        [],
        [],
    )

    def stop_a_busy_worker():
        scheduler = client.cluster.scheduler
        while not finished and not lost:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)[victim]
            if done > before[victim] and scheduler.workers[victim].processing:
                os.kill(process, 9)
                lost.append(victim)
            time.sleep(0.005)

    stopper = threading.Thread(target=stop_a_busy_worker)
    stopper.start()
    status = run(f"catalog in.csv --output dask.csv --scheduler {client.scheduler.address}")[0]
    finished.append(True)
    stopper.join()
    assert (status, lost) == (0, [victim])
    assert victim not in client.nthreads()
    run("catalog in.csv --output alone.csv")
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()
