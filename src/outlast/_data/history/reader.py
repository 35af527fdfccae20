"""Reads the history of each part from a maintenance log."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._data.formats.cells import Cells
from outlast._data.formats.source import file_name
from outlast._data.history import review
from outlast._data.history.fields import Fields, read_fields
from outlast._data.history.history import History, Observation, observed
from outlast._data.history.log import Log
from outlast._data.history.reason_words import Event
from outlast._data.history.reasons import settle_unknown
from outlast._data.history.records import (
    Records,
    day_text,
    one_for_each_unit,
    without_duplicates,
    without_outliers,
    without_reversals,
)
from outlast._data.history.services import (
    from_replacements,
    without_empty_lives,
    without_overlaps,
)
from outlast._data.sheets.column import Column
from outlast._data.sheets.dates import read_dates
from outlast._data.sheets.options import Options, as_list, option
from outlast._data.sheets.reading import Reading
from outlast._data.units import Unit, checked_unit, converted, unit_or_unknown
from outlast._lib import arguments as check
from outlast._lib.arrays import Flags
from outlast._lib.errors import LimitError

_DAYS = unit_or_unknown("days")


class HistoryFile(NamedTuple):
    """The dates are in days since 1970, and the lives in `unit`."""

    histories: dict[str, History]
    as_of: float
    first_date: float
    unit: Unit
    reading: Reading


def read_history(
    path: Any,
    *,
    part: str | int | None = None,
    position: str | int | Sequence[str | int] | None = None,
    installed: str | int | None = None,
    removed: str | int | None = None,
    date: str | int | None = None,
    status: str | int | None = None,
    failed_value: object = None,
    as_of: object = None,
    unit: str = "days",
    dayfirst: bool | None = None,
    count: str | int | None = None,
    where: Mapping[Any, object] | None = None,
    ignore: str | int | Sequence[str | int] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> dict[str, History]:
    """Read the history of each part from a maintenance log.

    A row is one unit's service, with the dates `installed` and `removed`; or it is one replacement,
    with a `date` and a `position`. Columns are found by their headings and by what they hold. Where
    that leaves doubt, a keyword names one by its heading or by its number from 1, and "none" says
    that there is no such column.

    Parameters
    ----------
    path : str, path or DataFrame
        A CSV, TSV, text, XLSX, XLS or ODS file; "-" for standard input; or a frame of pandas or
        polars.
    part : str or int, optional
        The part's name or number. "sheet" stands for the name of the row's worksheet.
    position : str, int or list, optional
        The place at which one unit serves at a time. It may take several columns, such as a
        machine and a slot, and "sheet" may be one of them.
    installed, removed : str or int, optional
        The dates of a unit's service. A unit with no date of removal is in service.
    date : str or int, optional
        The date of a replacement. A position's time before its first record is no life.
    status : str or int, optional
        The reason for the removal. Without one, every removal is a failure.
    failed_value : object or list, optional
        The reason that means a failure, or several. All other removals are then survivors.
    as_of : str or date, optional
        The day on which ages are taken; later records are cut there. By default it is the last
        date in the file.
    unit : str, optional
        The unit of time of the lives and ages.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February, if the dates leave doubt.
    count : str or int, optional
        The number of units that a row is about.
    where : dict, optional
        Keeps the rows in which each of these columns has that value, or one of a list of values.
    ignore : str, int or list, optional
        Columns that have no bearing on the lives, and should draw no warning.
    sheet : str, optional
        The one worksheet to read. By default all are read that hold the log.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the quantities leave doubt.
    encoding : str, optional
        The code page of a text file that is not Unicode.

    Returns
    -------
    dict
        From each part's name to its `History`, in the order of the names. If no column names the
        parts, the one key is "all".

    Raises
    ------
    ValueError
        For an ambiguous file, with the keyword that settles it.

    Warns
    -----
    DataWarning
        For each kind of row that is skipped or in doubt, with their number and the first of them.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import outlast as ol
    >>> log = '''Date,Machine,Part,Reason
    ... 2024-01-01,Pump 1,Seal,Leak
    ... 2024-03-01,Pump 1,Seal,Preventive
    ... 2024-02-01,Pump 2,Seal,Leak
    ... 2024-05-01,Pump 2,Seal,Leak
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "log.csv")
    ...     _ = path.write_text(log)
    ...     histories = ol.read_history(path, as_of="2024-06-01")
    >>> histories
    {'Seal': <History: 1 failures, 1 other removals, 2 in service>}
    >>> histories["Seal"].ages.tolist()
    [92.0, 31.0]
    """
    named = {"part": part, "position": position, "installed": installed, "removed": removed}
    named |= {"date": date, "status": status, "count": count}
    columns = {field: name for field, name in named.items() if name is not None}
    stated = Options(
        sheet, decimal, encoding, None, checked_unit(unit), where, as_list(ignore), columns
    )
    found = read_history_file(
        path, stated, failed_value=failed_value, as_of=as_of, dayfirst=dayfirst
    )
    found.reading.issue_warnings(f"{file_name(path)}: ")
    return found.histories


def read_history_file(
    path: Any,
    stated: Options,
    *,
    failed_value: object = None,
    as_of: object = None,
    dayfirst: bool | None = None,
) -> HistoryFile:
    unit = stated.unit or _DAYS
    if unit.kind != _DAYS.kind:
        raise ValueError(check.refusal("unit", "a unit of time, since a log has dates", unit.name))
    try:
        with np.errstate(all="ignore"):  # dates that are missing are NaN
            log = Log(path, stated)
            fields = read_fields(log, failed_value, dayfirst)
            last_day = None if as_of is None else _day_of(as_of, fields.dayfirst)
            return _read(log, fields, last_day, unit)
    except ValueError as error:
        kind = LimitError if isinstance(error, LimitError) else ValueError
        raise kind(f"{file_name(path)}: {error}") from None


def _day_of(as_of: object, dayfirst: bool | None) -> float:
    try:
        column = Column(0, "as_of", "as_of", Cells.of([as_of]))
        day = float(read_dates([column], dayfirst).days[0][0])
    except ValueError:
        day = np.nan
    if np.isnan(day):
        raise ValueError(check.refusal("as_of", "a date, such as '2024-12-31'", as_of))
    return day


def _read(log: Log, fields: Fields, as_of: float | None, unit: Unit) -> HistoryFile:
    reading, records = log.reading, fields.records
    records = without_outliers(log, records, checks_late=as_of is None)
    if as_of is None:
        as_of = float(np.fmax(records.start, records.end).max(initial=fields.last_seen))
    else:
        records = _cut(log, records, as_of)
    records = _usable(log, fields, records.take(log.selected()[records.row]))
    if not records.row.size:
        reasons = "; ".join(reading.messages) or f"see {option('where')} and {option('as_of')}"
        raise ValueError(f"no row is left to read: {reasons}")
    first_date = float(np.fmin(records.start, records.end).min())
    reading.assume(f"ages are as of {day_text(as_of)}")
    if fields.has_replacements:
        services = from_replacements(log, records)
        review.warn_of_double_bookings(log, services)
        reading.assume("the time before a position's first record is of unknown age, and no life")
        if not (records.event == Event.INSTALLATION).any():
            reading.assume(
                "the log names every position; one whose unit was never replaced is missing from "
                "it, and then lives look shorter and the fleet smaller than they are"
            )
    else:
        services = without_overlaps(log, records)
        review.warn_of_selection(log, services)
    empty = services.take(np.flatnonzero(services.start == services.end))
    services = without_empty_lives(log, services)
    is_silent = review.silent_units(log, services, as_of)
    reading.unit = unit
    histories = _histories(fields, records, services, empty, is_silent, (first_date, as_of), unit)
    return HistoryFile(histories, as_of, first_date, unit, reading)


def _cut(log: Log, records: Records, as_of: float) -> Records:
    """As they stood then. A date without a time takes in the whole of its day."""
    limit = as_of + 1 - 1e-9 if as_of.is_integer() else as_of
    is_later, ends_later = records.start > limit, records.end > limit
    if (is_cut := is_later | ends_later).any():
        log.reading.assume(
            f"what happened after as_of was left out of {log.named(records.row[is_cut])}"
        )
    return records._replace(
        end=np.where(ends_later, np.nan, records.end),
        event=np.where(ends_later, Event.IN_SERVICE, records.event),
    ).take(~is_later & ~(ends_later & np.isnan(records.start)))


def _usable(log: Log, fields: Fields, records: Records) -> Records:
    if fields.has_replacements:
        if fields.quantity is not None:
            records = without_reversals(log, records, fields.quantity)
        is_other = np.isin(records.event, (Event.NO_REPLACEMENT, Event.IN_SERVICE))
        fault = "there is work that is no replacement, such as an inspection,"
        advice = f"it ends no life, and {option('where')} can leave it out"
        records = records.skip(log, is_other, fault, advice)
    records = without_duplicates(log, records)
    if fields.status is not None:
        is_removal = np.isfinite(records.end) & (records.event != Event.INSTALLATION)
        rows, events = records.row[is_removal], records.event[is_removal]
        records.event[is_removal] = settle_unknown(log, fields.status, rows, events)
    return records if fields.quantity is None else one_for_each_unit(log, records, fields.quantity)


def _histories(
    fields: Fields,
    records: Records,
    services: Records,
    empty: Records,
    is_silent: Flags,
    period: tuple[float, float],
    unit: Unit,
) -> dict[str, History]:
    first_date, as_of = period
    size = len(fields.parts)
    silent = np.bincount(services.part[is_silent], minlength=size)
    is_failure = empty.event == Event.FAILURE
    zeros = [np.bincount(empty.part[rows], minlength=size) for rows in (is_failure, ~is_failure)]
    installations = np.bincount(records.part[records.event == Event.INSTALLATION], minlength=size)
    services = services.take(np.lexsort((services.row, services.part)))
    bounds = np.searchsorted(services.part, np.arange(size + 1))
    histories = {}
    for part in sorted(np.unique(services.part).tolist(), key=fields.parts.__getitem__):
        own = services.take(np.arange(bounds[part], bounds[part + 1]))
        is_ended, has_age = np.isfinite(own.end), np.isfinite(own.start)
        days = np.maximum(np.where(is_ended, own.end, as_of) - own.start, 0)
        times, failed = converted(days, _DAYS, unit), own.event == Event.FAILURE
        is_life = is_ended & has_age
        observation = Observation(
            removed_ago=converted(np.sort(np.maximum(as_of - own.end[is_ended], 0)), _DAYS, unit),
            unit=unit.name,
            positions=np.unique(own.position[own.position >= 0]).size,
            unaged_removals=int((~has_age).sum()),
            unaged_failures=int((~has_age & failed).sum()),
            zero_lives=(int(zeros[0][part]), int(zeros[1][part])),
            span=float(converted(max(as_of - first_date, 0.0), _DAYS, unit)),
            silent_units=int(silent[part]),
            has_only_replaced=bool(fields.has_replacements and not installations[part]),
        )
        history = History(times[is_life], failed=failed[is_life], ages=times[~is_ended])
        histories[fields.parts[part]] = observed(history, observation)
    return histories
