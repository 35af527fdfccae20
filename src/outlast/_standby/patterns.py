"""The second route to a system's sf: the ways in which failures fall on its positions."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from outlast._kernels.renewal.partitions import Partitions
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_pmf_from_log_odds
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._numerics.precision import STANDARD
from outlast._renewal.positions import STEADY, Positions
from outlast._renewal.renewal_counts import RenewalCounts

MAX_PATTERNS = 10**10  # each is visited, so this bounds the time
MAX_PARTS = 10**7  # the kernel keeps 16 bytes for each
MAX_TOTAL = 10**18  # the kernel counts in 64 bits
_LOG_ODDS_MARGIN = 25  # a pattern that is rarer than the floor by this much adds 1e-11 of it
_COUNTS_AT_ONCE = 8  # between looks at whether the rest are negligible


def partitions(total: int, max_parts: int | None = None) -> Iterator[tuple[int, ...]]:
    """Each way to write a whole number as a sum of whole parts above 0.

    Parameters
    ----------
    total : int
        The sum of the parts.
    max_parts : int, optional
        The largest number of parts. By default there may be any number.

    Returns
    -------
    iterator of tuple of int
        Each has its largest part first. They are made one at a time, from `(total,)` down in
        lexicographic order.

    Raises
    ------
    LimitError
        Past a total of 1e18, or 1e7 parts.

    Examples
    --------
    >>> import outlast as ol
    >>> list(ol.partitions(5, max_parts=3))
    [(5,), (4, 1), (3, 2), (3, 1, 1), (2, 2, 1)]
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
    life, age, _, spare = positions.groups[0]
    if t == math.inf and (life._is_defective() or spare._is_defective()):
        t = sys.float_info.max
    if t < 0 or t == math.inf or (t == 0 and not positions.has_atom_at_zero):
        none = 0.0 if t < 0 or (t == 0 and not positions.scheduled.failures_by(0)) else -math.inf
        return np.append(none, np.full(spares, -math.inf))
    one = Positions(life, 1, "steady" if age == STEADY else age, spare_life=spare)
    precision = STANDARD.deeper(_LOG_ODDS_MARGIN + math.log(positions.count))
    counts = RenewalCounts(one, spares, 1.0, precision, t)
    log_odds, errors = np.full(spares + 1, -math.inf), np.zeros(spares + 1)
    for start in range(0, spares + 1, _COUNTS_AT_ONCE):
        run = slice(start, start + _COUNTS_AT_ONCE)
        log_odds[run], errors[run] = counts.log_odds_at(t, range(spares + 1)[run])
        if log_odds[run][-1] < -precision.max_log_odds:
            break
    worst = errors[np.abs(log_odds) < STANDARD.max_log_odds].max(initial=0)
    if worst > (rtol := positions.rtol):
        warn_inaccurate(f"the probabilities of the failure patterns at {t:g}", worst, rtol)
    with np.errstate(all="ignore"):
        logs = log_pmf_from_log_odds(np.append(math.inf, log_odds[:-1]), log_odds)
        logs[1:] += np.arange(1, spares + 1) * np.log(switch)
    return logs
