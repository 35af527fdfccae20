"""The cells of a grid, held so that a whole column can be worked on at once."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, Self

import numpy as np

from outlast._data.units import HOURS, MONTHS, converted
from outlast._kernels.sheets import text_cells
from outlast._lib.arrays import Flags, Floats, Integers

NO_STORED_VALUE = "#FORMULA"  # stands for a formula that was saved without its result
SAVE_AGAIN = "open the file in a spreadsheet program, and save it again"  # which stores those
_INVISIBLE = re.compile(r"[\ufeff\u200b]|\x1b\[[\d;]*m")  # the last is a terminal colour
EPOCH_1900, EPOCH_1904 = -25_569, -24_107  # 1899-12-30 and 1904-01-01
_NUMBER, _HOURS = "0", "0 h"
_MISSING_TYPES = ("NoneType", "NAType", "NaTType", "MaskedConstant")


class Suffixed(float):
    """A number that its workbook shows with a percent sign, a unit or a survivor's plus sign."""

    suffix = ""

    @classmethod
    def of(cls, number: float, suffix: str) -> Self:
        made = cls(number)
        made.suffix = suffix
        return made


def tidy(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


class Cells(NamedTuple):
    """Spans of one UTF-8 buffer.

    Workbooks and frames store numbers as such. Those are in `stored`, which is NaN for the other
    cells, and their text is a 0 with their unit. `serial_epoch` is the day, counted from 1970, from
    which the workbook's serial numbers of dates count.
    """

    data: bytes
    starts: Integers
    ends: Integers
    stored: Floats | None = None
    serial_epoch: int = EPOCH_1900

    @classmethod
    def of(cls, values: Iterable[object]) -> Self:
        pairs = [(value, math.nan) if type(value) is str else _typed(value) for value in values]
        texts = [text.encode(errors="replace") for text, _ in pairs]
        bounds = np.cumsum([0, *map(len, texts)], dtype=np.int64)
        stored = np.array([number for _, number in pairs], float)
        return cls(b"".join(texts), bounds[:-1], bounds[1:], stored)

    @classmethod
    def of_array(cls, values: Any) -> Self:
        kind = values.dtype.kind
        if kind == "M":
            return cls._of_dates(np.ma.filled(values, np.datetime64("NaT")))
        if kind == "m":
            text, stored = _HOURS, _in_hours(values)
        elif kind == "f" or (kind in "iu" and not (np.abs(values) >= 2**53).any()):
            text, stored = _NUMBER, values.astype(float)
        else:
            return cls.of(values.tolist())
        stored = np.ma.filled(stored, math.nan)
        kinds = np.select([np.isfinite(stored), stored > 0, stored < 0], [1, 2, 3])
        cells = cls.of(["", text, "inf", "-inf"]).take(kinds)
        return cells._replace(stored=np.where(kinds == 1, stored, math.nan))

    @classmethod
    def _of_dates(cls, values: Any) -> Self:
        texts = values.astype("S")
        starts = np.arange(values.size, dtype=np.int64) * texts.itemsize
        ends = starts + np.where(np.isnat(values), 0, np.char.str_len(texts))
        return cls(texts.tobytes(), starts, ends, np.full(values.size, math.nan))

    def take(self, places: Integers | Flags) -> Self:
        stored = None if self.stored is None else self.stored[places]
        return self._replace(starts=self.starts[places], ends=self.ends[places], stored=stored)

    def blanked(self, is_absent: Flags) -> Self:
        stored = None if self.stored is None else np.where(is_absent, math.nan, self.stored)
        return self._replace(ends=np.where(is_absent, self.starts, self.ends), stored=stored)

    def saved(self) -> list[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]

    def texts(self) -> list[str]:
        """As a person would read them."""
        texts = list(map(tidy, self.saved()))
        for place, number in enumerate([] if self.stored is None else self.stored.tolist()):
            if not math.isnan(number):
                texts[place] = repr(number).removesuffix(".0") + texts[place][1:]
        return texts

    def by_pattern(self) -> tuple[Integers, Integers]:
        """Each cell's group and each group's first cell, where cells differ only in digits."""
        return text_cells.group(self.data, self.starts, self.ends, True)

    def by_value(self) -> tuple[Integers, Integers]:
        """Each cell's group and each group's first cell, where cells are the same."""
        groups, firsts = text_cells.group(self.data, self.starts, self.ends, False)
        if self.stored is None or np.isnan(self.stored).all():
            return groups, firsts
        keys = np.unique(self.stored, return_inverse=True)[1] * firsts.size + groups
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        return groups, firsts


def _in_hours(durations: Any) -> Any:
    """NumPy gives its months and years no length, so they get ours."""
    if np.datetime_data(durations.dtype)[0] in ("Y", "M"):
        return converted(durations / np.timedelta64(1, "M"), MONTHS, HOURS)
    return durations / np.timedelta64(1, "h")


def _typed(value: Any) -> tuple[str, float]:
    """The text and the stored number."""
    if isinstance(value, str):
        return value, math.nan
    is_numpy_time = isinstance(value, np.datetime64 | np.timedelta64)
    if type(value).__name__ in _MISSING_TYPES or (is_numpy_time and np.isnat(value)):
        return "", math.nan
    if isinstance(value, datetime.time):  # how workbooks give a duration of less than a day
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, np.timedelta64):
        return _HOURS, float(_in_hours(value))
    if isinstance(value, datetime.timedelta):
        return _HOURS, value / datetime.timedelta(hours=1)
    if isinstance(value, Suffixed):
        shown = float(f"{100 * value:.15g}") if value.suffix == "%" else float(value)
        return _NUMBER + value.suffix, shown
    is_long = isinstance(value, numbers.Integral) and abs(int(value)) >= 2**53
    if is_long or isinstance(value, bool | np.bool_ | datetime.date | np.datetime64):
        return str(value), math.nan
    if not isinstance(value, numbers.Real | Decimal):
        return f"<{type(value).__name__}>", math.nan
    number = float(value)
    if math.isfinite(number):
        return _NUMBER, number
    return "" if math.isnan(number) else str(number), math.nan


