"""Brings all the times of a sheet of life data into one unit."""

from outlast._data.sheets.options import option
from outlast._data.sheets.quantities import Quantities, read_quantities
from outlast._data.sheets.rows import Rows
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import Unit, converted, unit_in_prose
from outlast._lib.arrays import Flags


def read_times(sheet: Sheet, rows: Rows) -> dict[str, Quantities]:
    """Each field of times, in the unit that the user states, or else in the file's first."""
    fields = ["time", "removed", "installed", "upper", "entry"]
    if not sheet.places.keys() & {"time", "removed"}:
        fields += ["failures", "suspensions"]
    found = {f: read_quantities(sheet, rows, f, "unit") for f in fields if f in sheet.places}
    by_unit = {field: quantities.rows_by_unit() for field, quantities in found.items()}
    units = list(dict.fromkeys(unit for groups in by_unit.values() for unit in groups if unit))
    headed = [quantities.units[0] for quantities in found.values() if quantities.units[0]]
    reading = sheet.reading
    if not units and (titled := unit_in_prose(sheet.surrounding_text)):
        reading.assume(f"the times are in {titled}, as the text beside the table says")
        units = [titled]
    reading.unit = sheet.stated.unit or next(iter(headed + units), None)
    for field, groups in by_unit.items() if reading.unit else ():
        assert reading.unit
        values = found[field].values
        for own, is_in_unit in groups.items():
            if not values[is_in_unit].any():  # 0 is the same in every unit
                continue
            unit = own or _unit_of_bare(sheet, rows, field, groups, units)
            reading.add_unit(field, unit)
            try:
                values[is_in_unit] = converted(values[is_in_unit], unit, reading.unit)
            except ValueError as error:
                raise sheet.error(rows, int(is_in_unit.argmax()), field, error) from None
    return found


def _unit_of_bare(
    sheet: Sheet, rows: Rows, field: str, groups: dict[Unit | None, Flags], units: list[Unit]
) -> Unit:
    """Of the field's numbers that have none. `units` are those of the sheet's other numbers."""
    is_mixed = len(groups) > 1
    if len(units) == 1 and not is_mixed:
        return units[0]
    if sheet.stated.unit:
        return sheet.stated.unit
    problem = f"the number has no unit, and others are in {' and '.join(map(str, units))}"
    advice = f"state the unit of such numbers with {option('unit')}"
    error = sheet.error(rows, int(groups[None].argmax()), field, problem)
    if len(units) != 1:
        raise ValueError(f"{error}; {advice}")
    sheet.reading.warn(f"{error}, so it was taken in {units[0]}; {advice}")
    return units[0]
