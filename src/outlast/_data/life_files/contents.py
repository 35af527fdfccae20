"""Tells a file that has only dates from one that states its lives, by the first rows of each."""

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
from outlast._data.sheets.dates import is_dated, read_dates
from outlast._data.sheets.headings import named_place
from outlast._data.sheets.layout import Layout, is_number
from outlast._data.sheets.options import Options

_SAMPLED_ROWS, _SAMPLED_CHARACTERS = 500, 1 << 15
_MIN_CORRELATION = 0.7  # with the time between two dates, of numbers that are that life itself
_DURATIONS = ("time", "likely time", "lower", "upper", "end", "installed", "removed", "failures")
_STARTS, _ENDS = ("installed", "start"), ("removed", "replaced", "failed", "end")
_POSITIONS = ("slot", "location", "machine", "unit")
_LABELS = (*_POSITIONS, "part", "serial", "order", "site", "status", "count")


class Contents(NamedTuple):
    """`other_times` are numbers that were not taken for lives, but that a user might fit."""

    has_dates: bool = False
    has_only_dates: bool = False
    other_times: tuple[str, ...] = ()


def contents_of(source: Book | Layout, stated: Options) -> Contents:
    """A workbook has only dates if some worksheet has, and none states lives."""
    samples = [_without_ignored(rows.columns, stated) for rows in _samples(source, stated)]
    found = [_contents(columns) for columns in samples]
    has_dates = any(each.has_dates for each in found)
    named = {k: v for k, v in (stated.columns or {}).items() if str(v).lower() != "none"}
    if ends := [named[field] for field in ("installed", "removed") if field in named]:
        columns = [c for sample in samples for c in sample if _is_named(c, sample, ends)]
        is_meter = any(c.kind == "number" and not is_dated(c) for c in columns)
        return Contents(has_dates, bool(columns) and not is_meter)
    for each, columns in zip(found, samples, strict=True):
        if not each.has_only_dates and (each.has_dates or having(_numbers(columns), "time")):
            return Contents(has_dates)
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
    numbers = [c for c in _numbers(columns) if not _is_clock(c)]
    if having(numbers, *_DURATIONS) or any(STRENGTH.meets(role_of(c).words) for c in numbers):
        return Contents(True)
    starts, ends = (
        [column for column in dates if date_role(column.heading).name in roles]
        for roles in (_STARTS, _ENDS)
    )
    has_both_ends = bool(starts and ends)
    positions = [column for column in columns if label_role(column.heading).name in _POSITIONS]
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


def _is_clock(column: Column) -> bool:
    """Short durations look the same, and only their heading tells."""
    return is_time_of_day(column) and not {"duration", "life", "age"} & set(role_of(column).words)


def _is_label(column: Column) -> bool:
    if label_role(column.heading).name in _LABELS:
        return column.is_whole
    return column.is_whole and column.distinct <= 2 and np.nanmax(column.guessed) <= 2


def _follows(numbers: Column, start: Column, end: Column) -> bool:
    """Whether they rise with the time between the dates, in either order of day and month."""
    for dayfirst in True, False:
        try:
            first, last = read_dates([start, end], dayfirst).days
            pairs = np.array([numbers.guessed, last - first])
            x, y = pairs[:, np.isfinite(pairs).all(axis=0)].tolist()
            if statistics.correlation(x, y) > _MIN_CORRELATION:
                return True
        except ValueError:  # the wrong order, or too few rows
            continue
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
