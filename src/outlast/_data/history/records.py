"""A log's rows as arrays, without those that cannot be used, each of which is reported."""

import datetime
from typing import Any, NamedTuple, Self

import numpy as np

from outlast._data.history.labels import combined, count_of, exact_codes
from outlast._data.history.log import Log
from outlast._data.sheets.column import Column
from outlast._data.sheets.numerals import read_numeral
from outlast._data.sheets.options import option
from outlast._lib.arrays import Flags, Floats, Integers

_MAX_QUANTITY = 100  # more are metres or litres, and not units that each have a life
_MAX_REVERSAL_DAYS = 62  # a wrong booking is found by the close of the next month
_YEAR = 365.25
_NEARBY_GAPS = 10
_OUTLYING_GAP = 20  # times the mean of the nearby gaps; by chance, about once in 60,000 logs
_MAX_OUTLYING_SHARE = 0.02
# Days from all other dates, past which a date is reported, and past which it is not believed.
_LATE_DAYS, _EARLY_DAYS = (300, 2 * _YEAR), (8 * _YEAR, 40 * _YEAR)


class Records(NamedTuple):
    """A replacement has its date as both `start` and `end`. A unit in service has no `end`."""

    row: Integers  # of the log
    part: Integers
    position: Integers  # of a part; negative where it is not known
    machine: Integers
    serial: Integers
    start: Floats
    end: Floats
    event: Integers

    def take(self, rows: Integers | Flags) -> Self:
        arrays: list[Any] = [array[rows] for array in self]
        return type(self)(*arrays)

    def skip(self, log: Log, is_bad: Flags, fault: str, advice: str = "") -> Self:
        if not is_bad.any():
            return self
        log.skip(self.row[is_bad], fault, advice)
        return self.take(~is_bad)


def day_text(day: float) -> str:
    return str(datetime.date(1970, 1, 1) + datetime.timedelta(int(np.floor(day))))


def without_outliers(log: Log, records: Records, *, checks_late: bool) -> Records:
    """One mistyped year would add years to the age of every unit in service."""
    dates = np.stack([records.start, records.end])
    for sign, (reported, refused) in [(-1, _EARLY_DAYS)] + [(1, _LATE_DAYS)] * checks_late:
        signed = sign * dates
        days = np.sort(np.floor(signed[np.isfinite(signed)]))
        for least in (refused, reported):
            share = 0.25 if least == _EARLY_DAYS[1] else _MAX_OUTLYING_SHARE  # as for 1900-01-01
            if (edge := _edge(days, least, share)) is None:
                continue
            is_far = (signed[0] >= edge + 1) | (signed[1] >= edge + 1)
            fault = f"a date lies long {'after' if sign > 0 else 'before'} all others"
            fault += f", which {'end' if sign > 0 else 'begin'} on {day_text(sign * edge)},"
            advice = "mend it if it is mistyped" + f", or give {option('as_of')}" * (sign > 0)
            if least == refused:
                records, dates = records.skip(log, is_far, fault, advice), dates[:, ~is_far]
            else:
                log.warn(records.row[is_far], fault, f"read as it stands; {advice}")
            break
    return records


def _edge(days: Floats, least_gap: float, share: float) -> float | None:
    """The last of the sorted days before a wide gap that only a few lie beyond."""
    distinct = np.unique(days)
    for place in np.flatnonzero(np.diff(distinct) > least_gap).tolist():
        nearby = np.diff(distinct[max(place - _NEARBY_GAPS, 0) : place + 1])
        beyond = days.size - np.searchsorted(days, distinct[place], "right")
        is_few = beyond <= max(2, share * days.size) and nearby.size >= 4
        if is_few and distinct[place + 1] - distinct[place] > _OUTLYING_GAP * nearby.mean():
            return float(distinct[place])
    return None


