"""Reads the cells of a sheet of parts, a row at a time, so that an error stays in its row."""

import math
import reprlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Self

from outlast._data.parts.fields import LIFE_TIMES, SERVICE_TIMES
from outlast._data.sheets.column import Rows
from outlast._data.sheets.quantities import read_quantities, why_no_number
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import PERCENT, PIECES, Unit, converted, is_measure, is_money
from outlast._lib import arguments as check

Check = Callable[[str, float], float]
_POSITIONS = partial(check.whole, least=1)


class _Field(NamedTuple):
    values: list[float]
    units: list[Unit | None]
    is_blank: list[bool]
    is_plain: list[bool]  # has no unit in the cell itself


class PartRows:
    """Each method takes a row's index, and raises a ValueError that names the cell."""

    def __init__(self, sheet: Sheet, rows: Rows) -> None:
        self.sheet, self.rows, self._misaligned = sheet, rows, sheet.misaligned(rows)
        self._fields: dict[str, _Field] = {}
        self._texts: dict[str, list[str]] = {}
        self._currency: Unit | None = None

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        """All the rows of a sheet that is not streamed."""
        ((body, _),) = sheet.bodies()
        rows = sheet.selected(sheet.data_of(body, is_end=True))
        if not rows.size:
            header = sheet.layout.header
            raise ValueError(f"there are no parts under the headings in row {header.number}")
        sheet.warn_of_hidden_rows(rows)
        return cls(sheet, rows)

    def named(self) -> Iterator[tuple[int, str]]:
        """Each row's index and its name, which no other row has."""
        first_rows: dict[str, int] = {}
        for index, number in enumerate(self.rows.numbers.tolist()):
            self.check_width(index)
            if not (name := self.text(index, "name")):
                raise self.error(index, "name", "the cell is empty")
            if (first := first_rows.setdefault(name, number)) != number:
                raise self.error(index, "name", f"{name!r} is also the name in row {first}")
            yield index, name

    def check_width(self, index: int) -> None:
        if index in self._misaligned:
            raise ValueError(self._misaligned[index])

    def error(self, index: int, field: str, problem: object) -> ValueError:
        return self.sheet.error(self.rows, index, field, problem)

    def text(self, index: int, field: str) -> str:
        if field not in self.sheet.places:
            return ""
        if field not in self._texts:
            self._texts[field] = self.rows.column(self.sheet.places[field]).cells.texts()
        return self._texts[field][index]

    def _field(self, field: str) -> _Field:
        if field not in self._fields:
            beside = f"{field}_unit" if field in SERVICE_TIMES else "unit" * (field in LIFE_TIMES)
            found = read_quantities(self.sheet, self.rows, field, beside)
            codes = found.column.patterns.codes.tolist()
            values = found.values.copy()
            values[found.bounds != 0] = math.nan
            values[found.column.is_infinite] = math.inf
            self._fields[field] = _Field(
                values.tolist(),
                [found.units[code] for code in found.unit_codes.tolist()],
                found.column.is_blank.tolist(),
                [found.column.numerals[code].unit is None for code in codes],
            )
        return self._fields[field]

    def has(self, index: int, field: str) -> bool:
        return field in self.sheet.places and not self._field(field).is_blank[index]

    def unit(self, index: int, field: str) -> Unit | None:
        return self._field(field).units[index]

    def _value(self, index: int, field: str) -> float:
        value = self._field(field).values[index]
        if math.isnan(value):
            column = self.rows.column(self.sheet.places[field])
            raise self.error(index, field, why_no_number(self.sheet, column, index))
        return value

    def _checked(self, index: int, field: str, value: float, checked: Check) -> float:
        try:
            return checked(field, int(value) if value.is_integer() and value < 2**53 else value)
        except ValueError as error:
            raise self.error(index, field, error) from None

    def number(self, index: int, field: str, checked: Check) -> float:
        """One that takes no unit but "each", or for a cost, a currency."""
        value, unit = self._value(index, field), self.unit(index, field)
        is_fit = is_money(unit) if field == "cost" else unit == PIECES
        if not (is_fit or self._field(field).is_plain[index]):
            shown = reprlib.repr(self.text(index, field))
            raise self.error(index, field, f"{shown} is in {unit}, which is no unit of {field}")
        return self._checked(index, field, value, checked)

    def cost(self, index: int, checked: Check) -> float:
        cost, unit = self.number(index, "cost", checked), self.unit(index, "cost")
        if unit and is_money(unit):
            self._currency = self._currency or unit
            if unit != self._currency:
                problem = f"it is not in {self._currency}, as the cells above it are; use one unit"
                raise self.error(index, "cost", problem)
            self.sheet.reading.currency = self.sheet.reading.currency or unit.name
        return cost

    def operating(self, index: int) -> int:
        has_column = "operating" in self.sheet.places
        return int(self.number(index, "operating", _POSITIONS)) if has_column else 1

    def share(self, index: int, field: str) -> float:
        """A probability, or a percentage."""
        value = self._value(index, field)
        if self.unit(index, field) != PERCENT:
            return self.number(index, field, check.open_probability)
        if value < 1 and self._field(field).is_plain[index]:
            self.sheet.reading.warn(
                f"the column {self.sheet.reading.columns[field]!r} is headed as percent, but a "
                "value below 1 was taken as a share, so 0.99 as 99%; write each with its % sign"
            )
            return self.number(index, field, check.open_probability)
        if not 0 < value < 100:
            problem = f"{field} must be above 0% and below 100%, got {self.text(index, field)!r}"
            raise self.error(index, field, problem)
        return float(f"{value / 100:.15g}")

    def time(
        self, index: int, field: str, checked: Check, unit: Unit | None, bare: Unit | None = None
    ) -> float:
        """In `unit`. A number without one is in `bare`, or else in the user's unit, if any."""
        value = self._checked(index, field, self._value(index, field), checked)
        own = self.unit(index, field) or bare or self.sheet.stated.unit
        try:
            if own and not (is_measure(own) or own == unit or self._field(field).is_plain[index]):
                raise ValueError(f"{own} is no unit of time")
            return converted(value, own, unit) if own and unit else value
        except ValueError as error:
            advice = f"; give the {field.replace('_', ' ')} in {unit}, the unit of the life"
            has_way_out = field in SERVICE_TIMES and is_measure(own) and is_measure(unit)
            raise self.error(index, field, f"{error}{advice * has_way_out}") from None
