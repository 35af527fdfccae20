"""From a log's records to each unit's time in service, as it stood on a given day."""

import numpy as np

from outlast._data.history.log import Log
from outlast._data.history.reason_words import Event
from outlast._data.history.records import Records
from outlast._data.sheets.options import option
from outlast._lib.arrays import Flags

_MAX_OVERLAP_SHARE = 0.25  # more overlaps than this are no slips: a position holds several units
_MIN_SHARED_OVERLAPS = 4
_OVERLAP_DAYS = 1  # a removal may have a time of day where the next installation has none


def _follows(records: Records) -> Flags:
    """Whether each record, of those in order, is at the position of the one before it."""
    is_same: Flags = np.diff(records.position, prepend=-1) == 0
    return is_same & (records.position >= 0)


def from_replacements(log: Log, records: Records) -> Records:
    """A position's first removal has no `start`, since the unit's age is not known."""
    is_fitting = records.event == Event.INSTALLATION
    records = records.take(np.lexsort((is_fitting, records.start, records.position)))
    is_fitting, follows = records.event == Event.INSTALLATION, _follows(records)
    is_refitting = is_fitting & follows & ~np.roll(is_fitting, 1)
    if is_refitting.sum() > 0.5 * (~is_fitting).sum():
        log.reading.assume("a removal and the installation after it each have a row")
        is_doubled = ~is_fitting & follows & ~np.roll(is_fitting, 1)
        fault = "a removal follows another with no installation"
        log.warn(records.row[is_doubled], fault, "its life was counted from that removal")
        starts_life = is_fitting | np.roll(is_doubled, -1)
    else:
        is_same_job = is_refitting & (records.start - np.roll(records.start, 1) < 1)
        starts_life = ~np.roll(is_same_job, -1)
    has_start = follows & np.roll(starts_life, 1)
    fault = "an installation is at a position that has a unit"
    log.warn(records.row[is_fitting & has_start], fault, "that unit was taken as removed unfailed")
    ended = records._replace(
        start=np.where(has_start, np.roll(records.start, 1), np.nan),
        event=np.where(is_fitting, Event.OTHER_REMOVAL, records.event),
    ).take(~is_fitting | has_start)
    running = records._replace(end=np.full(records.row.size, np.nan))
    running = running.take(starts_life & ~np.roll(follows, -1))
    return Records._make(map(np.concatenate, zip(ended, running, strict=True)))


def without_overlaps(log: Log, records: Records) -> Records:
    """A unit with no date of removal cannot be in service if a later one has its position."""
    ends = np.nan_to_num(records.end, nan=np.inf)
    order = np.lexsort((ends, records.start, records.position))
    records, ends = records.take(order), ends[order]
    follows, next_start = _follows(records), np.roll(records.start, -1)
    overlaps = np.roll(follows, -1) & (ends >= next_start + _OVERLAP_DAYS)
    if not overlaps.any():
        return records
    fault = "two units overlap at one position"
    both = records.row[overlaps | np.roll(overlaps, 1)]
    if overlaps.sum() >= max(_MIN_SHARED_OVERLAPS, _MAX_OVERLAP_SHARE * follows.sum()):
        outcome = "read as they stand, as if a position held several units; if another column "
        log.warn(
            both,
            fault,
            f"{outcome}tells them apart, add it to {option('position')}, and if a "
            f"row is one replacement, give {option('date')}",
        )
        return records
    is_superseded = overlaps & np.isinf(ends) & (next_start > records.start)
    is_kept = overlaps & ~is_superseded
    both = records.row[is_kept | np.roll(is_kept, 1)]
    log.warn(both, fault, "read as they stand; mend the dates")
    log.warn(
        records.row[is_superseded],
        "a unit with no date of removal overlaps a later one at its position",
        "taken as removed, without failure, when that was installed",
    )
    return records._replace(
        end=np.where(is_superseded, next_start, records.end),
        event=np.where(is_superseded, Event.OTHER_REMOVAL, records.event),
    )


def without_empty_lives(log: Log, services: Records) -> Records:
    """No distribution of lives has one of 0, but the removal took a spare."""
    is_empty = services.start == services.end
    log.warn(
        services.row[is_empty],
        "a unit is removed on the day of its installation, a life of 0,",
        "counted as a removal, but not as a life",
    )
    return services._replace(start=np.where(is_empty, np.nan, services.start))
