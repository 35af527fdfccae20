"""Reads the worksheets of an XLSX file."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from outlast._data.formats.cells import NO_STORED_VALUE, Grid
from outlast._data.formats.worksheet import Span, as_shown, is_duration_format, worksheet
from outlast._lib.foreign_warnings import ignoring_warnings

# openpyxl gives these only if it loads a whole sheet as objects, which takes many times as long.
_MERGED = re.compile(rb"""[<:]mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""[<:]row\s(?=[^>]*hidden=["'][1t])[^>]*?\br=["'](\d+)""")
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'][1t]""")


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


def book_path(archive: zipfile.ZipFile) -> str:
    return dict(related_parts(archive, "").values())["officeDocument"]


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    book = book_path(archive)
    parts = related_parts(archive, book)
    return {
        sheet.attrib["name"]: parts[link][1]
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in parts
    }


def read_grids(data: bytes) -> list[Grid]:
    import openpyxl

    archive, grids = zipfile.ZipFile(io.BytesIO(data)), []
    with ignoring_warnings():  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        paths, formulas = sheet_paths(archive), None
        for sheet in book.worksheets:
            markup = archive.read(paths[sheet.title])
            cells = list(_rows(sheet))
            values = [[_value(cell, book.epoch) for cell in row] for row in cells]
            if FORMULA.search(markup):
                formulas = formulas or openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                is_pending = bool(_RECALCULATE.search(archive.read(book_path(archive))))
                for row, column in _uncomputed(cells, formulas[sheet.title], is_pending):
                    values[row][column] = NO_STORED_VALUE
            merged = [_span(found.decode()) for found in _MERGED.findall(markup)]
            hidden = [int(found) - 1 for found in _HIDDEN.findall(markup)]
            if _has_struck_font(archive):
                hidden += [index for index, row in enumerate(cells) if any(map(_is_struck, row))]
            comments = _comments(archive, paths[sheet.title])
            is_1904 = book.epoch.year == 1904
            grids.append(worksheet(sheet.title, values, merged, hidden, comments, is_1904))
    return grids


def _has_struck_font(archive: zipfile.ZipFile) -> bool:
    styles = dict(related_parts(archive, book_path(archive)).values()).get("styles")
    return styles is not None and b"strike" in archive.read(styles)


def _is_struck(cell: Any) -> bool:
    return isinstance(cell.value, int | float) and bool(cell.font.strike)


def _comments(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    paths = [path for kind, path in related_parts(archive, sheet).values() if kind == "comments"]
    roots = (ElementTree.fromstring(archive.read(path)) for path in paths)
    return ["".join(note.itertext()) for root in roots for note in root.iterfind(".//{*}comment")]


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
