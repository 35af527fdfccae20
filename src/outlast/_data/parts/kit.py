"""Reads the part types of a kit, or of a store that is resupplied."""

from collections import Counter

from outlast._data.formats.source import FilePath, file_name
from outlast._data.parts.ages import ages_and_operating
from outlast._data.parts.columns import use_columns
from outlast._data.parts.fields import AGES, LEAD_TIME, LIFE_LIMIT, PART_FIELDS
from outlast._data.parts.life_limit import life_limit_of
from outlast._data.parts.lives import life_field, life_of, life_unit
from outlast._data.parts.resupply import lead_time_of
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.headings import Field
from outlast._data.sheets.layout import find_by_headings
from outlast._data.sheets.options import Options, option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import is_money
from outlast._lib import arguments as check
from outlast._planning.part import Part

_FIELDS = {
    "name": Field(
        [
            "name, part name",
            "part, part type",
            "item, item name, component, component name",
            "part number, part no, part id, pn, sku, item number, item no",
            "description",
            "id",
        ]
    ),
    **PART_FIELDS,
    "cost": Field(
        [
            "cost, price, unit cost, unit price, cost each, price each, cost per unit, "
            "price per unit, spare cost, cost per spare"
        ],
        is_number=True,
    ),
}


def read_parts(
    path: FilePath, stated: Options, *, is_resupplied: bool = False
) -> tuple[list[Part], Reading]:
    """The parts, with their times in the unit of the reading. A lead time may be missing."""
    added = {"lead_time": LEAD_TIME} if is_resupplied else {"ages": AGES}
    try:
        sheet = Sheet(find_by_headings(path, _FIELDS, stated), stated)
        use_columns(sheet, _FIELDS | added | {"life_limit": LIFE_LIMIT}, ("name", "cost"))
        ((body, _),) = sheet.bodies()
        rows = sheet.selected(sheet.data_of(body, is_end=True))
        if not rows.size:
            header = sheet.layout.header
            raise ValueError(f"there are no parts under the headings in row {header.number}")
        sheet.warn_of_hidden_rows(rows)
        cells = PartRows(sheet, rows)
        _choose_unit(cells)
        return _parts(cells), sheet.reading
    except ValueError as error:
        raise ValueError(f"{file_name(path)}: {error}") from None


def _choose_unit(cells: PartRows) -> None:
    """The one that the user states, or else the commonest."""
    reading, stated = cells.sheet.reading, cells.sheet.stated.unit
    units = [life_unit(cells, index) for index in range(cells.rows.size)]
    counts = Counter(filter(None, units))
    reading.unit = stated or next((unit for unit, _ in counts.most_common()), None)
    for index, unit in enumerate(units):
        reading.add_unit(life_field(cells, index), unit or reading.unit)
    if counts and None in units and not stated:
        index = units.index(None)
        problem = (
            f"the life has no unit, and was taken in {reading.unit} like others; state the unit of "
            f"such numbers with {option('unit')}"
        )
        reading.warn(str(cells.error(index, life_field(cells, index), problem)))


def _parts(cells: PartRows) -> list[Part]:
    parts, first_rows, currency = [], dict[str, int](), None
    for index, number in enumerate(cells.rows.numbers.tolist()):
        cells.check_width(index)
        if not (name := cells.text(index, "name")):
            raise cells.error(index, "name", "the cell is empty")
        if first_rows.setdefault(name, number) != number:
            raise cells.error(index, "name", f"{name!r} is also the name in row {first_rows[name]}")
        life = life_of(cells, index, cells.sheet.reading.unit)
        ages, operating = ages_and_operating(cells, index, cells.sheet.reading.unit)
        lead_time = _lead_time(cells, index) if cells.has(index, "lead_time") else None
        cost, unit = cells.number(index, "cost", check.positive), cells.unit(index, "cost")
        if is_money(unit) and unit != (currency := currency or unit):
            problem = f"it is not in {currency}, as the cells above it are; use one unit"
            raise cells.error(index, "cost", problem)
        limit = life_limit_of(cells, index, cells.sheet.reading.unit)
        try:
            parts.append(
                Part(
                    name,
                    life,
                    operating=operating,
                    cost=cost,
                    lead_time=lead_time,
                    ages=ages,
                    life_limit=limit,
                )
            )
        except ValueError as error:
            field = "ages" if str(error).startswith("ages") else life_field(cells, index)
            raise cells.error(index, field, error) from None
    if currency:
        cells.sheet.reading.currency = cells.sheet.reading.currency or currency.name
    return parts


def _lead_time(cells: PartRows, index: int) -> float:
    unit, own = cells.sheet.reading.unit, cells.unit(index, "lead_time")
    if own and not unit:
        problem = (
            f"the lead time is in {own}, but nothing says which unit the lives are in; state that "
            "with --unit, as in --unit hours"
        )
        raise cells.error(index, "lead_time", problem)
    return lead_time_of(cells, index, unit)
