"""Tells a file that has only dates from one that states its lives, by the first rows of each."""

import contextlib
import itertools
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from outlast._data.formats.cells import Book, Grid, Row
from outlast._data.formats.text import SPACES, WIDE_GAP, QuotationError
from outlast._data.history.roles import date_role, label_role
from outlast._data.lives.roles import STRENGTH, having, role_of
from outlast._data.lives.time_column import is_coded, is_time_of_day
from outlast._data.sheets.column import Column, Rows
from outlast._data.sheets.date_forms import read_form
from outlast._data.sheets.date_words import DATE_HEADINGS
from outlast._data.sheets.dates import is_dated, read_dates
from outlast._data.sheets.headings import named_place
from outlast._data.sheets.layout import Layout, is_number
from outlast._data.sheets.options import Options
from outlast._data.units import HOURS, converted
from outlast._lib.arrays import Floats

_SAMPLED_ROWS, _SAMPLED_CHARACTERS = 500, 1 << 15
_MIN_CORRELATION = 0.7  # with the time between two dates, of numbers that are that life itself
_MIN_ROWS, _MIN_AGREEMENT = 5, 0.8  # for numbers to be a part of the date beside them
_MAX_JOB_SHARE = 0.02  # of the mean time between a position's records; no life is always so short
_MAX_SERIAL = 100_000  # greater numbers that are dates have their year in their digits
_DURATIONS = ("time", "likely time", "lower", "upper", "end", "installed", "removed", "failures")
_STARTS, _ENDS = ("installed", "start"), ("removed", "replaced", "failed", "end")
_POSITIONS = ("slot", "location", "machine", "unit")
_LABELS = (*_POSITIONS, "part", "serial", "order", "site", "status", "count")


class Contents(NamedTuple):
    """`other_times` are numbers that were not taken for lives, but that a user might fit.

    `job_times` are headed like lives, but are far shorter than the times between the dates.
    """

    has_dates: bool = False
    has_only_dates: bool = False
    other_times: tuple[str, ...] = ()
    job_times: tuple[str, ...] = ()


def contents_of(source: Book | Layout, stated: Options) -> Contents:
    """A workbook has only dates if some worksheet has, and none states lives."""
    samples = [_without_ignored(rows.columns, stated) for rows in _samples(source, stated)]
    found = [_contents(columns) for columns in samples]
    has_dates = any(each.has_dates for each in found)
    named = {k: v for k, v in (stated.columns or {}).items() if str(v).lower() != "none"}
    if ends := [named[field] for field in ("installed", "removed") if field in named]:
        columns = [c for sample in samples for c in sample if _is_named(c, sample, ends)]
        is_meter = _numbers(columns) or _may_be_readings(columns)
        return Contents(has_dates, not is_meter)
    for each, columns in zip(found, samples, strict=True):
        if not each.has_only_dates and (each.has_dates or having(_numbers(columns), "time")):
            return Contents(has_dates, job_times=each.job_times)
    return max(found, default=Contents())


def _without_ignored(columns: list[Column], stated: Options) -> list[Column]:
    return [column for column in columns if not _is_named(column, columns, stated.ignore)]


def _is_named(column: Column, columns: list[Column], names: Sequence[object]) -> bool:
    headings = [""] * (columns[-1].place + 1)
    for each in columns:
        headings[each.place] = each.heading
    for name in names:
        try:
            if named_place(headings, name, "") == column.place:
                return True
        except ValueError:  # the reader says so, if no other worksheet has it
            continue
    return False


def _numbers(columns: list[Column]) -> list[Column]:
    return [c for c in columns if c.kind == "number" and not is_dated(c)]


def _contents(columns: list[Column]) -> Contents:
    dates = list(filter(is_dated, columns))
    if not dates:
        return Contents()
    if _may_be_readings(dates):
        return Contents(True)
    days = _days(dates[0])
    numbers = [c for c in _numbers(columns) if not (_is_clock(c) or _repeats_date(c, days))]
    positions = [column for column in columns if label_role(column.heading).name in _POSITIONS]
    if having(numbers, *_DURATIONS) or any(STRENGTH.meets(role_of(c).words) for c in numbers):
        short = [c for c in numbers if positions and _is_job_time(c, days, positions)]
        return Contents(True, job_times=tuple(column.title for column in short))
    starts, ends = (
        [column for column in dates if date_role(column.heading).name in roles]
        for roles in (_STARTS, _ENDS)
    )
    has_both_ends = bool(starts and ends)
    unknown = [c for c in having(numbers, None) if not _is_label(c)]
    measures = [c for c in unknown if not (c.is_serial or c.has_categories or is_coded(c))]
    others = having(numbers, "other time", "property")
    if has_both_ends:
        is_log = not any(_follows(c, starts[0], ends[-1]) for c in unknown + others)
    elif positions:
        is_log = not measures
    else:
        is_log = not unknown and not [c for c in others if not c.has_categories]
    passed_over = measures + having(others, "other time")
    return Contents(True, is_log, tuple(map(str, passed_over)))


