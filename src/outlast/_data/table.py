"""Finds the headings in a file, and reads the columns under them."""

import os
import re
import reprlib
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from outlast import _arguments as check
from outlast._data.numerals import DECIMAL_MARKS, Numeral, read_numeral
from outlast._data.sheets import Cell, Row, Sheet, read_sheets

_MOST_TITLE_ROWS = 200
_UNITS = re.compile(
    r"\(.*?\)|\[.*?\]|(?:\bin )?\b(?:h|hrs?|hours|days|years|cycles|km|usd|eur|gbp|chf)\W*$"
)


class Field(NamedTuple):
    """`headings` are comma-separated lists of synonyms; a later list serves if no earlier does."""

    headings: Sequence[str]
    is_number: bool = False


class Format(NamedTuple):
    """What the user says about a file that leaves doubt."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def heading_key(heading: Cell) -> str:
    """The heading without its case, spacing, punctuation and unit."""
    text = unicodedata.normalize("NFKC", str(heading)).casefold().replace("_", " ")
    return re.sub(r"\W", "", _UNITS.sub("", text)) or re.sub(r"\W", "", text)


def _is_unit(text: str) -> bool:
    has_digits = any(map(str.isdigit, text))
    return not has_digits and re.fullmatch(r"\W*|pcs", _UNITS.sub("", text.lower())) is not None


def _matches(row: Row, fields: Mapping[str, Field]) -> dict[str, list[int]]:
    """The columns that each field may be in, were this row the header."""
    keys = [heading_key(cell) for cell in row.cells]
    found = {}
    for name, field in fields.items():
        for synonyms in field.headings:
            wanted = synonyms.replace(" ", "").split(",")
            if places := [place for place, key in enumerate(keys) if key in wanted]:
                found[name] = places
                break
    return found


class _Header(NamedTuple):
    row: Row
    matches: dict[str, list[int]]
    body: Sheet


def _header_of(sheet: Sheet, fields: Mapping[str, Field]) -> _Header | None:
    start: list[Row] = []
    rest = sheet.rows
    try:
        start.extend(islice(rest, _MOST_TITLE_ROWS))
    except ValueError:
        # Under a wrong separator the quoting may look broken, and that means nothing.
        if any(len(_matches(row, fields)) > 1 for row in start):
            raise
        return None
    if not start:
        return None
    matches = [_matches(row, fields) for row in start]
    at = max(range(len(start)), key=lambda index: len(matches[index]))
    return _Header(start[at], matches[at], sheet._replace(rows=chain(start[at + 1 :], rest)))


def _best_header(sheets: list[Sheet], fields: Mapping[str, Field], wanted: str | None) -> _Header:
    if wanted is not None:
        names = [sheet.name for sheet in sheets if sheet.name is not None]
        if not names:
            raise ValueError(f"sheet {wanted!r} was asked for, but this is not a workbook")
        spelled = {name.casefold(): name for name in names}.get(wanted.casefold(), wanted)
        sheets = [sheets[names.index(check.one_of("sheet", spelled, names))]]
    # Prose and spaced headings split into words, so spaces are the separator of last resort.
    headers = [header for sheet in sheets if (header := _header_of(sheet, fields))]
    marked = [h for h in headers if h.body.separator != " " and len(h.matches) > 1]
    if not headers:
        raise ValueError("the file is empty")
    best = max(marked or headers, key=lambda header: len(header.matches))
    rivals = [
        h.body.name for h in marked if h.body.name and len(h.matches) >= len(best.matches) - 1
    ]
    if len(rivals) > 1:
        raise ValueError(f"the sheets {rivals} each hold a table; choose one with --sheet")
    return best


class Table:
    """The rows under the header. `columns` has the heading of each field that was found."""

    def __init__(
        self, path: str | os.PathLike[str], fields: Mapping[str, Field], stated: Format
    ) -> None:
        self._decimal = None
        if stated.decimal is not None:
            self._decimal = DECIMAL_MARKS[check.one_of("decimal", stated.decimal, DECIMAL_MARKS)]
        sheets, self.notes = read_sheets(path, stated.encoding)
        self.header, matches, body = _best_header(sheets, fields, stated.sheet)
        self.sheet, self._separator = body.name, body.separator
        headings = [str(cell) for cell in self.header.cells]
        for name, places in matches.items():
            if len(places) > 1:
                rivals = " and ".join(repr(headings[place]) for place in places)
                raise ValueError(
                    f"the columns {rivals} could each be the {name}; rename all but one"
                )
        self._places = {name: places[0] for name, places in matches.items()}
        self.columns = {name: headings[place] for name, place in self._places.items()}
        used = self._places.values()
        self.unused = [text for place, text in enumerate(headings) if text and place not in used]
        self.rows = [row for row in body.rows if not self._is_furniture(row)]
        self._numerals = {
            name: {
                cell: read_numeral(cell)
                for row in self.rows
                if isinstance(cell := self.cell(row, name), str)
            }
            for name in self.columns
            if fields[name].is_number
        }
        self._marks = {
            name: {numeral.mark for numeral in numerals.values() if numeral.mark}
            for name, numerals in self._numerals.items()
        }
        self._units: dict[str, str] = {}

    def _is_furniture(self, row: Row) -> bool:
        filled = [str(cell) for cell in row.cells if cell != ""]
        if all(re.fullmatch(r"[-=:+]{2,}|```\w*", text) for text in filled):
            return True
        if row.cells == self.header.cells:
            self.skip(row, "it repeats the headings")
        elif len(filled) == 1 and filled[0].startswith("# "):
            self.skip(row, "it is a comment")
        elif row.number == self.header.number + 1 and all(map(_is_unit, filled)):
            self.skip(row, f"it gives units ({reprlib.repr(' '.join(filled))})")
        else:
            return False
        return True

    def skip(self, row: Row, reason: str) -> None:
        self.notes.append(f"row {row.number} was skipped: {reason}")

    def check_widths(self) -> None:
        """A separator inside a cell that is not quoted moves the cells after it."""
        width, shortest = len(self.header.cells), min(len(row.cells) for row in self.rows)
        for row in self.rows if self._separator else []:
            size = len(row.cells)
            is_long = size > width and (size > shortest or any(row.cells[width:]))
            if is_long or (self._separator == " " and size < width):
                raise ValueError(
                    f"row {row.number} has {size} cells under {width} headings; put a cell that "
                    f"holds {self._separator!r}, or is empty, in quotation marks"
                )

    def cell(self, row: Row, field: str) -> Cell:
        """Empty text where the row or the table has none."""
        place = self._places.get(field, len(row.cells))
        return row.cells[place] if place < len(row.cells) else ""

    def text(self, row: Row, field: str) -> str:
        return str(self.cell(row, field))

    def fault(self, row: Row, field: str, problem: object) -> ValueError:
        return ValueError(f"row {row.number}, column {self.columns[field]!r}: {problem}")

    def number(self, row: Row, field: str) -> float:
        cell = self.cell(row, field)
        if not isinstance(cell, str):
            return cell
        numeral, shown = self._numerals[field][cell], reprlib.repr(cell)
        if not numeral.values:
            raise self.fault(
                row, field, f"{shown} is not a number" if cell else "the cell is empty"
            )
        if numeral.unit and self._units.setdefault(field, numeral.unit) != numeral.unit:
            problem = f"{shown} is not in {self._units[field]}, as the cells above it are"
            raise self.fault(row, field, f"{problem}; use one unit")
        readings = {
            numeral.values[m] for m in self._marks_for(field, numeral) if m in numeral.values
        }
        if len(readings) == 1:
            return readings.pop()
        if not readings:
            raise self.fault(row, field, f"{shown} does not have {self._decimal!r} as decimal mark")
        low, high = sorted(readings)
        problem = f"{shown} could be {low:g} or {high:g}; give --decimal point or --decimal comma"
        raise self.fault(row, field, problem)

    def _marks_for(self, field: str, numeral: Numeral) -> Collection[str]:
        """The decimal marks that may apply, by the nearest evidence."""
        if self._decimal:
            return [self._decimal]
        if numeral.mark:
            return [numeral.mark]
        if shown := self._marks[field] or set().union(*self._marks.values()):
            return shown
        # Between commas, a point is a decimal point; a comma there may still be either.
        has_point = numeral.values["."] < numeral.values[","]
        return ["."] if self._separator == "," and has_point else numeral.values
