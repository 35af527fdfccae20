"""Turns a file into rows of cells: XLSX, or text with any common separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from outlast._data.source import FilePath, Text, opener
from outlast._sharing import ignoring_warnings_of

Cell: TypeAlias = str | int | float  # only a workbook knows that a cell is a number

WIDE_GAP = "  "  # two or more spaces, between cells that may hold single ones
SEPARATORS = (",", ";", "\t", "|", " ", WIDE_GAP)
_INVISIBLE = re.compile(r"[\ufeff\u200b]|\x1b\[[\d;]*m")  # the last is a terminal colour
_CALL = re.compile(r"\w+\s*\(")
_GAPS = re.compile(r"\s{2,}|\t")


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    raw: Sequence[Any] = ()  # the same cells as they were saved


class Sheet(NamedTuple):
    """A worksheet, which has a name, or a text as split by one separator. No row is blank."""

    rows: Callable[[], Iterator[Row]]
    name: str | None = None
    separator: str | None = None


class Book(NamedTuple):
    """Every way to read a file, and notes on what was assumed."""

    sheets: list[Sheet]
    notes: list[str]
    needs_mark: bool = True  # whether a copy in UTF-8 should start with a byte-order mark


def read_book(path: FilePath, encoding: str | None) -> Book:
    reopen = opener(path)
    with reopen() as stream:
        start = stream.read(4)
        if start == b"PK\x03\x04":
            return Book(_worksheets(start + stream.read()), [])
    if start == b"\xd0\xcf\x11\xe0":
        raise ValueError("this is an old or encrypted Excel file; save it as plain XLSX or CSV")
    text = Text(reopen, encoding)
    sheets = [Sheet(partial(_split, text, mark), separator=mark) for mark in SEPARATORS]
    return Book(sheets, text.notes, text.needs_mark)


def _tidy(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def _split(text: Text, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = text.lines()
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif separator == WIDE_GAP:
        lines, separator = (_GAPS.sub("\t", line.strip()) + "\n" for line in lines), "\t"
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            if reader.line_num > number:
                _refuse_swallowed_rows(number, raw, separator)
            whole = "".join(raw)
            if "(" in whole or "[" in whole:
                raw = list(_rejoined(raw, separator))
            is_plain = whole.isascii() and whole.isprintable() and " " not in whole
            cells: list[Any] = raw if is_plain else list(map(_tidy, raw))
            if any(cells):
                yield Row(number, cells, raw)
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {number}: {error}; is a quotation mark left open?") from None


def _refuse_swallowed_rows(number: int, cells: list[str], separator: str) -> None:
    """A note may span lines, but lines as wide as the row itself are rows of their own."""
    later_lines = (line for cell in cells for line in cell.splitlines()[1:])
    least = max(len(cells) - 1, 1)
    if separator != " " and any(line.count(separator) >= least for line in later_lines):
        raise csv.Error(f"a quoted cell takes in the rows after row {number}")


def _rejoined(cells: list[str], separator: str) -> Iterator[str]:
    """Mends Weibull(2, 1) split at its commas, and a heading split from its (unit) at a space."""
    start = 0
    while start < len(cells):
        end = start + 1
        has_unit = separator == " " and end < len(cells) and cells[end].startswith(("(", "["))
        if has_unit or (separator in ", " and "(" in cells[start] and _CALL.match(cells[start])):
            depth = 0
            for place in range(start + has_unit, len(cells)):
                depth += cells[place].count("(") - cells[place].count(")")
                if depth <= 0:
                    end = place + 1
                    break
        yield separator.join(cells[start:end])
        start = end


def _worksheets(data: bytes) -> list[Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "reading XLSX needs the xlsx extra: pip install openpyxl, or save the table as CSV"
        ) from None
    sheets = []
    try:
        with ignoring_warnings_of("openpyxl"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs state too small a size, and the rows past it would be lost.
                sheet.reset_dimensions()
                rows = []
                for number, cells in enumerate(sheet.iter_rows(), 1):
                    raw = list(map(_shown, cells))
                    row = Row(number, list(map(_cell, raw)), raw)
                    if any(cell != "" for cell in row.cells):
                        rows.append(row)
                sheets.append(Sheet(rows.__iter__, name=sheet.title))
    except Exception as error:  # a damaged archive fails in many ways
        if b"opendocument" in data[:200]:
            raise ValueError("this is an OpenDocument file; save it as XLSX or CSV") from None
        raise ValueError(f"this is not a readable XLSX file ({error!r})") from None
    return sheets


def _shown(cell: Any) -> object:
    """A whole number that is shown with leading zeros is a code, so it keeps them."""
    value = cell.value
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else _tidy(str(value))
