"""Chooses a log's columns, and reads a record from each row that has what a record needs."""

import re
from typing import NamedTuple

import numpy as np

from outlast._data.history import label_columns
from outlast._data.history.date_columns import choose_dates
from outlast._data.history.labels import Labels, combined, exact_codes, labels_of
from outlast._data.history.log import Log
from outlast._data.history.reason_words import Event
from outlast._data.history.reasons import choose_reason, open_orders, read_events
from outlast._data.history.records import Records
from outlast._data.history.roles import label_role
from outlast._data.lives.choice import Choice
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.options import as_list, option
from outlast._lib.arrays import Flags, Floats, Integers

ONLY_PART = "all"  # the name of the part, where no column has one
_MAX_SHOWN_NAMES = 5
_FILL = "if the name above applies, fill it in"
_PUNCTUATION = re.compile(r"[-_./#\u2010-\u2015]")


class Fields(NamedTuple):
    """The records include those that `where` leaves out, since they too show when the log ends."""

    records: Records
    parts: list[str]
    has_replacements: bool  # a row is one replacement, and not one unit's service
    status: Column | None
    quantity: Column | None
    dayfirst: bool | None
    last_seen: float  # the latest end of a unit that is still in service


def read_fields(log: Log, failed_value: object, dayfirst: bool | None) -> Fields:
    choice, position = _stated(log)
    chosen, size = choice.chosen, log.rows.size
    dated, dates = choose_dates(log, choice, dayfirst)
    days = dict(zip(dated, dates.days, strict=True))
    label_columns.choose_part(log, choice)
    label_columns.choose_others(log, choice)
    choose_reason(choice, failed_value)
    parts = _parts(log, chosen.get("part"))
    start = days["date" if "date" in days else "installed"]
    if position is None:
        position = label_columns.choose_position(log, choice, parts.codes, start)
    if "date" in days and not position and "position" not in choice.stated:
        raise ValueError(
            f"each row is a replacement on the date in {chosen['date']}, but no column says where; "
            f"name it with {option('position')}, or give 'none' if each part has one position"
        )
    positions, machines = _positions(log, position, parts.codes, "date" in days)
    label_columns.warn_of_unused(log, choice, position, positions)

    end, is_open = days.get("date", np.full(size, np.nan)), np.full(size, "date" not in days)
    if "removed" in days:
        end = days["removed"]
        is_open = np.isnan(end) & ~dates.is_unreadable[-1]
    events = read_events(log, choice, failed_value, None if "date" in days else ~is_open)
    last_seen = -np.inf
    if "removed" in days:
        dated_end = end
        end, events = _without_last_seen(log, end, events)
        last_seen = float(np.fmax.reduce(dated_end[np.isnan(end)], initial=-np.inf))
        is_open |= np.isnan(end) & np.isfinite(dated_end)
    serials = exact_codes(chosen["serial"]) if "serial" in chosen else np.full(size, -1)
    records = Records(
        np.arange(size), parts.codes, positions, machines, serials, start, end, events
    )
    records = _complete(log, choice, position, records, is_open)

    places = {field: c.place for field, c in chosen.items() if not field.startswith("position")}
    log.sheet.use(places, places.keys() & {"count"})
    if position:
        titles = [column.title for column in position]
        log.reading.columns["position"] = " + ".join(titles)
        log.reading.unused = [text for text in log.reading.unused if text not in titles]
    return Fields(
        records,
        parts.names,
        "date" in days,
        chosen.get("status"),
        chosen.get("count"),
        dates.dayfirst,
        last_seen,
    )


def _stated(log: Log) -> tuple[Choice, list[Column] | None]:
    """The columns that the user names, and those of the position unless it is left to us."""
    sheet = log.sheet
    named = dict(sheet.stated.columns or {})
    wanted = as_list(named.pop("position")) if "position" in named else None
    sheet.stated = sheet.stated._replace(columns=named)
    choice = Choice(sheet, log.columns)
    if wanted is None:
        return choice, None
    choice.stated.add("position")
    wanted = [name for name in wanted if str(name).lower() != "none"]
    position = [log.columns[sheet.place_of(name, option("position"))] for name in wanted]
    choice.chosen |= {f"position {k}": column for k, column in enumerate(position)}
    return choice, position


def _labels(log: Log, column: Column, *, is_place: bool = False) -> Labels:
    labels = labels_of(column, is_place=is_place)
    if labels.merged:
        pairs = [f"{text!r} is {name!r}" for text, name in labels.merged[:_MAX_SHOWN_NAMES]]
        more = ", and so on" * (len(labels.merged) > _MAX_SHOWN_NAMES)
        log.reading.warn(
            f"names in the column {column} that differ only in case or blanks"
            f"{' or punctuation' * is_place} were taken as one: {', '.join(pairs)}{more}"
        )
    spelled = {name.casefold(): name for name in labels.names}
    for key, name in spelled.items():
        if (bare := _PUNCTUATION.sub("", key)) != key and bare in spelled:
            log.reading.warn(
                f"the column {column} has names that differ only in punctuation, such as {name!r} "
                f"and {spelled[bare]!r}; they were taken as different, so spell them alike if not"
            )
            break
    return labels


