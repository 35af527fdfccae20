"""A field's cells as numbers with units."""

import reprlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outlast._data.formats.cells import NO_STORED_VALUE, SAVE_AGAIN
from outlast._data.sheets.column import Column, Rows, is_error
from outlast._data.sheets.numerals import read_numeral, value_of
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import HOURS, MINUTES, Unit, unit_or_unknown, unknown_clock, unknown_unit
from outlast._lib.arrays import Flags, Floats, Integers


class Quantities(NamedTuple):
    """`values` is NaN where a cell is no number. Row i is in units[unit_codes[i]], if in any."""

    column: Column
    values: Floats
    units: list[Unit | None]
    unit_codes: Integers

    @property
    def bounds(self) -> Integers:
        """1 where a cell says "more than", and -1 where "less than"."""
        bounds = np.array([numeral.bound for numeral in self.column.numerals], np.int64)
        return bounds[self.column.patterns.codes]

    def rows_by_unit(self) -> dict[Unit | None, Flags]:
        """Of the rows with a number, the commonest unit first."""
        is_number = ~np.isnan(self.values)
        counts = np.bincount(self.unit_codes[is_number], minlength=len(self.units))
        order = Counter(dict(enumerate(counts.tolist()))).most_common()
        return {self.units[k]: is_number & (self.unit_codes == k) for k, count in order if count}


def read_quantities(sheet: Sheet, rows: Rows, field: str, unit_field: str = "") -> Quantities:
    """A cell's own unit comes first, then that under `unit_field`, then the heading's."""
    column = rows.column(sheet.places[field])
    values = column.numbers(lambda text: sheet.marks_for(column, text))
    # 12:30 is hours and minutes, unless the heading says that it is minutes and seconds.
    clock = MINUTES if column.heading_unit == MINUTES else HOURS
    own = [clock if numeral.colons == 1 else numeral.unit for numeral in column.numerals]
    beside = rows.column(sheet.places[unit_field]).values if unit_field in sheet.places else None
    stated = [unit_or_unknown(text) if text else None for text in beside.texts] if beside else []
    units = list(dict.fromkeys([_heading_unit(sheet, column), *filter(None, own + stated)]))

    def codes(found: Sequence[Unit | None], groups: Integers) -> Integers:
        return np.array([units.index(unit) if unit else -1 for unit in found], np.int64)[groups]

    unit_codes = codes(own, column.patterns.codes)
    if beside:
        unit_codes = np.where(unit_codes < 0, codes(stated, beside.codes), unit_codes)
    return Quantities(column, values, units, np.maximum(unit_codes, 0))


def _heading_unit(sheet: Sheet, column: Column) -> Unit | None:
    """A unit that the user states is no reason to relabel one that we do not know."""
    if clock := unknown_clock(column.caption):
        raise ValueError(
            f"the column {column} is written as {clock}, which is not read; write each time as "
            "hours:minutes, or as in '2d 4h', and take that out of the heading"
        )
    unknown = sheet.stated.unit and unknown_unit(column.caption)
    return unit_or_unknown(unknown) if unknown else column.heading_unit


def why_no_number(sheet: Sheet, column: Column, index: int) -> str:
    text = column.text(index)
    numeral, shown = read_numeral(text), reprlib.repr(text)
    if not text:
        return "the cell is empty"
    if is_error(text):
        return why_error(text)
    mark = sheet.stated.mark
    if not numeral.parses or numeral.colons or numeral.bound or not (mark or numeral.is_ambiguous):
        return f"{shown} is not a number"
    if mark:
        return f"{shown} does not have {mark!r} as decimal mark"
    low, high = sorted(value_of(text, mark) for mark in numeral.parses)
    advice = "give --decimal point or --decimal comma (decimal=)"
    return f"{shown} could be {low:g} or {high:g}; {advice}"


def why_error(text: str) -> str:
    if text == NO_STORED_VALUE:
        return f"the cell has a formula with no stored value; {SAVE_AGAIN}"
    return f"the cell holds the error {text}; mend it, or delete the row"
