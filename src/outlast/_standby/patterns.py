"""The second route to a system's sf: the ways in which failures fall on its positions."""

import math
from collections.abc import Iterator

import numpy as np

from outlast._kernels.renewal.partitions import Partitions
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_complement, log_expit
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._numerics.precision import STANDARD
from outlast._renewal.exact import Counter
from outlast._renewal.positions import Positions

MAX_PATTERNS = 10**10
MAX_PARTS = 10**7
MAX_TOTAL = 10**18


def partitions(total: int, max_parts: int | None = None) -> Iterator[tuple[int, ...]]:
    """Each way to write `total` as a sum of at most `max_parts` whole parts, largest part first.

    They are made one at a time, from `(total,)` down in lexicographic order.
    """
    total = check.whole("total", total, 0)
    parts = total if max_parts is None else min(check.whole("max_parts", max_parts, 0), total)
    if total > MAX_TOTAL or parts > MAX_PARTS:
        raise LimitError(
            f"total is {total:,} in up to {parts:,} parts, past the limit of {MAX_TOTAL:.0e} in "
            f"{MAX_PARTS:,}; give a smaller max_parts"
        )
    return Partitions(total, parts)


def pattern_count(operating: int, spares: int) -> float:
    """The partitions of 0 to `spares` into at most `operating` parts, up to just past the limit."""
    # As many have at most k parts as have parts of at most k.
    ways = np.ones(spares + 1)
    for part in range(2, min(operating, spares) + 1):
        if ways.sum() > MAX_PATTERNS:
            break
        padded = np.pad(ways, (0, -ways.size % part))
        ways = padded.reshape(-1, part).cumsum(axis=0).ravel()[: spares + 1]
    return float(ways.sum())


def check_enumerable(positions: Positions, spares: int) -> None:
    if len(positions.groups) > 1:
        raise ValueError(
            "partitions cover like positions only, and these differ in life or ages; use sf"
        )
    positions.check_limits(spares)
    if pattern_count(positions.count, spares) > MAX_PATTERNS:
        raise LimitError(
            f"{spares:,} spares on {positions.count:,} positions make more than the limit of "
            f"{MAX_PATTERNS:.0e} failure patterns; sf gives their sum at once"
        )


def log_probabilities(positions: Positions, spares: int, switch: float, t: float) -> Floats:
    """Of 0 to `spares` failures at one position by time t, with every changeover working."""
    if t <= 0 or t == math.inf:
        none = 0.0 if t < 0 or (t == 0 and not positions.scheduled.failures_by(0)) else -math.inf
        return np.append(none, np.full(spares, -math.inf))
    life, age, _ = positions.groups[0]
    deep = STANDARD.deeper(25 + math.log(positions.count))
    counter = Counter(Positions(life, 1, age), spares, 1.0, deep, t)
    levels, errors = np.full(spares + 1, -math.inf), np.zeros(spares + 1)
    counts = np.arange(spares + 1, dtype=np.int64)
    for start in range(0, spares + 1, 8):
        run = slice(start, start + 8)
        levels[run], errors[run] = counter.levels_at(t, counts[run])
        if levels[run][-1] < -deep.max_log_odds:
            break
    promise = positions.rtol
    worst = errors[np.abs(levels) < STANDARD.max_log_odds].max(initial=0)
    if worst > promise:
        warn_inaccurate(f"the probabilities of the failure patterns at {t:g}", worst, promise)
    with np.errstate(all="ignore"):
        logs = log_between(np.append(math.inf, levels[:-1]), levels)
        logs[1:] += np.arange(1, spares + 1) * np.log(switch)
    return logs


def log_between(above: Floats, below: Floats) -> Floats:
    """log(F_j - F_(j+1)) from their log-odds, without cancellation in either tail."""
    logs = log_expit(above) + log_expit(-below) + log_complement(below - above)
    return np.where(below < above, logs, -math.inf)
