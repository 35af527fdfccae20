"""Reads life data from a file."""

import math
import re
import reprlib
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from outlast._arrays import Floats
from outlast._data import life_status
from outlast._data.layout import MISSING, Format, find_numbers
from outlast._data.life_columns import Column, choose, columns_of, known_headings
from outlast._data.life_data import LifeData
from outlast._data.life_status import Status, tally, token
from outlast._data.sheets import Cell, Row
from outlast._data.source import FilePath, file_name
from outlast._data.table import Columns, Table

_OPEN_ENDS = MISSING | {"inf", "+inf", "infinity", "∞"}
_LEGEND = re.compile(r"(\w+)\s*(?:=>?|:|if)\s*(?:fail|event|dead|died)", re.IGNORECASE)

Record = tuple[float, float, float, float]  # time, upper, count, entry


class LifeFile(NamedTuple):
    """The data, and the table, which tells how they were read."""

    data: LifeData
    table: Table


def read_life_data(
    path: FilePath,
    *,
    time: str | int | None = None,
    status: str | int | None = None,
    failed_value: object = None,
    count: str | int | None = None,
    entry: str | int | None = None,
    upper: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Life data from a CSV, TSV, text or XLSX file; "-" is standard input.

    Where the header leaves doubt, `time`, `status`, `count`, `entry` and `upper` each name a
    column, by its heading or its number from 1. "none" says that the file has no such column.

    Args:
        failed_value: The status that means a failure, or a list of them.
        sheet: The worksheet, if several hold a table.
        decimal: "point" or "comma", if the numbers leave doubt.
        encoding: The code page of a text file that is not Unicode.

    Raises:
        ValueError: For a bad cell, with its row and column; and for an ambiguous file, with the
            keyword that settles it.

    Warns:
        UserWarning: For each row that is skipped, and for what was assumed.
    """
    named = {"time": time, "status": status, "count": count, "entry": entry, "upper": upper}
    found = read_life_file(path, named, failed_value, Format(sheet, decimal, encoding))
    for note in found.table.notes:
        warnings.warn(f"{file_name(path)}: {note}", UserWarning, stacklevel=2)
    return found.data


def read_life_file(
    path: FilePath, named: Mapping[str, object], failed_value: object, stated: Format
) -> LifeFile:
    try:
        layout = find_numbers(path, known_headings, stated)
        chosen = choose(columns_of(layout), named)
        places = {field: column.place for field, column in chosen.items()}
        table = Table(layout, places, places.keys() - {"status"}, stated.mark)
        if not any(layout.headings) and layout.header.number:
            table.note(f"there is no header, and the data start in row {layout.header.number + 1}")
        columns = table.gathered()
        meanings = _meanings(table, columns, chosen.get("status"), failed_value)
        if not columns.numbers:
            raise ValueError("the table has no rows")
        times, upper, counts, entry = _all_records(table, columns, meanings).T
        return LifeFile(LifeData(times, counts=counts, entry=entry, upper=upper), table)
    except ValueError as error:
        raise ValueError(f"{file_name(path)}: {error}") from None


def _meanings(
    table: Table, columns: Columns, column: Column | None, failed_value: object
) -> dict[Cell, Status]:
    """For each cell of the status column that has one."""
    if column is None:
        if failed_value is not None:
            raise ValueError("failed_value needs a status column; name it with status (--status)")
        return {}
    cells = Counter(columns.cells["status"])
    tokens = Counter[str]()
    for cell, count in cells.items():
        tokens[token(cell)] += count
    legend = _LEGEND.search(column.heading)
    if failed_value is None and legend and token(legend[1]) in tokens and len(tokens) <= 2:
        failed_value = legend[1]
    if failed_value is not None:
        meanings = life_status.stated_meanings(tokens, failed_value)
        others = Counter({v: n for v, n in tokens.items() if meanings.get(v) is Status.RUNNING})
        if len(others) > 1:
            table.note(f"these were all taken as survivors: {tally(others)}")
    else:
        meanings = life_status.plain_meanings(tokens, column.role == "censor")
    if not meanings:
        raise ValueError(
            f"the column {column} has {tally(tokens)}; say which means a failure with "
            "failed_value (--failed-value)"
        )
    if failed_value is None and not column.heading and "1" in meanings:
        table.note(f"the column {column} has no heading; 1 was taken as failed and 0 as running")
    return {cell: meanings[token(cell)] for cell in cells if token(cell) in meanings}


def _all_records(table: Table, columns: Columns, meanings: Mapping[Cell, Status]) -> Floats:
    if not table.places.keys() <= {"time", "status", "count", "entry"}:
        rows = map(columns.row, range(len(columns.numbers)))
        return np.array([record for row in rows for record in _records(table, row, meanings)])
    records = _plain_records(table, columns, meanings)
    for index in np.flatnonzero(np.isnan(records).any(axis=1)).tolist():
        (records[index],) = _records(table, columns.row(index), meanings)
    return records


def _plain_records(table: Table, columns: Columns, meanings: Mapping[Cell, Status]) -> Floats:
    """All at once. A row that is more than a good failure or survivor has a NaN."""
    size = len(columns.numbers)
    time, count, entry = (
        np.array(table.plain_numbers(columns, field), float)
        if field in table.places
        else np.full(size, absent)
        for field, absent in [("time", math.nan), ("count", 1.0), ("entry", 0.0)]
    )
    gaps = {Status.FAILED: 0.0, Status.RUNNING: math.inf}
    by_cell = {cell: gaps[status] for cell, status in meanings.items() if status in gaps}
    gap = [by_cell.get(cell, math.nan) for cell in columns.cells["status"]] if meanings else 0.0
    is_whole = (np.floor(count) == count) & (count >= 0) & (count <= 2**53)
    time[~(is_whole & (entry >= 0) & (entry <= time) & (time < math.inf))] = math.nan
    return np.column_stack([time, time + gap, count, entry])


def _records(table: Table, row: Row, meanings: Mapping[Cell, Status]) -> list[Record]:
    places = table.places
    entry = 0.0 if "entry" not in places or _is_blank(table, row, "entry") else None
    entry = _amount(table, row, "entry") if entry is None else entry
    if "failures" in places:
        records = list(_side_by_side(table, row, entry))
    else:
        count = _count(table, row, "count") if "count" in places else 1.0
        records = [(*_interval(table, row, _status(table, row, meanings), entry), count, entry)]
    if entry and any(entry > record[0] for record in records):
        raise table.fault(row, "entry", f"{entry:g} is past the time, which must be a total age")
    return records


def _status(table: Table, row: Row, meanings: Mapping[Cell, Status]) -> Status | None:
    if not meanings:
        return None
    cell = table.cell(row, "status")
    if cell not in meanings:
        problem = f"{reprlib.repr(cell)} is not a known status" if cell else "the cell is empty"
        raise table.fault(
            row, "status", f"{problem}; mend it, or give failed_value (--failed-value)"
        )
    return meanings[cell]


def _interval(table: Table, row: Row, status: Status | None, entry: float) -> tuple[float, float]:
    """The unit failed in (time, upper], or at the time if the two are equal."""
    has_upper = "upper" in table.places and table.text(row, "upper").lower() not in _OPEN_ENDS
    if not has_upper:
        cell = table.cell(row, "time")
        is_marked = isinstance(cell, str) and cell.endswith("+")
        time = _amount(table, row, "time", str(cell).rstrip("+ ") if is_marked else cell)
        if is_marked and status not in (None, Status.RUNNING):
            raise table.fault(row, "time", f"{cell!r} marks a survivor, but the status does not")
        if status is Status.BETWEEN:
            raise table.fault(row, "status", "an interval needs its end; give upper (--upper)")
        if status is Status.BEFORE:
            return min(entry, time), time
        is_open = is_marked or (status is None and "upper" in table.places)
        return time, math.inf if is_open or status is Status.RUNNING else time
    upper = _amount(table, row, "upper")
    if _is_blank(table, row, "time") or table.text(row, "time").lower() == "-inf":
        return (upper, math.inf) if status is Status.RUNNING else (min(entry, upper), upper)
    time = _amount(table, row, "time")
    if upper < time or (status is Status.RUNNING and upper > time):
        problem = "is less than the time" if upper < time else "ends the interval of a survivor"
        raise table.fault(row, "upper", f"{upper:g} {problem}; leave an open end empty")
    if status is Status.BEFORE and time == upper:
        return min(entry, upper), upper
    return time, math.inf if status is Status.RUNNING else upper


def _side_by_side(table: Table, row: Row, entry: float) -> Iterator[Record]:
    filled = [field for field in ("failures", "suspensions") if not _is_blank(table, row, field)]
    if not filled:
        raise table.fault(row, "failures", "the cell is empty, and so is that of the suspensions")
    for field in filled:
        if "time" not in table.places:
            time = _amount(table, row, field)
            yield time, time if field == "failures" else math.inf, 1.0, entry
            continue
        time, upper = _interval(table, row, Status.FAILED, entry)
        count = _count(table, row, field)
        if field == "suspensions" and count and upper > time:
            raise table.fault(
                row, field, "these could have left at either end of the interval; give them a row "
                "of their own, with the time at which they were last seen and no upper time"
            )  # fmt: skip
        yield time, upper if field == "failures" else math.inf, count, entry


def _is_blank(table: Table, row: Row, field: str) -> bool:
    return table.text(row, field).lower() in MISSING


def _amount(table: Table, row: Row, field: str, cell: Cell | None = None) -> float:
    value = table.number(row, field, cell)
    if not 0 <= value < math.inf:
        raise table.fault(row, field, f"{value:g} is not a finite number, 0 or more")
    return value


def _count(table: Table, row: Row, field: str) -> float:
    value = _amount(table, row, field)
    if value % 1 or value > 2**53:
        raise table.fault(row, field, f"{value:g} is not a whole number of units")
    return value