def _may_be_readings(columns: list[Column]) -> bool:
    """Under "Installed" and "Removed", serial numbers of days give the lives that a meter would."""
    return all(
        column.is_number.all()
        and column.guessed.max() < _MAX_SERIAL
        and not DATE_HEADINGS.meets(role_of(column).words)
        for column in columns
    )


def _days(column: Column) -> list[Floats]:
    """The dates in each order of day and month that the column allows."""
    found = []
    for dayfirst in True, False:
        with contextlib.suppress(ValueError):
            found += read_dates([column], dayfirst).days
    return found


def _repeats_date(column: Column, readings: list[Floats]) -> bool:
    """Whether it has the month, the week or the day of the date beside it."""
    for days in readings if column.is_whole else ():
        is_known = np.isfinite(days)
        dates = np.floor(days[is_known]).astype(np.int64).astype("M8[D]").tolist()
        parts = np.array([(d.month, d.isocalendar().week, d.day) for d in dates]).reshape(-1, 3)
        matches = (parts == column.guessed[is_known, None]).sum(axis=0)
        if len(dates) >= _MIN_ROWS and matches.max() > _MIN_AGREEMENT * len(dates):
            return True
    return False


def _is_job_time(column: Column, readings: list[Floats], positions: list[Column]) -> bool:
    unit, places = (
        column.heading_unit,
        len({*zip(*(c.cells.texts() for c in positions), strict=True)}),
    )
    if not (
        unit and unit.kind == "time" and readings and column.size >= max(2 * places, _MIN_ROWS)
    ):
        return False
    span = min(
        np.nanmax(days, initial=-np.inf) - np.nanmin(days, initial=np.inf) for days in readings
    )
    hours = converted(float(np.nanmax(column.guessed, initial=0)), unit, HOURS)
    return bool(hours < _MAX_JOB_SHARE * 24 * span * places / column.size)


def _is_clock(column: Column) -> bool:
    """Short durations look the same, and only their heading tells."""
    return is_time_of_day(column) and not {"duration", "life", "age"} & set(role_of(column).words)


def _is_label(column: Column) -> bool:
    if label_role(column.heading).name in _LABELS:
        return column.is_whole
    return column.is_whole and column.distinct <= 2 and bool(np.nanmax(column.guessed) <= 2)


def _follows(numbers: Column, start: Column, end: Column) -> bool:
    """Whether they rise with the time between the dates, in either order of day and month."""
    for first, last in itertools.product(_days(start), _days(end)):
        pairs = np.array([numbers.guessed, last - first])
        x, y = pairs[:, np.isfinite(pairs).all(axis=0)].tolist()
        with contextlib.suppress(statistics.StatisticsError):  # too few rows, or no spread
            if statistics.correlation(x, y) > _MIN_CORRELATION:
                return True
    return False


def _samples(source: Book | Layout, stated: Options) -> Iterator[Rows]:
    """The first rows of the frame, of each worksheet, or of a text by its likeliest separator."""
    if isinstance(source, Layout):
        block = next(source.grid.blocks(None)).take(slice(_SAMPLED_ROWS))
        yield Rows(block, source.header.cells, source.header.cells)
        return
    wanted = str(stated.worksheet).casefold()
    grids = [g for g in source.grids if not stated.worksheet or str(g.name).casefold() == wanted]
    texts: dict[str, Rows] = {}
    for grid in grids:
        if (rows := _first_rows(grid)) is None:
            continue
        if grid.separator is None:
            yield rows
        else:
            texts[grid.separator] = rows

    def score(separator: str) -> tuple[bool, int, bool, int]:
        """Dates hold spaces and commas of their own, so a header must bear the separator out."""
        rows = texts[separator]
        headings = sum(map(bool, rows.headings))
        is_delimited = separator not in SPACES and headings > 1
        dates = sum(map(is_dated, rows.columns))
        return is_delimited, dates, separator == WIDE_GAP and headings > 1, headings

    if texts:
        yield texts[max(texts, key=score)]


def _first_rows(grid: Grid) -> Rows | None:
    """Under the fullest of the rows that stand before the first with a number or a date."""
    try:
        block = next(grid.blocks(_SAMPLED_CHARACTERS)).take(slice(_SAMPLED_ROWS))
    except QuotationError:  # the wrong separator
        return None
    rows = block.rows()
    if not rows:
        return None
    usual = statistics.median_low(map(_filled, rows))
    is_data = [
        2 * _filled(row) > usual and any(is_number(c) or read_form(c) for c in row.cells)
        for row in rows
    ]
    # A line such as "Exported, 2024-01-31" may stand above the header.
    above = [i for i, row in enumerate(rows[:-1]) if not is_data[i] and _filled(row) >= usual]
    if not any(is_data):
        return None
    at = above[0] if above and sum(is_data[: above[0]]) < sum(is_data[above[0] :]) else None
    headings = rows[at].cells if at is not None else []
    body = block.take(np.array(is_data) & (np.arange(len(rows)) > (-1 if at is None else at)))
    headings = headings + [""] * (int(np.median(body.widths)) - len(headings))
    return Rows(body, headings, headings)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))
