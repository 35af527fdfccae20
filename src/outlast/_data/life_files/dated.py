"""The life data of a maintenance log: its failures, with all other units as survivors."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from outlast._data.history.history import observation_of
from outlast._data.history.log import Log
from outlast._data.history.reader import HistoryFile, read_history_file
from outlast._data.life_data import LifeData
from outlast._data.lives.durations import MAX_GROUPS, LifeFile
from outlast._data.sheets.column import Column, code
from outlast._data.sheets.options import Options, option
from outlast._lib.errors import LimitError

DATED_FIELDS = ("installed", "removed", "date", "position", "part", "status", "count")
_MAX_ROWS_READ = 20_000_000  # over all groups, for each of which the log is read again
_MAX_NAMED_PARTS = 5


def read_dated(
    path: Any, failed_value: object, stated: Options, by: object, **for_dates: Any
) -> LifeFile:
    def read(options: Options) -> HistoryFile:
        return read_history_file(path, options, failed_value=failed_value, **for_dates)

    file = read(stated)
    reading, data = file.reading, _pooled(file)
    if not data.counts.any():
        raise ValueError("no unit has a known date of installation, so the dates give no life")
    reading.add_unit("life", file.unit)
    reading.assumed.insert(0, f"the lives were worked out from the dates, in {file.unit}")
    groups: dict[str, LifeData] = {}
    is_pooled = len(file.histories) > 1
    if by is not None:
        log = Log(path, stated)
        column = log.columns[log.sheet.place_of(by, "--by")]
        reading.unused = [text for text in reading.unused if text != column.title]
        if column.title == reading.columns.get("part"):
            groups, is_pooled = {name: each.data for name, each in file.histories.items()}, False
        else:
            files = _by_value(read, stated, column.take(log.selected()), reading.warn)
            groups = {name: _pooled(each) for name, each in files.items()}
            is_pooled = any(len(each.histories) > 1 for each in files.values())
            if "date" in reading.columns:
                _check_division(data, groups.values(), column)
    if is_pooled:
        _warn_of_pooling(file)
    planned = 0
    for history in file.histories.values():
        seen = observation_of(history)
        planned += history.removals.failures + seen.unaged_removals
        planned -= history.data.failures + seen.unaged_failures
    return LifeFile(data, reading, groups, planned)


def _pooled(file: HistoryFile) -> LifeData:
    parts = [history.data for history in file.histories.values()]
    times, failed, counts = (
        np.concatenate([getattr(data, name) for data in parts])
        for name in ("times", "failed", "counts")
    )
    return LifeData(times, failed=failed, counts=counts)


def _warn_of_pooling(file: HistoryFile) -> None:
    names = list(map(repr, file.histories))
    shown = ", ".join(names[:_MAX_NAMED_PARTS]) + ", ..." * (len(names) > _MAX_NAMED_PARTS)
    file.reading.warn(
        f"the column {file.reading.columns['part']!r} names {len(names):,} parts ({shown}), whose "
        f"lives were pooled; keep one with {option('where')}, or take each alone with outlast fit "
        "--by, outlast plan or read_history"
    )


def _by_value(
    read: Callable[[Options], HistoryFile],
    stated: Options,
    column: Column,
    warn: Callable[[str], None],
) -> dict[str, HistoryFile]:
    """Values that differ only in case are one group, under the first spelling."""
    most = min(MAX_GROUPS, _MAX_ROWS_READ // column.size)
    if column.distinct > most:
        raise LimitError(
            f"the column {column} has {column.distinct:,} values, past the limit of {most:,} "
            f"groups for this file; keep some with {option('where')}"
        )
    firsts: dict[str, str] = {}
    for text in column.values.texts:
        firsts.setdefault(code(text), text)
    files = {}
    for text in firsts.values():
        try:
            where = {**(stated.where or {}), column.place + 1: text}
            files[text] = read(stated._replace(where=where))
        except ValueError as error:
            warn(f"the group {text!r} was left out: {error}")
    return files


def _check_division(whole: LifeData, groups: Iterable[LifeData], column: Column) -> None:
    """Without some of a position's replacements, the lives between the others would be too long."""
    if not math.isclose(sum(data.times.sum() for data in groups), whole.times.sum()):
        raise ValueError(
            f"--by needs a column that has one value at each position, but {column} changes from "
            "one replacement to the next; a life lies between two rows, and belongs to neither"
        )
