"""Reads the columns of dates of one file together, so that each settles the order of the others."""

import datetime
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from outlast._data.sheets.column import Column, is_error
from outlast._data.sheets.date_parts import (
    MID_MONTH,
    PIVOT,
    DateParts,
    calendar_days,
    full_year,
    zone_named,
)
from outlast._data.sheets.date_words import AMBIGUOUS_ZONES, DATE_HEADINGS, EVENT_HEADINGS, ZONES
from outlast._data.units import words_of
from outlast._lib import arguments as check
from outlast._lib.arrays import Flags, Floats, Integers

_ORDER_OPTIONS = "dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)"
_MAX_NAMED_CELLS = 3
_SHARE_OF_EARLY_DAYS = 0.4  # of a year's days, those up to the 12th of a month
_MAX_COINCIDENCE = 1e-3  # the probability below which a split at the 12th is taken for no accident
_MAX_MISTYPED_SHARE = 0.1  # of the numbers of a column that only its values show to be dates


def _day(date: str) -> float:
    return float(np.datetime64(date).astype(np.int64))


_FIRST_DAY, _LAST_DAY = _day("1904-01-02"), _day("2099-01-01")
_RECENT_DAYS = _day("1995-01-01"), _day("2040-01-01")
# Databases have these for "never" or "unknown", but a log of those years may mean them.
_DOUBTFUL_DAYS = tuple(map(_day, ("1970-01-01", "1999-12-31", "2000-01-01", "2049-12-31")))
_MIN_ISOLATION = 5 * 365  # days from every other date, for such a day to be a placeholder


class Dates(NamedTuple):
    """For each column, `days` since 1970 in UTC, with the time of day; NaN where there is no date.

    `is_unreadable` marks the cells among those that are neither blank nor a placeholder, such as
    31/02/2024 or "unknown". The caller reports them, with what it did about their rows.
    `dayfirst` is the order of dates such as 03/04/2024, if it was stated or the cells show it.
    """

    days: list[Floats]
    is_unreadable: list[Flags]
    dayfirst: bool | None
    assumed: list[str]
    warnings: list[str]


def is_dated(column: Column) -> bool:
    """Whether most filled cells are dates. Numbers that count days need a heading that says so."""
    column = column.sample if column.sample.filled > 20 else column
    if not column.filled or (column.kind == "number" and column.heading_unit):
        return False
    parts = DateParts(column)
    days = np.fmax(parts.days(), calendar_days(parts.year, parts.day, parts.month))
    is_date = (days >= _FIRST_DAY) & (days < _LAST_DAY)
    is_placeholder = parts.is_placeholder | (~np.isnan(days) & ~is_date)
    filled = (~column.is_blank & ~is_placeholder & ~column.patterns.rows_where(is_error)).sum()
    is_written = is_date & ~column.is_number
    # Under "Removed", numbers may as well be a meter's, which would stray from recent years.
    words, counted = words_of(column.caption), parts.counted[~np.isnan(parts.counted)]
    is_recent = bool(((counted > _RECENT_DAYS[0]) & (counted < _RECENT_DAYS[1])).all())
    is_headed = DATE_HEADINGS.meets(words) or (EVENT_HEADINGS.meets(words) and is_recent)
    if is_headed or 10 * is_written.sum() > is_date.sum():
        return bool(is_date.any() and 2 * is_date.sum() >= filled)
    compact = (is_date & np.isnan(parts.counted) & ~parts.is_open).sum()
    return bool(compact and compact >= (1 - _MAX_MISTYPED_SHARE) * filled)


def read_dates(
    columns: Sequence[Column],
    dayfirst: bool | None = None,
    row_numbers: Sequence[Integers] | None = None,
) -> Dates:
    """`row_numbers` has those of each column's cells, for messages."""
    if dayfirst is not None and not isinstance(dayfirst, bool | np.bool_):
        raise TypeError(check.refusal("dayfirst", "True, False or None", dayfirst))
    file = _DateColumns(columns, row_numbers)
    if dayfirst is None:
        file.try_year_first()
    dayfirst = file.settle_order(dayfirst)
    if dayfirst is not None:
        file.undo_conversion()
    file.note_forms()
    file.note_zones()
    days, is_unreadable = file.without_placeholders()
    return Dates(days, is_unreadable, dayfirst, file.assumed, file.warnings)


