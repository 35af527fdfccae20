"""Reads life data from a file or a frame."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._data.formats.frames import frame_columns, frame_library, with_named_index
from outlast._data.formats.source import file_name
from outlast._data.life_data import LifeData
from outlast._data.lives.columns import choose
from outlast._data.lives.records import Records, read_records
from outlast._data.lives.roles import is_plain_heading, known_headings
from outlast._data.lives.status import Meanings, described, own_meanings, stated_meanings
from outlast._data.lives.unused import warn_of_unused
from outlast._data.sheets.column import Column, Rows, code
from outlast._data.sheets.layout import Layout, find_by_numbers, frame_layout
from outlast._data.sheets.options import Options, as_list, option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import checked_unit
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError

MAX_GROUPS = 1000


class LifeFile(NamedTuple):
    """The data, how they were read, and the data of each group, if groups were asked for."""

    data: LifeData
    reading: Reading
    groups: dict[str, LifeData]


def read_life_data(
    path: Any,
    *,
    time: str | int | None = None,
    status: str | int | None = None,
    failed_value: object = None,
    count: str | int | None = None,
    entry: str | int | None = None,
    upper: str | int | None = None,
    installed: str | int | None = None,
    removed: str | int | None = None,
    inspected: str | int | None = None,
    where: Mapping[Any, object] | None = None,
    ignore: str | int | Sequence[str | int] = (),
    unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Read life data from a file or a frame.

    Columns are found by their headings and by what they hold. Where that leaves doubt, the keywords
    from `time` to `inspected` each name a column, by its heading or by its number from 1. "none"
    says that the file has no such column.

    Parameters
    ----------
    path : str, path or DataFrame
        A CSV, TSV, text, XLSX, XLS or ODS file; "-" for standard input; or a frame of pandas or
        polars.
    time : str or int, optional
        The age at failure, or when last seen; or a strength.
    status : str or int, optional
        The column that tells failures from survivors.
    failed_value : object or list, optional
        The status that means a failure, or several. All others, and a blank, are then survivors.
        "*" is any filled cell.
    count : str or int, optional
        The number of like units in a row; beside `inspected`, the number found failed.
    entry : str or int, optional
        The age at which observation began.
    upper : str or int, optional
        The end of an inspection interval that starts at `time`.
    installed, removed : str or int, optional
        A meter's readings at installation and at removal, whose difference is the life.
    inspected : str or int, optional
        The number of units inspected at that age, where each unit is inspected only once.
    where : dict, optional
        Keeps the rows in which each of these columns has that value, or one of a list of values.
    ignore : str, int or list, optional
        Columns that have no bearing on the lives, and should draw no warning.
    unit : str, optional
        The unit to convert to, such as "hours". Numbers without a unit are taken to be in it.
    sheet : str, optional
        The worksheet, if several hold a table.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the numbers leave doubt.
    encoding : str, optional
        The code page of a text file that is not Unicode.

    Returns
    -------
    LifeData
        In `unit`, or else in the unit of the time column.

    Raises
    ------
    ValueError
        For a bad cell, with its row and column; and for an ambiguous file, with the keyword that
        settles it.

    Warns
    -----
    DataWarning
        For each row that is skipped, and for each column that may change the answer.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import outlast as ol
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.csv")
    ...     _ = path.write_text("Days,Reason\\n50,Breakdown\\n75,Preventive\\n90,Breakdown\\n")
    ...     data = ol.read_life_data(path, unit="hours")
    >>> data
    <LifeData: 2 failures, 1 survivors>
    >>> data.times.tolist()
    [1200.0, 1800.0, 2160.0]
    """
    named = {"time": time, "status": status, "count": count, "entry": entry, "upper": upper}
    named |= {"installed": installed, "removed": removed, "inspected": inspected}
    columns = {field: name for field, name in named.items() if name is not None}
    stated = Options(
        sheet, decimal, encoding, None, checked_unit(unit), where, as_list(ignore), columns
    )
    found = read_life_file(path, failed_value, stated)
    found.reading.issue_warnings(f"{file_name(path)}: ")
    return found.data


def read_life_file(path: Any, failed_value: object, stated: Options, by: object = None) -> LifeFile:
    try:
        with np.errstate(all="ignore"):  # a cell such as 1e308 is reported, or does no harm
            return _read(Sheet(_layout(path, stated), stated), failed_value, by)
    except ValueError as error:
        kind = LimitError if isinstance(error, LimitError) else ValueError
        raise kind(f"{file_name(path)}: {error}") from None


def _layout(path: Any, stated: Options) -> Layout:
    if frame_library(path):
        return frame_layout(*frame_columns(with_named_index(path)))
    if hasattr(path, "columns") or hasattr(path, "collect"):
        allowed = "a file's path, or a pandas or polars DataFrame"
        raise TypeError(check.refusal("path", allowed, path))
    return find_by_numbers(path, known_headings, stated)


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


def _read(sheet: Sheet, failed_value: object, by: object) -> LifeFile:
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
