"""Writes cells into a sheet of an XLSX file, and copies every other byte.

A round trip through openpyxl would drop the stored result of every formula, and all that it does
not model, such as shapes and pivot charts.
"""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import BinaryIO
from xml.parsers import expat

from outlast._data.formats.writer import in_xml
from outlast._data.formats.xlsx import FORMULA, book_path, related_parts, sheet_paths

Changes = Mapping[int, Mapping[int, object]]  # by row from 1, then by column from 0; None clears

_TAG = re.compile(rb"""<(\w+:)?(?:"[^"]*"|'[^']*'|[^>"'])*>""")
_SIZE_HINT = re.compile(rb"""<(?:\w+:)?dimension\s[^>]*/>|(?<=["'])\sspans=["'][\d: ]*["']""")
_ELSEWHERE = "write the output to another file"


@dataclass
class _Element:
    """A row or a cell: its number, where it starts and ends in the markup, and what it holds."""

    number: int
    start: int
    end: int = 0
    style: str | None = None
    has_formula: bool = False
    cells: list["_Element"] = field(default_factory=list)


def write_edited(
    stream: BinaryIO, data: bytes, sheet: str, changes: Changes, *, recalculate: bool
) -> None:
    """`recalculate` asks Excel to compute all formulas again when it opens the file."""
    source = zipfile.ZipFile(io.BytesIO(data))
    path, book = sheet_paths(source)[sheet], book_path(source)
    edited = {path: _edited(source.read(path), changes)}
    if recalculate and b"fullCalcOnLoad" not in (markup := source.read(book)):
        edited[book] = re.sub(rb"([<:]calcPr)\b", rb'\1 fullCalcOnLoad="1"', markup, count=1)
    with zipfile.ZipFile(stream, "w") as target:
        for member in source.infolist():
            target.writestr(member, edited.get(member.filename) or source.read(member))


def has_formulas(data: bytes) -> bool:
    source = zipfile.ZipFile(io.BytesIO(data))
    return any(FORMULA.search(source.read(path)) for path in sheet_paths(source).values())


def refuse_table_heading(data: bytes, sheet: str, heading: str) -> None:
    """Formulas refer to the columns of an Excel table by name, so those cannot be renamed."""
    source = zipfile.ZipFile(io.BytesIO(data))
    name = f'name="{escape(heading)}"'.encode()
    for kind, path in related_parts(source, sheet_paths(source)[sheet]).values():
        if kind == "table" and name in source.read(path):
            raise ValueError(
                f"the column {heading!r} would be renamed, but belongs to an Excel table; "
                f"rename it yourself to input_{heading.lower()}, or {_ELSEWHERE}"
            )


def _edited(markup: bytes, changes: Changes) -> bytes:
    from openpyxl.utils import get_column_letter

    pieces, done = [], 0
    for row in _rows(markup, changes):
        tag = _TAG.match(markup, row.start)
        assert tag  # the parser has seen it
        prefix, old = (tag[1] or b"").decode(), {cell.number: cell for cell in row.cells}
        cells = {place: markup[cell.start : cell.end] for place, cell in old.items()}
        for place, value in changes[row.number].items():
            name = f"{get_column_letter(place + 1)}{row.number}"
            if place in old and old[place].has_formula:
                raise ValueError(f"the formula in {name} would be overwritten; {_ELSEWHERE}")
            style = old[place].style if place in old else None
            cells[place] = _cell(prefix, name, style, value).encode()
        pieces += [markup[done : tag.end()], *(cells[place] for place in sorted(cells))]
        done = row.cells[-1].end
    return _SIZE_HINT.sub(b"", b"".join([*pieces, markup[done:]]))


def _rows(markup: bytes, wanted: Changes) -> list[_Element]:
    from openpyxl.utils import column_index_from_string

    parser, rows = expat.ParserCreate(), [_Element(0, 0)]
    path: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(":")[2])
        at, cells = parser.CurrentByteIndex, rows[-1].cells
        if path[1:] == ["sheetData", "row"]:
            rows.append(_Element(int(attributes.get("r", rows[-1].number + 1)), at))
        elif path[1:] == ["sheetData", "row", "c"]:
            letters = attributes.get("r", "").rstrip("0123456789")
            following = cells[-1].number + 1 if cells else 0
            place = column_index_from_string(letters) - 1 if letters else following
            cells.append(_Element(place, at, style=attributes.get("s")))
        elif path[1:] == ["sheetData", "row", "c", "f"]:
            cells[-1].has_formula = True

    def end(name: str) -> None:
        if path[1:] == ["sheetData", "row", "c"]:
            cell = rows[-1].cells[-1]
            opening = _TAG.match(markup, cell.start)
            is_empty = opening and opening[0].endswith(b"/>")
            closing = opening if is_empty else _TAG.match(markup, parser.CurrentByteIndex)
            assert closing  # the parser has seen it
            cell.end = closing.end()
        path.pop()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.Parse(markup, True)
    return [row for row in rows if row.number in wanted and row.cells]


def _cell(prefix: str, name: str, style: str | None, value: object) -> str:
    """Text is an inline string, which is never run as a formula."""

    def element(tag: str, content: str, attributes: str = "") -> str:
        return f"<{prefix}{tag}{attributes}>{content}</{prefix}{tag}>"

    attributes = f' r="{name}"' + (f' s="{int(style)}"' if style else "")
    if value is None or value == "":
        return element("c", "", attributes)
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return element("c", element("v", str(value)), attributes)
    text = element("t", escape(in_xml(str(value))), ' xml:space="preserve"')
    return element("c", element("is", text), attributes + ' t="inlineStr"')