class _DateColumns:
    def __init__(self, columns: Sequence[Column], row_numbers: Sequence[Integers] | None) -> None:
        self._parts, self._row_numbers = list(map(DateParts, columns)), row_numbers
        self.assumed: list[str] = []
        self.warnings: list[str] = []

    def _where(self, holds: Callable[[DateParts], Flags]) -> list[Flags]:
        return list(map(holds, self._parts))

    def _named(self, chosen: list[Flags], most: int = _MAX_NAMED_CELLS) -> str:
        """The first of these cells, and for more than one how many follow."""
        found = []
        for place, (parts, flags) in enumerate(zip(self._parts, chosen, strict=True)):
            for index in np.flatnonzero(flags)[:most].tolist():
                row = f"row {self._row_numbers[place][index]} of " if self._row_numbers else ""
                found.append(f"{parts.column.text(index)!r} in {row}{parts.column}")
        more = _count(chosen) - most
        return ", ".join(found[:most]) + (f" and {more:,} more" if more > 0 and most > 1 else "")

    def try_year_first(self) -> None:
        """24/01/31 has its year first if that alone puts every such date in the past."""
        short = self._where(lambda parts: parts.is_open & parts.is_short & ~parts.is_placeholder)
        if not _count(short) or _count(self._where(lambda p: p.is_open & ~p.is_short)):
            return
        first, second, year = (
            np.concatenate([getattr(p, name)[at] for p, at in zip(self._parts, short, strict=True)])
            for name in ("day", "month", "year")
        )
        soon = _day(datetime.date.today().isoformat()) + 366
        usual = np.fmin(calendar_days(year, second, first), calendar_days(year, first, second))
        is_past = calendar_days(full_year(first), second, year % 100) < soon
        if (usual < soon).mean() >= is_past.mean() or is_past.mean() < 0.99:
            return
        self.warnings.append(
            f"dates such as {self._named(short, 1)} were read as year, month, day, since some "
            f"would else be impossible or years ahead; if the year is last, give {_ORDER_OPTIONS}"
        )
        for parts, rows in zip(self._parts, short, strict=True):
            parts.year[rows], parts.day[rows] = full_year(parts.day[rows]), parts.year[rows] % 100
            parts.is_open[rows] = False

    def settle_order(self, stated: bool | None) -> bool | None:
        """Only a cell that is a date in just one order is evidence, and no placeholder is."""
        if not _count(self._where(lambda parts: parts.is_open)):
            return stated
        by_day, by_month, either = [], [], []
        for parts in self._parts:
            is_real = parts.is_open & (parts.year > 1904) & (parts.year < 2099)
            one = is_real & ~np.isnan(calendar_days(parts.year, parts.month, parts.day))
            other = is_real & ~np.isnan(calendar_days(parts.year, parts.day, parts.month))
            by_day.append(one & ~other)
            by_month.append(other & ~one)
            either.append(one & other & (parts.day != parts.month))
        dayfirst = self._shown_order(by_day, by_month, either) if stated is None else stated
        agreeing, contrary = (by_day, by_month) if dayfirst else (by_month, by_day)
        order = "the day before the month" if dayfirst else "the month before the day"
        if _count(contrary):
            given = f"dayfirst={dayfirst} ({'--dayfirst' if dayfirst else '--monthfirst'})"
            problem = f"{given} puts {order}, which cannot be so for {self._named(contrary)}"
            if _count(contrary) > _count(agreeing) + _count(either) or not _count(agreeing):
                raise ValueError(f"{problem}; correct the option or those cells")
            self.warnings.append(f"{problem}; other dates may be in the wrong order too")
        if stated is None and dayfirst is not None:
            self.assumed.append(f"dates have {order}, as {self._named(agreeing, 1)} shows")
        for parts in self._parts:
            is_outside = (parts.year <= 1904) | (parts.year >= 2099)
            parts.swap(parts.is_open & np.where(is_outside, parts.month > 12, not dayfirst))
        return dayfirst

    def _shown_order(
        self, by_day: list[Flags], by_month: list[Flags], either: list[Flags]
    ) -> bool | None:
        if _count(by_day) and _count(by_month):
            raise ValueError(
                f"the dates contradict each other: the day is first in {self._named(by_day)}, but "
                f"the month is first in {self._named(by_month)}; correct them, or give "
                f"{_ORDER_OPTIONS} to read only those of one order"
            )
        if _count(by_day) or _count(by_month):
            return bool(_count(by_day))
        if _count(either):
            raise ValueError(
                "no date shows whether the day or the month is first, so "
                f"{self._named(either, 1)} may be either; give {_ORDER_OPTIONS}"
            )
        return None

    def undo_conversion(self) -> None:
        """A spreadsheet that expects the other order converts the dates up to the 12th, wrongly.

        It leaves the rest as text. So the two kinds of cell share a column, split at the 12th.
        """
        texts, converted = [], []
        for parts in self._parts:
            is_text = parts.is_open & ~parts.is_placeholder
            is_iso = parts.rows_where(lambda form: form.order == "year first")
            is_iso &= (parts.year > 1904) & (parts.year < 2099)
            if (parts.day[is_text] <= 12).any() or (parts.day[is_iso] > 12).any():
                return
            texts.append(is_text)
            converted.append(is_iso & is_text.any())
        if not _count(converted):
            return
        pairs = list(zip(self._parts, converted, strict=True))
        distinct = np.unique(np.concatenate([p.days()[rows] // 1 for p, rows in pairs])).size
        is_varied = np.unique(np.concatenate([p.day[rows] for p, rows in pairs])).size > 1
        early = _SHARE_OF_EARLY_DAYS
        is_sure = is_varied and early**distinct * (1 - early) ** _count(texts) < _MAX_COINCIDENCE
        sign = (
            f"only dates up to the 12th of a month are stored as dates ({self._named(converted)}), "
            "as when a spreadsheet takes the day for the month"
        )
        if not is_sure:
            self.warnings.append(f"{sign}; they were read as they stand, so check them")
            return
        self.warnings.append(f"{sign}; their day and month were exchanged, so check them")
        for parts, rows in pairs:
            parts.swap(rows)

    def note_forms(self) -> None:
        if _count(self._where(lambda parts: parts.is_short & ~parts.is_placeholder)):
            self.assumed.append(f"two-digit years are from {1900 + PIVOT} to {1999 + PIVOT}")
        if _count(serials := self._where(lambda parts: parts.is_serial)):
            self.assumed.append(
                f"numbers such as {self._named(serials, 1)} are a spreadsheet's serial numbers of "
                "days"
            )
        if _count(unix := self._where(lambda parts: ~np.isnan(parts.counted) & ~parts.is_serial)):
            self.assumed.append(f"numbers such as {self._named(unix, 1)} are Unix times")
        if _count(months := self._where(lambda parts: parts.lacks_day)):
            self.warnings.append(
                f"the {MID_MONTH}th was taken for dates without a day: {self._named(months)}"
            )

    def note_zones(self) -> None:
        forms = [form for parts in self._parts for form in parts.forms if form.year.length]
        if any(form.zone or form.offset_sign for form in forms):
            is_mixed = not all(form.zone or form.offset_sign for form in forms)
            self.assumed.append(
                "times are compared in UTC" + ", and those without a zone are in UTC" * is_mixed
            )
        for zone in sorted({form.zone for form in forms} - {""}):
            if zone in AMBIGUOUS_ZONES:
                self.warnings.append(
                    f"several time zones are called {zone.upper()}; it was read as "
                    f"UTC{ZONES[zone]:+g}"
                )
            elif zone not in ZONES and not zone_named(zone):
                self.warnings.append(
                    f"the time zone {zone.upper()!r} is not known; its times were read as UTC"
                )

    def without_placeholders(self) -> tuple[list[Floats], list[Flags]]:
        columns = [parts.days() for parts in self._parts]
        absent = [
            parts.is_placeholder | _is_extreme(parts, days)
            for parts, days in zip(self._parts, columns, strict=True)
        ]
        for day in _DOUBTFUL_DAYS:
            same = [(days >= day) & (days < day + 1) for days in columns]
            if _count(same):
                gaps = np.abs(np.concatenate(columns)[~np.concatenate(same)] - day)
                if (gaps > _MIN_ISOLATION).any() and not (gaps <= _MIN_ISOLATION).any():
                    absent = list(map(np.logical_or, absent, same))
        stated = [at & ~p.column.is_blank for p, at in zip(self._parts, absent, strict=True)]
        if _count(stated):
            self.assumed.append(f"placeholders stand for no date: {self._named(stated)}")
        is_unreadable = []
        for parts, days, is_absent in zip(self._parts, columns, absent, strict=True):
            days[is_absent | (days < _FIRST_DAY) | (days >= _LAST_DAY)] = math.nan
            is_unreadable.append(np.isnan(days) & ~is_absent & ~parts.column.is_blank)
        return columns, is_unreadable


def _is_extreme(parts: DateParts, days: Floats) -> Flags:
    """The turn of a year long ago or far ahead. Another such date, as in 2204, is mistyped."""
    is_turn = ((parts.month == 1) & (parts.day <= 2)) | ((parts.month == 12) & (parts.day >= 30))
    is_outside = (days < _FIRST_DAY) | (days >= _LAST_DAY)
    is_extreme: Flags = (is_turn & is_outside) | (parts.year == 9999)
    return is_extreme


def _count(chosen: list[Flags]) -> int:
    return sum(map(np.count_nonzero, chosen))