def _parts(log: Log, column: Column | None) -> Labels:
    if column is None:
        log.reading.assume("all rows are of one part, since no column names it")
        return Labels(np.zeros(log.rows.size, np.int64), [ONLY_PART], [])
    labels = _labels(log, column)
    unpadded: dict[str, str] = {}
    for name in filter(str.isdecimal, labels.names):
        if (other := unpadded.setdefault(name.lstrip("0"), name)) != name:
            log.reading.warn(
                f"the column {column} has numbers that differ only in leading zeros, such as "
                f"{other!r} and {name!r}; they were taken as different parts"
            )
            break
    return labels


def _positions(
    log: Log, columns: list[Column], parts: Integers, has_replacements: bool
) -> tuple[Integers, Integers]:
    """A code for each part at each position, and one for each machine; -1 where not known."""
    if not columns:
        return (parts, parts) if has_replacements else (np.full(parts.size, -1),) * 2
    keys = [_labels(log, column, is_place=True).codes for column in columns]
    # A part that a machine has only once needs no slot, so its cell is always blank.
    is_unknown = np.logical_and.reduce([key < 0 for key in keys])
    wholes = [k for k, c in zip(keys, columns, strict=True) if label_role(c.heading).name != "slot"]
    for key in keys:
        others = combined([parts, *(whole for whole in wholes if whole is not key)])
        is_whole = any(key is whole for whole in wholes)
        group = parts + 1 if is_whole else others
        is_unknown |= (key < 0) & (np.bincount(group, key >= 0)[group] > 0)
    roles = [label_role(column.heading).name for column in columns]
    finer = ("slot", "location") if "machine" in roles else ("slot",)
    coarse = [key for key, role in zip(keys, roles, strict=True) if role not in finer]
    positions, machines = combined([parts, *keys]), combined(coarse or keys)
    return np.where(is_unknown, -1, positions), np.where(is_unknown, -1, machines)


def _without_last_seen(log: Log, end: Floats, events: Integers) -> tuple[Floats, Integers]:
    """Some exports give the units in service the day of the export as their end."""
    is_seen = (events == Event.IN_SERVICE) & np.isfinite(end)
    is_current = is_seen & (end > np.fmax.reduce(end) - 1)
    is_earlier = is_seen & ~is_current
    log.warn(
        np.flatnonzero(is_earlier & log.selected()),
        "a unit is said to be in service but has a date of removal",
        "taken as removed then, without failure",
    )
    return np.where(is_current, np.nan, end), np.where(is_earlier, Event.OTHER_REMOVAL, events)


def _complete(
    log: Log, choice: Choice, position: list[Column], records: Records, is_open: Flags
) -> Records:
    """Without the rows that lack something. Only those that `where` keeps are reported."""
    chosen, is_wanted = choice.chosen, log.selected()
    is_kept = np.ones(is_wanted.size, bool)

    def skip(is_bad: Flags, fault: str, advice: str = "") -> None:
        log.skip(np.flatnonzero(is_bad & is_kept & is_wanted), fault, advice)
        is_kept[is_bad] = False

    start: Floats = records.start
    if "date" in chosen:
        for column, is_undone in open_orders(choice):
            advice = f"if it was done, pass over that column with {option('ignore')}"
            skip(is_undone, f"the column {column} says that the work is not done", advice)
        skip(np.isnan(start), f"the column {chosen['date']} has no date that can be read")
        skip(
            (records.position < 0) & (records.part >= 0),
            f"{names(position)} name no position",
            _FILL,
        )
    else:
        no_start = f"the column {chosen['installed']} has no date that can be read"
        skip(np.isnan(start) & np.isnan(records.end), no_start)
        if "removed" in chosen:
            no_end = f"the column {chosen['removed']} has no date that can be read"
            skip(np.isnan(records.end) & ~is_open, no_end)
        skip(records.end < start, "the removal is before the installation")
        if "status" in chosen:
            is_undated = is_open & (records.event == Event.FAILURE)
            skip(is_undated, "a unit has failed but has no date of removal")
        is_used = is_kept & is_wanted & (records.part >= 0)
        outcome = "counted as a removal, but not as a life"
        log.warn(np.flatnonzero(np.isnan(start) & is_used), no_start, outcome)
        if position:
            rows = np.flatnonzero((records.position < 0) & is_used)
            log.warn(rows, f"{names(position)} name no position", "read, as units of their own")
    if "part" in chosen:
        skip(records.part < 0, f"the column {chosen['part']} names no part", _FILL)
    return records.take(is_kept)
