"""Made-up maintenance logs with known lives, simulated a unit at a time."""

import heapq
from typing import NamedTuple

import numpy as np


class Kind(NamedTuple):
    """Times are in days. All positions start new on day 0, or at times up to `spread`."""

    shape: float
    scale: float
    positions: int
    limit: float = np.inf
    slip: float = 0.0  # the standard deviation of a planned removal's age
    shutdown: float = np.inf  # the days between replacements of all units at once
    spread: float = 0.0


def services(kind, until, rng):
    """The start, the end and whether it failed, of each unit that is installed before then."""
    rows = []
    for _ in range(kind.positions):
        start = float(np.floor(rng.uniform(0, kind.spread)))
        while start <= until:
            failure = start + round(kind.scale * rng.weibull(kind.shape))
            planned = start + np.round(kind.limit + kind.slip * rng.normal())
            planned = min(planned, (start // kind.shutdown + 1) * kind.shutdown)
            rows.append((start, min(failure, planned), failure < planned))
            start = rows[-1][1]
    return np.array(rows).T


def log_of(parts, as_of):
    """The columns of a log with a row for each unit, from each name's `services`."""
    names = np.repeat(list(parts), [own.shape[1] for own in parts.values()])
    start, end, failed = np.hstack(list(parts.values()))
    is_seen, is_running = start <= as_of, end > as_of
    installed, removed = (date_of(days) for days in (start, np.minimum(end, as_of)))
    reason = np.where(is_running, "", np.where(failed, "failed", "planned"))
    columns = {"part": names, "serial": np.char.add("S", np.arange(names.size).astype(str))}
    columns |= {"installed": installed, "removed": np.where(is_running, "", removed)}
    return {name: x[is_seen].tolist() for name, x in (columns | {"reason": reason}).items()}


def date_of(days):
    return (np.datetime64("2015-01-01") + np.asarray(days).astype(int)).astype(str)


def write_log(path, log):
    path.write_text("\n".join(map(",".join, [log, *zip(*log.values(), strict=True)])) + "\n")
    return path


def run_store(removals, spares, lead_time, start, end):
    """The removals after `start` and until `end`, and those of them that find a spare at once."""
    arrivals, count, filled = [], 0, 0
    for time in np.sort(removals[removals <= end]):
        while arrivals and arrivals[0] <= time:
            heapq.heappop(arrivals)
        count += time > start
        filled += time > start and len(arrivals) < spares
        heapq.heappush(arrivals, time + lead_time)
    return int(count), int(filled)
