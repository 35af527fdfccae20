"""Finds the rows that hold words and no data: notes, comments, titles and repeated headers."""

import reprlib

import numpy as np

from outlast._data.formats.cells import Row
from outlast._data.sheets.column import MISSING, Rows, has_digit, is_error, pattern_of
from outlast._data.sheets.layout import Layout, is_rule

_SENTENCE_WORDS = 3


def find_remarks(rows: Rows, layout: Layout, is_end: bool) -> dict[int, str]:
    """Each such row's index, and what it is: nothing for a drawn line.

    A row that may be data with a bad cell is left in, so that it is reported as an error.
    `is_end` says that no rows follow these.
    """
    has_number = np.zeros(rows.size, bool)
    for column in rows.columns:
        if column.kind == "number":
            has_number |= column.is_number
    if layout.grid.separator == " ":
        has_number &= ~rows.column(0).patterns.rows_where("#".__eq__)
    if has_number.all():
        return {}
    places, data = np.flatnonzero(~has_number).tolist(), _Data(rows.take(has_number))
    end_of_data = int(np.flatnonzero(has_number).max(initial=-1)) if is_end else rows.size
    found, is_apart = {}, False
    for index, row in zip(places, rows.block.take(~has_number).rows(), strict=True):
        is_below = index > end_of_data >= 0
        is_apart = is_below and (is_apart or rows.follows_gap(index) or index - 1 in found)
        filled = {place: cell for place, cell in enumerate(row.cells) if cell}
        if (reason := _by_its_form(row, layout)) is not None:
            found[index] = reason
        elif _is_note(filled, data, is_below, is_apart):
            what = "a note" if is_below else "a note, or the title of a section"
            found[index] = f"{reprlib.repr(next(iter(filled.values())))} is {what}"
    return found


class _Data:
    """What the rows with numbers look like."""

    def __init__(self, rows: Rows) -> None:
        columns = [column for column in rows.columns if column.kind != "empty"]
        self.first = columns[0].place if columns else 0
        self.measures = {c.place for c in columns if c.kind == "number" and not c.is_serial}
        self.patterns = {
            (column.place, pattern_of(text))
            for column in columns
            if column.kind != "number"
            for text in column.sample.patterns.texts
        }


def _by_its_form(row: Row, layout: Layout) -> str | None:
    filled = [cell for cell in row.cells if cell]
    if not filled:
        return "it is empty"
    if is_rule(row):
        return ""
    if row.cells in (layout.header.cells, layout.second_line and layout.second_line.cells):
        return "it repeats the headings"
    if len(filled) == 1 and filled[0].startswith("# "):
        return "it is a comment"
    return "it is a comment" if layout.grid.separator == " " and filled[0] == "#" else None


def _is_note(filled: dict[int, str], data: _Data, is_below: bool, is_apart: bool) -> bool:
    """A row below the data is apart if it follows a gap or another note."""
    cells = filled.values()
    if any(map(is_error, cells)) or all(cell.lower() in MISSING for cell in cells):
        return False
    for place, cell in filled.items():
        is_distinctive = has_digit(cell) or (place > data.first and not is_apart)
        if is_distinctive and (place, pattern_of(cell)) in data.patterns:
            return False  # a unit's label or status, so its number is missing
    place, first = next(iter(filled.items()))
    words = len(first.split())
    is_prose = words >= _SENTENCE_WORDS or ": " in first + " " or "=" in first
    if is_apart or (is_below and is_prose):
        return True
    if len(filled) > 1:
        return False
    if place in data.measures and (place > data.first or len(data.measures) == 1):
        return words > 1 and not has_digit(first)  # else a number that is spelled badly
    return words > 1 or not is_below  # a title has rows under it
