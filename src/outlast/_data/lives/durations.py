"""Reads life data from a sheet that states the lives as numbers."""

from typing import NamedTuple

import numpy as np

from outlast._data.life_data import LifeData
from outlast._data.lives.columns import choose
from outlast._data.lives.records import Records, read_records
from outlast._data.lives.roles import is_plain_heading, known_headings
from outlast._data.lives.status import Meanings, described, own_meanings, stated_meanings
from outlast._data.lives.unused import warn_of_unused
from outlast._data.sheets.column import Column, Rows, code
from outlast._data.sheets.options import option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._lib.errors import LimitError

MAX_GROUPS = 1000


class LifeFile(NamedTuple):
    """The data, how they were read, and the data of each group, if groups were asked for.

    `planned_removals` counts those of a dated file that were no failures.
    """

    data: LifeData
    reading: Reading
    groups: dict[str, LifeData]
    planned_removals: int = 0


def _warn_of_header(sheet: Sheet) -> None:
    reading, header = sheet.reading, sheet.layout.header
    if not any(header.cells) and header.number > 0:
        reading.warn(f"there is no header, and the data start in row {header.number + 1}")
    for row in sheet.layout.above[-1:]:
        is_one_column = len(row.cells) == len(header.cells) == 1
        if is_one_column and is_plain_heading(row.cells[0]) and not known_headings(header):
            reading.warn(
                f"row {header.number}, {header.cells[0]!r}, was taken as the heading; if it is a "
                f"bad value, mend it, and if not, delete row {row.number}"
            )


def read_durations(sheet: Sheet, failed_value: object, by: object) -> LifeFile:
    reading = sheet.reading
    _warn_of_header(sheet)
    ((body, _),) = sheet.bodies()
    every = sheet.data_of(body, is_end=True)
    if not every.size:
        raise ValueError("the table has no rows")
    for message in sheet.misaligned(every).values():
        raise ValueError(message)
    grouping = [] if by is None else [sheet.place_of(by, "--by")]
    sheet.ignored.update(grouping)

    # What a column is, and what its codes mean, is judged from all rows, whichever are kept.
    chosen = choose(sheet, every.columns, failed_value)
    places = {field: column.place for field, column in chosen.items()}
    sheet.use(places, places.keys() - {"status", "unit"})
    meanings = _meanings(sheet, chosen.get("status"), failed_value, every)

    rows = sheet.selected(every)
    if not rows.size:
        raise ValueError(f"no row has all the values that {option('where')} asks for")
    records = read_records(sheet, rows, meanings)
    warn_of_unused(sheet, rows, records, grouping)
    _describe(sheet, rows, records, meanings)
    groups = _groups(rows.column(grouping[0]), records) if grouping else {}
    reading.unused = [text for text in reading.unused if text not in map(sheet.title, grouping)]
    return LifeFile(records.life_data(), reading, groups)


def _meanings(sheet: Sheet, column: Column | None, failed_value: object, data: Rows) -> Meanings:
    if column is None:
        if failed_value is not None:
            raise ValueError(
                f"no column has the value {failed_value!r} of failed_value; name the one that "
                f"tells failures from survivors with {option('status')}"
            )
        return {}
    if failed_value is not None:
        return stated_meanings(column, failed_value, sheet.reading)
    beside = [c for c in data.columns if c.kind == "text" and c.place not in sheet.places.values()]
    texts = (text for c in beside for text in c.take(np.arange(min(c.size, 20))).values.texts)
    notes = sheet.surrounding_text + [text for text in texts if "=" in text]
    return own_meanings(column, notes, sheet.reading)


def _describe(sheet: Sheet, rows: Rows, records: Records, meanings: Meanings) -> None:
    reading, places = sheet.reading, sheet.places
    if "status" in places:
        reading.details["status"] = described(rows.column(places["status"]), meanings)
    elif "at_risk" in places:
        reading.assume("units that leave those at risk without failing are survivors at that time")
    elif "inspected" in places:
        reading.details["count"] = "the units found failed"
        reading.assume("each unit was inspected only once")
    elif (records.times == records.upper).all() and not places.keys() & {"upper", "failures"}:
        reading.assume("every row is a failure, since no column is a status")
    if "removed" in places:
        reading.assume("a life is the reading at removal less that at installation")
    sheet.warn_of_hidden_rows(rows)
    for field in places.keys() & {"time", "count", "failures", "suspensions", "inspected"}:
        if places[field] in sheet.layout.grid.merged and "upper" not in places:
            reading.warn(
                f"a merged cell in the column {reading.columns[field]!r} was read once for each "
                "of its rows; if it is one record, unmerge it and delete the other rows"
            )


def _groups(column: Column, records: Records) -> dict[str, LifeData]:
    """Values that differ only in case are one group, under the first spelling."""
    if column.distinct > MAX_GROUPS:
        raise LimitError(
            f"the column {column} has {column.distinct:,} values, past the limit of "
            f"{MAX_GROUPS:,} groups; keep some with {option('where')}"
        )
    firsts: dict[str, int] = {}
    texts = column.values.texts
    keys = map(code, texts)
    merged = np.array([firsts.setdefault(key, group) for group, key in enumerate(keys)])
    codes = merged[column.values.codes][records.rows]
    return {texts[group]: records.take(codes == group).life_data() for group in firsts.values()}