def without_duplicates(log: Log, records: Records) -> Records:
    """Like units may share their dates, so only a position or a name tells a duplicate."""
    ends = np.nan_to_num(records.end, nan=np.inf)
    keys = combined([records.start, records.part, records.position])
    suspects = np.flatnonzero(np.bincount(keys)[keys] > 1)
    if not suspects.size:
        return records
    some = records.take(suspects)
    is_named = (some.position >= 0) | (some.serial >= 0)
    cells = [np.where(is_named, 0, exact_codes(c.take(some.row))) for c in log.columns]
    keys = combined([keys[suspects], ends[suspects], some.serial, some.event, *cells])
    is_repeat = np.ones(suspects.size, bool)
    is_repeat[np.unique(keys, return_index=True)[1]] = False
    if not any(c.kind != "date" and c.distinct > 0.8 * c.size for c in log.columns):
        advice = (
            f"read as different units; if they are not, delete them or give {option('position')}"
        )
        is_closed = np.isfinite(some.end)
        log.warn(some.row[is_repeat & ~is_named & is_closed], "an earlier row is repeated", advice)
        is_repeat &= is_named
    is_duplicate = np.zeros(records.row.size, bool)
    is_duplicate[suspects[is_repeat]] = True
    return records.skip(log, is_duplicate, "there is a duplicate of an earlier record")


def _quantities(log: Log, column: Column) -> Floats:
    """Units are few, so 1,000 is 1 unless the decimal mark is stated. A blank is 1."""
    stated = log.sheet.stated.mark
    numbers = column.numbers(lambda x: read_numeral(x).mark or stated or ("," if "," in x else "."))
    return np.nan_to_num(numbers, nan=1)


def without_reversals(log: Log, records: Records, column: Column) -> Records:
    """A quantity of the rarer sign undoes the last booking of as many at its position."""
    quantities = _quantities(log, column)[records.row]
    if (quantities < 0).sum() > (quantities > 0).sum():  # issues from a store
        quantities = -quantities
    if not (quantities < 0).any():
        return records
    keys = combined([records.position, np.abs(quantities)])
    rows = np.flatnonzero(np.isin(keys, keys[quantities < 0]))
    is_undone = np.zeros(keys.size, bool)
    booked: dict[int, list[int]] = {}
    for row in rows[np.lexsort((quantities[rows] < 0, records.start[rows]))].tolist():
        earlier = booked.setdefault(keys[row], [])
        if quantities[row] > 0:
            earlier.append(row)
        elif earlier and records.start[row] - records.start[earlier[-1]] <= _MAX_REVERSAL_DAYS:
            is_undone[[earlier.pop(), row]] = True
    advice = f"if {column} does not count the units replaced, give {option('count')} 'none'"
    return records.skip(log, is_undone, "there is a booking and its reversal", advice)


def one_for_each_unit(log: Log, records: Records, column: Column) -> Records:
    """A row with a quantity of 2 becomes two, at two positions."""
    quantities = _quantities(log, column)[records.row]
    if (quantities <= 0).all():  # issues from a store
        quantities = -quantities
    advice = f"if it does not count the units replaced, give {option('count')} 'none'"
    is_none = quantities <= 0
    records = records.skip(log, is_none, f"the quantity in {column} is 0 or less", advice)
    quantities = quantities[~is_none]
    is_odd = (quantities != np.floor(quantities)) | (quantities > _MAX_QUANTITY)
    fault = f"the quantity in {column} is not a whole number up to {_MAX_QUANTITY}"
    log.warn(records.row[is_odd], fault, f"read as one unit; {advice}")
    counts = np.where(is_odd, 1, quantities).astype(np.int64)
    if not (counts > 1).any():
        return records
    outcome = f"read as that many units, side by side; {advice}"
    log.warn(records.row[counts > 1], f"the quantity in {column} is above 1", outcome)
    records = records.take(np.repeat(np.arange(counts.size), counts))
    slots = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    shifted = records.position + slots * count_of(records.position)
    return records._replace(position=np.where(records.position < 0, -1, shifted))