class Row(NamedTuple):
    number: int
    cells: list[str]


class Block(NamedTuple):
    """Some rows of a grid. Cell `place` of a row is cells[first + place * stride]."""

    cells: Cells
    firsts: Integers
    widths: Integers
    numbers: Integers  # as the user counts rows
    stride: int = 1
    values: Sequence[Any] | None = None  # a workbook's cells, as it stores them

    @classmethod
    def of(cls, rows: Sequence[tuple[int, Sequence[Any]]]) -> Self:
        values = [value for _, row in rows for value in row]
        widths = np.array([len(row) for _, row in rows], np.int64)
        numbers = np.array([number for number, _ in rows], np.int64)
        return cls(Cells.of(values), widths.cumsum() - widths, widths, numbers, 1, values)

    def take(self, rows: Integers | Flags | slice) -> Self:
        firsts, widths, numbers = self.firsts[rows], self.widths[rows], self.numbers[rows]
        return self._replace(firsts=firsts, widths=widths, numbers=numbers)

    def column(self, place: int) -> Cells:
        is_absent = self.widths <= place
        if not is_absent.any():
            return self.cells.take(self.firsts + place * self.stride)
        places = np.where(is_absent, self.firsts, self.firsts + place * self.stride)
        return self.cells.take(places).blanked(is_absent)

    def rows(self) -> list[Row]:
        texts = self._by_row(self.cells.take(self._places()).texts())
        return list(map(Row, self.numbers.tolist(), texts))

    def saved(self) -> list[list[Any]]:
        """Each row's cells, untouched."""
        if self.values is None:
            return self._by_row(self.cells.take(self._places()).saved())
        return self._by_row([self.values[place] for place in self._places().tolist()])

    def _places(self) -> Integers:
        starts = self.widths.cumsum() - self.widths
        within = np.arange(self.widths.sum()) - np.repeat(starts, self.widths)
        places: Integers = np.repeat(self.firsts, self.widths) + within * self.stride
        return places

    def _by_row(self, cells: list[Any]) -> list[list[Any]]:
        spans = zip(self.widths.cumsum().tolist(), self.widths.tolist(), strict=True)
        return [cells[end - width : end] for end, width in spans]


class Grid(NamedTuple):
    """A worksheet, which has a name; a text as split by one separator; or a frame.

    `blocks` gives the rows from the start: in blocks of about so many characters, or for None, or
    where they are in memory anyway, in one.
    """

    blocks: Callable[[int | None], Iterator[Block]]
    name: str | None = None
    separator: str | None = None
    merged: frozenset[int] = frozenset()  # the columns in which one cell spans several rows
    hidden: frozenset[int] = frozenset()  # the numbers of rows that are hidden or struck out
    comments: Sequence[str] = ()

    @classmethod
    def holding(cls, block: Block, **facts: Any) -> Self:
        return cls(lambda size: iter([block]), **facts)


class Book(NamedTuple):
    """Every way to read a file, and notes on what was assumed."""

    grids: list[Grid]
    notes: list[str]
    needs_bom: bool = True  # whether a copy in UTF-8 should start with a byte-order mark
    is_xlsx: bool = False
