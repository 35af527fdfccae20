"""The year, month, day and time of each cell of a column, before day is settled against month."""

import datetime
import math
import zoneinfo
from collections.abc import Callable
from functools import cache

import numpy as np

from outlast._data.sheets.column import Column
from outlast._data.sheets.date_forms import DateForm, Digits, read_form
from outlast._data.sheets.date_words import NOT_YET, ZONES, folded
from outlast._data.units import words_of
from outlast._kernels.sheets.text_cells import read_digits
from outlast._lib.arrays import Flags, Floats

DAY = 86_400  # seconds
PIVOT = 69  # a two-digit year from this on is of the 1900s, as in POSIX
MID_MONTH = 15
_NO_FORM = DateForm(Digits())
_SERIALS = 10_000, 80_000  # 1927 to 2119; other numbers are more likely hours or codes
_LAST_SERIAL = 2_958_465  # 9999-12-31
_UNIX_SECONDS = 3e8, 4e9  # 1979 to 2096
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").astype(float)


def calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Since 1970; NaN where there is no such day."""
    is_valid = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 0) & (year <= 9999)
    months = np.where(is_valid, 12 * year + month - 1, 0).astype(np.int64)
    days = _MONTH_STARTS[months] + day - 1
    return np.where(is_valid & (days < _MONTH_STARTS[months + 1]), days, math.nan)


def full_year(short: Floats) -> Floats:
    return short + np.where(short < PIVOT, 2000.0, 1900.0)


class DateParts:
    """Each part is NaN in the cells that lack it. Where `is_open`, `day` is the first number.

    `counted` has the days since 1970 of cells that count days or seconds from some epoch.
    """

    def __init__(self, column: Column) -> None:
        self.column, self._codes = column, column.patterns.codes
        self.forms = [read_form(text) or _NO_FORM for text in column.patterns.texts]
        self.is_open = self.rows_where(lambda form: form.order == "open")
        self.is_short = self.rows_where(lambda form: form.year.length == 2)
        self.lacks_day = self.rows_where(lambda form: form.year.length and not form.day.length)
        self.year = self._read(lambda form: form.year)
        if self.is_short.any():
            self.year = np.where(self.is_short, full_year(self.year), self.year)
        self.month = self._read(lambda form: form.month)
        if any(form.named_month for form in self.forms):
            self.month = np.fmax(self.month, self._each(lambda form: form.named_month or math.nan))
        self.day = self._read(lambda form: form.day)
        self.day[self.lacks_day] = MID_MONTH
        self.seconds = self._time_of_day()
        self.counted = np.full(column.size, math.nan)
        self.is_serial = np.zeros(column.size, bool)
        self.is_placeholder = column.patterns.rows_where(_is_placeholder)
        # 00.00.0000, or a spreadsheet's day 0, which it shows as 1/0/1900
        self.is_placeholder |= (self.day + self.month <= 1) & (self.year % 100 == 0)
        if column.is_number.any():
            self._read_numbers()

    def rows_where(self, holds: Callable[[DateForm], object]) -> Flags:
        return np.array([bool(holds(form)) for form in self.forms], bool)[self._codes]

    def _each(self, value: Callable[[DateForm], float]) -> Floats:
        return np.array(list(map(value, self.forms)), float)[self._codes]

    def _read(self, part: Callable[[DateForm], Digits], absent: float = math.nan) -> Floats:
        plans = np.array([(*part(form), 0, 1) for form in self.forms], np.int64).reshape(-1, 5)
        if not plans[:, 1].any():
            return np.full(self.column.size, absent)
        cells = self.column.cells
        values: Floats = read_digits(cells.data, cells.starts, self._codes, plans)
        values[np.isnan(values)] = absent
        return values

    def _time_of_day(self) -> Floats:
        """In seconds, less the offset from UTC that a cell states or abbreviates."""
        if not any(form.hour.length for form in self.forms):
            return np.zeros(self.column.size)
        hour = self._read(lambda form: form.hour, 0)
        if any(form.half for form in self.forms):
            is_am = self.rows_where(lambda form: form.half == "am")
            hour[is_am & (hour > 12)] = math.nan
            hour[is_am & (hour == 12)] = 0
            hour[self.rows_where(lambda form: form.half == "pm") & (hour < 12)] += 12
        minute, second = self._read(lambda f: f.minute, 0), self._read(lambda f: f.second, 0)
        seconds = _clock_seconds(hour, minute, second)
        if any(form.offset_sign or form.zone for form in self.forms):
            hours = self._read(lambda form: form.offset_hours, 0)
            offsets = _clock_seconds(hours, self._read(lambda form: form.offset_minutes, 0), 0)
            seconds -= offsets * self._each(lambda form: form.offset_sign)
            seconds -= self._each(lambda form: 3600 * ZONES.get(form.zone, 0))
        return seconds

    def _read_numbers(self) -> None:
        """Serial numbers, Unix times, 20240131, 31012024 and 20240131140500."""
        column = self.column
        is_bare = np.array([not n.unit and not n.bound for n in column.numerals])[self._codes]
        self.is_placeholder |= column.guessed == 0
        numbers = np.where(is_bare & np.isnan(self.year), column.guessed, math.nan)
        self.is_placeholder |= np.isin(numbers, (1, _LAST_SERIAL, 99_999_999))
        self.is_serial = (numbers >= _SERIALS[0]) & (numbers < _SERIALS[1])
        self.counted[self.is_serial] = numbers[self.is_serial] + column.cells.serial_epoch
        for per_second in 1, 1000:
            seconds = numbers / per_second
            is_unix = (seconds >= _UNIX_SECONDS[0]) & (seconds < _UNIX_SECONDS[1])
            self.counted[is_unix] = seconds[is_unix] / DAY
        is_compact = ((numbers >= 1e6) & (numbers < 1e8)) | ((numbers >= 1e13) & (numbers < 1e14))
        rows = np.flatnonzero(is_compact & (numbers == np.floor(numbers)))
        whole = numbers[rows].astype(np.int64)
        date, time = np.divmod(np.where(whole < 10**8, whole * 10**6, whole), 10**6)
        front, back = np.divmod(date, 10_000)
        # No year from 1900 on reads as a month and a day, so the two orders cannot be confused.
        is_open = (back >= 1900) & (back < 2200) & (front < 3200)
        is_year_first = ((front >= 1900) & (front < 2200)) | np.isin(back, (101, 1231))
        self.is_open[rows] = is_open
        self.year[rows] = np.select([is_open, is_year_first], [back, front], math.nan)
        self.month[rows] = np.where(is_open, front % 100, back // 100)
        self.day[rows] = np.where(is_open, front // 100, back % 100)
        self.seconds[rows] = _clock_seconds(time // 10_000, time // 100 % 100, time % 100)

    def swap(self, rows: Flags) -> None:
        self.day[rows], self.month[rows] = self.month[rows], self.day[rows]

    def days(self) -> Floats:
        """Since 1970, in UTC, by the parts as they stand."""
        days = calendar_days(self.year, self.month, self.day) + self.seconds / DAY
        for name in {form.zone for form in self.forms if "/" in form.zone}:
            if zone := zone_named(name):
                is_local = np.array([form.zone == name for form in self.forms])[self._codes]
                is_local &= (self.year > 1) & (self.year < 9999) & ~np.isnan(days)
                days[is_local] -= _offsets(zone, days[is_local])
        return np.where(np.isnan(self.counted), days, self.counted)


def _is_placeholder(text: str) -> bool:
    """Words such as "in service", or an empty mask such as __/__/____."""
    return "".join(words_of(text)) in NOT_YET or not text.strip("-_./: ")


def _clock_seconds(hour: Floats, minute: Floats, second: Floats | float) -> Floats:
    """24:00 ends a day, and a leap second is the 61st."""
    seconds = 3600 * hour + 60 * minute + second
    return np.where((minute < 60) & (second < 61) & (seconds <= DAY), seconds, math.nan)


@cache
def _zone_keys() -> dict[str, str]:
    return {folded(key): key for key in zoneinfo.available_timezones()}


def zone_named(name: str) -> zoneinfo.ZoneInfo | None:
    """Such as europe/berlin, if this machine's database has it."""
    key = _zone_keys().get(name) if "/" in name else None
    return zoneinfo.ZoneInfo(key) if key else None


def _offsets(zone: zoneinfo.ZoneInfo, local_days: Floats) -> Floats:
    """In days. Clocks change on the hour, so one look-up serves each hour."""
    hours, places = np.unique(np.round(local_days * DAY) // 3600, return_inverse=True)
    start, day = datetime.datetime(1970, 1, 1), datetime.timedelta(1)
    offsets = [zone.utcoffset(start + datetime.timedelta(hours=hour)) for hour in hours.tolist()]
    return np.array([offset / day if offset else 0.0 for offset in offsets])[places]
