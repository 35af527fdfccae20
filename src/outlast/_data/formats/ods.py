"""Reads the worksheets of an OpenDocument spreadsheet."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from outlast._data.formats.cells import NO_STORED_VALUE, Grid, Suffixed
from outlast._data.formats.worksheet import Span, with_suffix, worksheet

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_KIND = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
# LibreOffice may write a whole hour as 1H0-1M59.999999999S.
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:0?(-?\d+)M)?(?:([\d.]+)S)?")


def read_grids(data: bytes) -> list[Grid]:
    """Calamine gives the values. It drops errors, merges and formats, so the markup gives those."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    markup = fromstring(zipfile.ZipFile(io.BytesIO(data)).read("content.xml"))
    epochs = (null.get(_TABLE + "date-value", "") for null in markup.iter(_TABLE + "null-date"))
    grids, is_1904 = [], next(epochs, "").startswith("1904")
    for table in markup.iterfind(f".//{{*}}spreadsheet/{_TABLE}table"):
        name = table.attrib[_TABLE + "name"]
        values: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        merged, hidden = [], set()
        for row, column, cell, is_hidden in _filled_cells(table):
            values += [[] for _ in range(row + 1 - len(values))]
            values[row] += [""] * (column + 1 - len(values[row]))
            values[row][column] = _as_shown(values[row][column], cell)
            height, width = (_count(cell, f"{side}-spanned") for side in ("rows", "columns"))
            if height * width > 1:
                merged.append(Span(range(row, row + height), range(column, column + width)))
            if is_hidden:
                hidden.add(row)
        comments = ["".join(note.itertext()) for note in table.iterfind(".//{*}annotation/{*}p")]
        grids.append(worksheet(name, values, merged, hidden, comments, is_1904))
    return grids


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _filled_cells(table: Element) -> Iterator[tuple[int, int, Element, bool]]:
    top = 0
    for row in table.iter(_TABLE + "table-row"):
        left, height = 0, _count(row, "rows-repeated")
        is_hidden = row.get(_TABLE + "visibility", "visible") != "visible"
        for cell in row:
            width = _count(cell, "columns-repeated")
            if cell.get(_KIND) or cell.get(_TABLE + "formula"):
                for place in range(height * width):
                    yield top + place // width, left + place % width, cell, is_hidden
            left += width
        top += height


def _as_shown(value: Any, cell: Element) -> object:
    paragraphs = cell.findall("{*}p")
    shown, kind = "\n".join("".join(text.itertext()) for text in paragraphs), cell.get(_KIND)
    if not kind and not paragraphs:
        return NO_STORED_VALUE
    if value == "":
        return "#" + shown if shown.startswith("Err:") else shown
    if kind == "percentage":
        return Suffixed.of(value, "%")
    if kind == "time" and (parts := _DURATION.fullmatch(str(value))):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return datetime.timedelta(days, round(seconds, 3), minutes=minutes, hours=hours)
    if not isinstance(value, float):
        return value
    if re.fullmatch(r"0\d+", shown) and value.is_integer():
        return shown
    number = int(value) if value.is_integer() and abs(value) < 2**53 else value
    return with_suffix(number, re.sub(r"^.*\d", "", shown))
