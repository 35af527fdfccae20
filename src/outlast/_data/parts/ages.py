"""The ages of a part's units in service: one for all, a list, or the word "steady"."""

import math
import re
import reprlib

from outlast._data.parts.lives import life_field, life_unit
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import Column, token
from outlast._data.sheets.numerals import read_numeral, value_of
from outlast._data.sheets.options import option
from outlast._data.units import Unit, converted, is_measure
from outlast._lib import arguments as check
from outlast._renewal.positions import Ages

_WORDS: dict[str, Ages] = {"steady": "steady", "steady state": "steady", "new": None}
_EMPTY = ("", "nan", "<na>", "nat")  # a frame's empty cells are written so
# A comma with no space after it may be a decimal mark, or group digits.
_SEPARATOR = re.compile(r" ?[;|] ?|, ")
_RUN_OF_DIGITS = re.compile(r"\d[\d.:]*(?:[eE][-+]?\d+)?")
_FORMS = "write one age, a list such as '0; 4000; 9000', or 'steady'"


def _items(text: str) -> list[str]:
    return _SEPARATOR.split(text.strip("[]()").strip(" ;|,"))


def holds_ages(column: Column) -> bool:
    """Whether at least half of its filled cells can be read as such."""
    sample = column.sample
    is_read = sample.patterns.rows_where(
        lambda text: all(token(x) in _WORDS or read_numeral(x).parses for x in _items(text))
    )
    return column.kind != "date" and bool(2 * is_read.sum() >= sample.filled)


def ages_and_operating(parts: PartRows, index: int, unit: Unit | None) -> tuple[Ages, int]:
    """The ages in `unit`, the life's. A list counts the units in service if no column does."""
    ages = None
    if parts.has(index, "ages"):
        ages = _ages(parts, index, unit)
    elif (text := parts.text(index, "ages")).lower() not in _EMPTY:
        parts.sheet.reading.warn(
            f"units with {text!r} in the column {parts.sheet.reading.columns['ages']!r} were taken "
            "as new; write 'steady' for units long in service whose ages are not known, or 'new'"
        )
    if not isinstance(ages, tuple):
        return ages or None, parts.operating(index)
    operating = parts.operating(index) if "operating" in parts.sheet.places else len(ages)
    if operating != len(ages):
        problem = (
            f"it lists {len(ages):,} ages for {operating:,} in service; give one for each unit"
        )
        raise parts.error(index, "ages", problem)
    return ages, operating


def _ages(parts: PartRows, index: int, unit: Unit | None) -> Ages:
    text, reading = parts.text(index, "ages"), parts.sheet.reading
    if token(text) in _WORDS:
        return _WORDS[token(text)]
    amounts, title = _amounts(parts, index, text), reading.columns["ages"]
    bare = parts.sheet.stated.unit or life_unit(parts, index) or unit
    if not unit and (unit := next((own for _, own in amounts if own), None)):
        reading.warn(
            f"the ages are in {unit}, but the column "
            f"{reading.columns[life_field(parts, index)]!r} has no unit, so the lives were taken "
            f"in {unit} too; state their unit with {option('unit')}"
        )
    ages = []
    for value, own in amounts:
        source = own or bare
        if source and unit and source.kind != unit.kind:
            reading.warn(
                f"ages in {source} in the column {title!r} cannot be converted to {unit}, so those "
                f"units were taken as new; give their ages in {unit}"
            )
            return None
        reading.add_unit("ages", source)
        ages.append(converted(value, source, unit) if source and unit else value)
    return tuple(ages) if len(ages) > 1 else ages[0]


def _amounts(parts: PartRows, index: int, text: str) -> list[tuple[float, Unit | None]]:
    """Each age, with the unit that it or its column has."""
    items = _items(text)
    if items == [text] and read_numeral(text).parses:
        _warn_if_list(parts, index, text)
        return [(parts.time(index, "ages", check.non_negative, None), parts.unit(index, "ages"))]
    amounts = [_amount(parts, index, item) for item in items]
    if len({own is None for value, own in amounts if value}) > 1:
        raise parts.error(index, "ages", f"give a unit to each age in {text!r}, or to none")
    return [(value, own or parts.unit(index, "ages")) for value, own in amounts]


def _amount(parts: PartRows, index: int, item: str) -> tuple[float, Unit | None]:
    if token(item) == "new":
        return 0.0, None
    numeral, column = read_numeral(item), parts.rows.column(parts.sheet.places["ages"])
    marks = parts.sheet.marks_for(column, item)
    values = sorted({value_of(item, mark) for mark in marks if mark in numeral.parses})
    if len(values) > 1:
        problem = f"{item!r} could be {values[0]:g} or {values[1]:g}; give {option('decimal')}"
        raise parts.error(index, "ages", problem)
    is_time = not numeral.bound and (numeral.unit is None or is_measure(numeral.unit))
    if not (values and is_time and 0 <= values[0] < math.inf):
        raise parts.error(index, "ages", f"{reprlib.repr(item)} is no age; {_FORMS}")
    return values[0], numeral.unit


def _warn_if_list(parts: PartRows, index: int, text: str) -> None:
    """Cells such as 500 400 300 and 4000,9000 can each be read as one number."""
    runs = _RUN_OF_DIGITS.findall(text)
    if len(runs) < 2 or any(run[0] == "0" != run for run in runs[1:]):
        return
    if "," in text and parts.sheet.has_decimal_commas:
        return
    could_be_each = "operating" not in parts.sheet.places or parts.operating(index) == len(runs)
    if could_be_each or read_numeral(text).mark == ",":
        parts.sheet.reading.warn(
            f"{text!r} in the column {parts.sheet.reading.columns['ages']!r} was read as one age "
            "for all units; if it is a list, put semicolons between the ages"
        )
