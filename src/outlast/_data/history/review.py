"""Looks for what a log leaves out, which would make a plan wrong although each row is right."""

import numpy as np
import scipy

from outlast._data.history.labels import count_of
from outlast._data.history.log import Log
from outlast._data.history.records import Records, day_text
from outlast._data.sheets.options import option
from outlast._lib.arrays import Flags, Floats, Integers

_FALSE_ALARM = 1e-4  # roughly, the probability that some machine in use is silent for so long
_MIN_SILENT_DAYS = 180
_MIN_REMOVALS = 30  # to judge a log's usual life by
_MAX_MEAN_LIVES = 10  # an age that even a Weibull of shape 0.7 passes once in 400
_MAX_BOOKING_DAYS, _EARLY_DAYS = 3, 60  # between two bookings of one change; and of an early life
_LEAST_SHAPE = 0.5  # of a Weibull life, for the most lives of a few days that chance explains
_MIN_LIVES = 10  # to judge their spread by
_RARE = 2e-3


def silent_units(log: Log, services: Records, as_of: float) -> Flags:
    """The units in service whose machines or positions may have been retired."""
    is_running, parts = np.isnan(services.end), services.part
    machines, size = services.machine + 1, count_of(services.machine) + 1
    last = np.full(size, -np.inf)
    np.maximum.at(last, machines, np.fmax(services.start, services.end))
    silences = as_of - last[machines]
    times = np.where(is_running, as_of, services.end) - services.start
    # All units of a machine must have outlasted its silence, each as seldom as others of its part.
    shares = _share_lasting(parts, times, silences)
    log_probability = np.bincount(machines[is_running], np.log(shares[is_running]), size)
    has_stopped = log_probability[machines] < np.log(_FALSE_ALARM / size)
    is_overdue = silences > _longest_likely(parts, np.where(is_running, np.nan, times))[parts]
    is_silent: Flags = (has_stopped | is_overdue) & (silences > _MIN_SILENT_DAYS)
    is_silent &= is_running & (services.machine >= 0)
    log.warn(
        services.row[is_silent],
        f"a position's records stop long before {day_text(as_of)}",
        "its unit was taken to be still in service, which makes lives look longer; if its "
        f"machine was retired, leave it out with {option('where')}, and if the log ends sooner, "
        f"give {option('as_of')}",
    )
    return is_silent


def _share_lasting(parts: Integers, times: Floats, limits: Floats) -> Floats:
    """For each unit, the share of its part's units whose times reach its limit."""
    step = 2.0 ** np.ceil(np.log2(np.fmax.reduce(np.fmax(times, limits)) + 2))
    keys = np.sort((parts * step + times)[np.isfinite(times)])
    first, reaching, end = (
        np.searchsorted(keys, parts * step + t) for t in (-0.5, limits, step - 1)
    )
    shares: Floats = (end - reaching + 1) / (end - first + 1)
    return shares


def _longest_likely(parts: Integers, lives: Floats) -> Floats:
    """For each part, an age that its lives give no reason to expect."""
    has_life, size = np.isfinite(lives), count_of(parts)
    counts, longest = np.bincount(parts[has_life], minlength=size), np.zeros(size)
    np.maximum.at(longest, parts[has_life], lives[has_life])
    means = np.bincount(parts[has_life], lives[has_life], size) / counts
    return np.where(counts >= _MIN_REMOVALS, np.fmax(_MAX_MEAN_LIVES * means, 2 * longest), np.inf)


def warn_of_double_bookings(log: Log, services: Records) -> None:
    """Lives of a few days, where they are too many or too short for the part's other lives."""
    lives = services.end - services.start
    services, lives = services.take(lives > 0), lives[lives > 0]
    parts, is_short = services.part, lives <= _MAX_BOOKING_DAYS
    if not is_short.any():
        return
    logs = np.log(lives)
    counts = np.bincount(parts, ~is_short)[parts]
    means = np.bincount(parts, logs * ~is_short)[parts] / counts
    spreads = np.sqrt(np.bincount(parts, (logs - means) ** 2 * ~is_short)[parts] / counts)
    is_early = (means > np.log(_EARLY_DAYS)) & (lives <= _EARLY_DAYS)
    is_short &= is_early
    share = (_MAX_BOOKING_DAYS / _EARLY_DAYS) ** _LEAST_SHAPE
    if not scipy.special.bdtrc(is_short.sum() - 1, int(is_early.sum()), share) < _RARE:
        # The Weibull shape from the spread of the logarithms, less two standard errors.
        shapes = np.pi / np.sqrt(6) / (spreads * (1 + 2 / np.sqrt(counts)))
        expected = lives.size * np.exp(
            shapes * (np.log(np.fmax(lives, 1)) - means) - np.euler_gamma
        )
        is_short &= (counts >= _MIN_LIVES) & (expected < _RARE)
    log.warn(
        services.row[is_short],
        f"a replacement is within {_MAX_BOOKING_DAYS} days of the last at its position",
        "read as a short life; if one change was booked twice, delete the duplicate",
    )


def warn_of_selection(log: Log, services: Records) -> None:
    """Where a row is a unit's service, an export may hold only some of the units."""
    is_ended = np.isfinite(services.end)
    if is_ended.all():
        log.reading.warn(
            "no unit is in service, so the log may hold only the closed records; lives then look "
            "shorter than they are, so add the units in service, with no date of removal"
        )
    lives = (services.end - services.start)[is_ended & np.isfinite(services.start)]
    if lives.size >= _MIN_REMOVALS:
        first = services.end[is_ended].min()
        # Units are installed in place of others, so both kinds of date begin together.
        earlier = np.unique(np.floor(services.start[services.start < first]))
        if earlier.size >= _MIN_REMOVALS / 3 and np.ptp(earlier) > 3 * np.median(lives):
            log.reading.warn(
                f"units were installed from {day_text(earlier[0])} on, but none was removed "
                f"before {day_text(first)}; if the log leaves out earlier removals, lives look "
                "longer than they are, so export it from the start"
            )
