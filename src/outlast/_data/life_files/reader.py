"""Reads life data from a file or a frame, which states the lives or has only their dates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from outlast._data.formats.books import opened
from outlast._data.formats.frames import frame_columns, frame_library, with_named_index
from outlast._data.formats.source import file_name
from outlast._data.life_data import LifeData
from outlast._data.life_files.contents import contents_of
from outlast._data.life_files.dated import DATED_FIELDS, read_dated
from outlast._data.lives.durations import LifeFile, read_durations
from outlast._data.lives.roles import known_headings
from outlast._data.sheets.layout import find_by_numbers, frame_layout
from outlast._data.sheets.options import Options, as_list, option
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import checked_unit
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError

_ONLY_FOR_DATES = ("date", "position", "part")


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
    date: str | int | None = None,
    position: str | int | Sequence[str | int] | None = None,
    part: str | int | None = None,
    as_of: object = None,
    dayfirst: bool | None = None,
    where: Mapping[Any, object] | None = None,
    ignore: str | int | Sequence[str | int] = (),
    unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Read life data from a file or a frame.

    Columns are found by their headings and by what they hold. Where that leaves doubt, the keywords
    from `time` to `part` each name a column, by its heading or by its number from 1. "none"
    says that the file has no such column.

    A file that has dates but no durations is read as `read_history` reads it, and gives the
    failures of its units. ``time="none"`` asks for that where the file has both.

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
        The dates, or a meter's readings, at installation and at removal.
    inspected : str or int, optional
        The number of units inspected at that age, where each unit is inspected only once.
    date : str or int, optional
        The date of a replacement, if each row is one.
    position : str, int or list, optional
        The place at which one unit serves at a time, which may take several columns.
    part : str or int, optional
        The column of parts, in a file of dates. Several are pooled, with a warning.
    as_of : str or date, optional
        The date up to which the units in service have run; by default the last in the file.
    dayfirst : bool, optional
        Whether 03/04/2024 is in April, if no date in the file shows it.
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
        In `unit`, or else in the unit of the time column; lives from dates are in days.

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
    named: dict[str, object]
    named = {"time": time, "status": status, "count": count, "entry": entry, "upper": upper}
    named |= {"installed": installed, "removed": removed, "inspected": inspected}
    named |= {"date": date, "position": position, "part": part}
    columns = {field: name for field, name in named.items() if name is not None}
    stated = Options(
        sheet, decimal, encoding, None, checked_unit(unit), where, as_list(ignore), columns
    )
    found = read_life_file(path, failed_value, stated, as_of=as_of, dayfirst=dayfirst)
    found.reading.issue_warnings(f"{file_name(path)}: ")
    return found.data


def read_life_file(
    path: Any,
    failed_value: object,
    stated: Options,
    by: object = None,
    *,
    as_of: object = None,
    dayfirst: bool | None = None,
) -> LifeFile:
    try:
        with np.errstate(all="ignore"):  # a cell such as 1e308 is reported, or does no harm
            return _read(path, failed_value, stated, by, {"as_of": as_of, "dayfirst": dayfirst})
    except ValueError as error:
        kind = LimitError if isinstance(error, LimitError) else ValueError
        prefix = f"{file_name(path)}: "
        raise kind(prefix + str(error).removeprefix(prefix)) from None


def _read(
    path: Any, failed_value: object, stated: Options, by: object, for_dates: dict[str, Any]
) -> LifeFile:
    frame = None
    if frame_library(path):
        frame = frame_layout(*frame_columns(with_named_index(path)))
    elif hasattr(path, "columns") or hasattr(path, "collect"):
        allowed = "a file's path, or a pandas or polars DataFrame"
        raise TypeError(check.refusal("path", allowed, path))
    else:
        path = opened(path, stated.encoding)

    columns = dict(stated.columns or {})
    named = [field for field, name in columns.items() if str(name).lower() != "none"]
    of_durations = [field for field in named if field not in DATED_FIELDS]
    of_dates = [field for field in named if field in _ONLY_FOR_DATES]
    of_dates += [name for name, value in for_dates.items() if value is not None]
    if of_dates and of_durations:
        raise ValueError(
            f"{option(of_dates[0])} is for lives that are worked out from dates, and "
            f"{option(of_durations[0])} for lives that the file states; give only one"
        )
    contents = None if of_durations else contents_of(frame or path.book, stated)
    is_timeless = "time" in columns and "time" not in named
    if contents and (contents.has_only_dates or of_dates or (is_timeless and contents.has_dates)):
        dated = {field: name for field, name in columns.items() if field in DATED_FIELDS}
        file = read_dated(path, failed_value, stated._replace(columns=dated), by, **for_dates)
        if contents.other_times and not (is_timeless or of_dates):
            file.reading.warn(
                f"the lives were worked out from the dates, and not taken from "
                f"{' or '.join(contents.other_times)}; to fit that, name it with {option('time')}, "
                "and to confirm the dates, give that option as none"
            )
        return file

    kept = {field: name for field, name in columns.items() if field not in _ONLY_FOR_DATES}
    stated = stated._replace(columns=kept)
    layout = frame or find_by_numbers(path, known_headings, stated)
    file = read_durations(Sheet(layout, stated), failed_value, by)
    if contents and (time := file.reading.columns.get("time")) in contents.job_times:
        file.reading.warn(
            f"the lives were taken from {time!r}, but they are far shorter than the times between "
            f"the dates; if they are right, name the column with {option('time')}, and to read the "
            "dates instead, give 'none'"
        )
    return file
