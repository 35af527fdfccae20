"""Turns a file into rows of cells: XLSX, or text in any common encoding and separator."""

import codecs
import csv
import io
import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = str | int | float  # only a workbook knows that a cell is a number

_SEPARATORS = ",;\t| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile(r"[\ufeff\u200b]|\x1b\[[\d;]*m")  # the last is a terminal colour
_CALL = re.compile(r"\w+\s*\(")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Sheet(NamedTuple):
    """A worksheet, which has a name, or a text as split by one separator. No row is blank."""

    rows: Iterator[Row]
    name: str | None = None
    separator: str | None = None


def read_sheets(
    path: str | os.PathLike[str], encoding: str | None
) -> tuple[list[Sheet], list[str]]:
    """Every way to read the file (`-` is standard input), and notes on what was assumed."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data), []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or encrypted Excel file; save it as plain XLSX or CSV")
    text, notes = _decoded(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("the file holds NUL bytes, so it is not text; save it as CSV or XLSX")
    return [Sheet(_split(text, mark), separator=mark) for mark in _SEPARATORS], notes


def _decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:400]
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or marked or "utf-8"), []
    except LookupError:
        raise ValueError(f"encoding must be a name such as cp1251, got {encoding!r}") from None
    except UnicodeError:
        if encoding or marked:
            raise ValueError(f"the file is not valid {encoding or marked} text") from None
    mended = data.decode("utf-8", "ignore")
    if sum(not letter.isascii() for letter in mended) > len(data) - len(mended.encode()):
        note = "the file has stray bytes that are not UTF-8; they are shown like \\xe9"
        return data.decode("utf-8", "backslashreplace"), [note]
    note = "the file is not UTF-8 and was read as cp1252; if names look wrong, give --encoding"
    return data.decode("cp1252", "backslashreplace"), [note]


def _tidy(text: str) -> str:
    visible = _INVISIBLE.sub("", text)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _split(text: str, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text, newline="")
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any(cell.count(separator) > 1 and len(cell.splitlines()) > 1 for cell in cells):
                _refuse_swallowed_rows(number, cells, separator)
            tidy: list[Cell] = [_tidy(cell) for cell in _rejoined(cells, separator)]
            if any(tidy):
                yield Row(number, tidy)
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {number}: {error}; is a quotation mark left open?") from None


def _refuse_swallowed_rows(number: int, cells: list[str], separator: str) -> None:
    """A note may span lines, but lines as wide as the row itself are rows of their own."""
    later_lines = (line for cell in cells for line in cell.splitlines()[1:])
    if separator != " " and any(line.count(separator) >= len(cells) - 1 for line in later_lines):
        raise csv.Error(f"a quoted cell takes in the rows after row {number}")


def _rejoined(cells: list[str], separator: str) -> Iterator[str]:
    """Mends a call such as Weibull(2, 1) that was left unquoted and split at its commas."""
    start = 0
    while start < len(cells):
        end = start + 1
        if separator in ", " and "(" in cells[start] and _CALL.match(cells[start]):
            depth = 0
            for place in range(start, len(cells)):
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
            'reading XLSX needs openpyxl: pip install "outlast[xlsx]", or save the table as CSV'
        ) from None
    sheets = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs state too small a size, and the rows past it would be lost.
                sheet.reset_dimensions()
                rows = [
                    Row(number, list(map(_cell, values)))
                    for number, values in enumerate(sheet.iter_rows(values_only=True), 1)
                ]
                filled = [row for row in rows if any(cell != "" for cell in row.cells)]
                sheets.append(Sheet(iter(filled), name=sheet.title))
    except Exception as error:  # a damaged archive fails in many ways
        raise ValueError(f"this is not a readable XLSX file ({error!r})") from None
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else _tidy(str(value))
