"""Reads the worksheets of an XLSX file."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from outlast._data.formats.cells import NO_STORED_VALUE, Sheet
from outlast._data.formats.worksheet import Span, as_shown, is_duration_format, worksheet
from outlast._sharing import ignoring_warnings_of

# openpyxl gives these only if it loads a whole sheet as objects, which takes many times as long.
_MERGED = re.compile(rb"""[<:]mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""[<:]row\s(?=[^>]*hidden=["'][1t])[^>]*?\br=["'](\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def related_parts(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by its id. "" is the package."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", name + ".rels")
    if listing not in archive.namelist():
        return {}
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in ElementTree.fromstring(archive.read(listing))
    }


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    book = dict(related_parts(archive, "").values())["officeDocument"]
    parts = related_parts(archive, book)
    return {
        sheet.attrib["name"]: parts[link][1]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in parts
    }


def xlsx_sheets(data: bytes) -> list[Sheet]:
    import openpyxl

    archive, sheets = zipfile.ZipFile(io.BytesIO(data)), []
    with ignoring_warnings_of("openpyxl"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        paths, formulas = sheet_paths(archive), None
        for sheet in book.worksheets:
            markup = archive.read(paths[sheet.title])
            cells = list(_rows(sheet))
            grid = [[_value(cell, book.epoch) for cell in row] for row in cells]
            if _FORMULA.search(markup):
                formulas = formulas or openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                is_pending = bool(book.calculation and book.calculation.fullCalcOnLoad)
                for row, column in _uncomputed(cells, formulas[sheet.title], is_pending):
                    grid[row][column] = NO_STORED_VALUE
            merged = [_span(found.decode()) for found in _MERGED.findall(markup)]
            hidden = [int(found) - 1 for found in _HIDDEN.findall(markup)]
            sheets.append(worksheet(sheet.title, grid, merged, hidden))
    return sheets


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too small a size, and rows would be lost
    yield from sheet.iter_rows()


def _value(cell: Any, epoch: datetime.datetime) -> object:
    value = cell.value
    if isinstance(value, datetime.datetime) and is_duration_format(cell.number_format):
        # The format h:mm, past one day. Excel counts a 29 February 1900.
        return value - epoch - datetime.timedelta(value < datetime.datetime(1900, 3, 1))
    return as_shown(value, cell.number_format or "") if type(value) in (int, float) else value


def _uncomputed(cells: list[Any], formulas: Any, is_pending: bool) -> list[tuple[int, int]]:
    """Formulas without a result. Some programs store 0 for each, and ask for a recalculation."""
    results = {
        (row, column): cells[row][column]
        for row, written in enumerate(_rows(formulas))
        for column, cell in enumerate(written)
        if cell.data_type == "f"
    }
    if is_pending and all(cell.value == 0 for cell in results.values()):
        return list(results)
    return [at for at, cell in results.items() if cell.value is None and cell.data_type != "str"]


def _span(reference: str) -> Span:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return Span(range(top - 1, bottom), range(left - 1, right))
