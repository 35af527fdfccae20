"""Looks for what a log leaves out, which would make a plan wrong although each row is right."""

import numpy as np

from outlast._data.history.labels import count_of
from outlast._data.history.log import Log
from outlast._data.history.records import Records, day_text
from outlast._data.sheets.options import option
from outlast._lib.arrays import Flags

_FALSE_ALARM = 1e-4  # the probability that steady records of some machine show such a silence
_MIN_SILENT_DAYS = 180
_MIN_REMOVALS = 30  # to judge a log's usual life by
_MAX_MEAN_LIVES = 10  # an age that even a Weibull of shape 0.7 passes once in 400


def silent_units(log: Log, services: Records, as_of: float) -> Flags:
    """The units in service whose machines or positions may have been retired."""
    is_running, is_ended = np.isnan(services.end), np.isfinite(services.end)
    machines, size = services.machine + 1, count_of(services.machine) + 1
    first, last = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(first, machines[is_ended], services.end[is_ended])
    np.maximum.at(last, machines, np.fmax(services.start, services.end))
    # Parts that are replaced together are one visit.
    days = np.floor(services.end[is_ended]).astype(np.int64)
    visits = np.unique(days * size + machines[is_ended]) % size
    later_visits = np.maximum(np.bincount(visits, minlength=size) - 1, 0)
    probability = ((last - first) / (as_of - first)) ** later_visits
    has_stopped = (probability < _FALSE_ALARM / size) & (as_of - last > _MIN_SILENT_DAYS)

    lives, parts = services.end - services.start, services.part
    has_life, size = np.isfinite(lives), count_of(parts)
    counts, longest = np.bincount(parts[has_life], minlength=size), np.zeros(size)
    np.maximum.at(longest, parts[has_life], lives[has_life])
    means = np.bincount(parts[has_life], lives[has_life], size) / counts
    limits = np.where(
        counts >= _MIN_REMOVALS, np.fmax(_MAX_MEAN_LIVES * means, 2 * longest), np.inf
    )
    is_overdue = (as_of - services.start > limits[parts]) & (
        as_of - last[machines] > limits[parts] / 2
    )
    is_silent: Flags = is_running & (services.machine >= 0) & (has_stopped[machines] | is_overdue)
    log.warn(
        services.row[is_silent],
        f"a position's records stop long before {day_text(as_of)}",
        "its unit was taken to be still in service, which makes lives look longer; if its "
        f"machine was retired, leave it out with {option('where')}, and if the log ends sooner, "
        f"give {option('as_of')}",
    )
    return is_silent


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
