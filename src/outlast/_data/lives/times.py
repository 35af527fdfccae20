"""Brings all the times of a table of life data into one unit."""

from outlast._data.tables.options import option
from outlast._data.tables.quantities import Quantities, read_quantities
from outlast._data.tables.rows import Rows
from outlast._data.tables.table import Table
from outlast._data.units import Unit, converted, unit_in_prose
from outlast._lib.arrays import Flags


def time_fields(table: Table) -> list[str]:
    fields = ["time", "removed", "installed", "upper", "entry"]
    if not table.places.keys() & {"time", "removed"}:
        fields += ["failures", "suspensions"]
    return [field for field in fields if field in table.places]


def read_times(table: Table, rows: Rows) -> dict[str, Quantities]:
    """Each field of times, in the unit that the user states, or else in the file's first."""
    found = {field: read_quantities(table, rows, field, "unit") for field in time_fields(table)}
    by_unit = {field: quantities.rows_by_unit() for field, quantities in found.items()}
    units = list(dict.fromkeys(unit for groups in by_unit.values() for unit in groups if unit))
    headed = [quantities.units[0] for quantities in found.values() if quantities.units[0]]
    reading = table.reading
    if not units and (titled := unit_in_prose(table.asides)):
        reading.assume(f"the times are in {titled}, as the text beside the table says")
        units = [titled]
    reading.unit = table.stated.unit or next(iter(headed + units), None)
    for field, groups in by_unit.items() if reading.unit else ():
        assert reading.unit
        values = found[field].values
        for own, is_in_unit in groups.items():
            if not values[is_in_unit].any():  # 0 is the same in every unit
                continue
            unit = own or _unit_of_bare(table, rows, field, groups, units)
            reading.add_unit(field, unit)
            try:
                values[is_in_unit] = converted(values[is_in_unit], unit, reading.unit)
            except ValueError as error:
                raise table.fault(rows, int(is_in_unit.argmax()), field, error) from None
    return found


def _unit_of_bare(
    table: Table, rows: Rows, field: str, groups: dict[Unit | None, Flags], units: list[Unit]
) -> Unit:
    """Of the field's numbers that have none. `units` are those of the table's other numbers."""
    is_mixed = len(groups) > 1
    if len(units) == 1 and not is_mixed:
        return units[0]
    if table.stated.unit:
        return table.stated.unit
    problem = f"the number has no unit, and others are in {' and '.join(map(str, units))}"
    advice = f"state the unit of such numbers with {option('unit')}"
    fault = table.fault(rows, int(groups[None].argmax()), field, problem)
    if len(units) != 1:
        raise ValueError(f"{fault}; {advice}")
    table.reading.doubt(f"{fault}, so it was taken in {units[0]}; {advice}")
    return units[0]
