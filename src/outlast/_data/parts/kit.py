"""Reads the part types of a kit, or of a store that is resupplied."""

from collections import Counter

from outlast._data.formats.source import FilePath, file_name
from outlast._data.parts.ages import ages_and_operating
from outlast._data.parts.columns import use_columns
from outlast._data.parts.fields import AGES, COST, LEAD_TIME, LIFE_LIMIT, NAME, PART_FIELDS
from outlast._data.parts.life_limit import life_limit_of
from outlast._data.parts.lives import life_field, life_of, life_unit
from outlast._data.parts.resupply import lead_time_of
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.layout import find_by_headings
from outlast._data.sheets.options import Options, option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._lib import arguments as check
from outlast._planning.part import Part

_FIELDS = {"name": NAME, **PART_FIELDS, "cost": COST}


def read_parts(
    path: FilePath, stated: Options, *, is_resupplied: bool = False
) -> tuple[list[Part], Reading]:
    """The parts, with their times in the unit of the reading. A lead time may be missing."""
    added = {"lead_time": LEAD_TIME} if is_resupplied else {"ages": AGES}
    try:
        sheet = Sheet(find_by_headings(path, _FIELDS, stated), stated)
        use_columns(sheet, _FIELDS | added | {"life_limit": LIFE_LIMIT}, ("name", "cost"))
        cells = PartRows.of(sheet)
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
    parts = []
    for index, name in cells.named():
        life = life_of(cells, index, cells.sheet.reading.unit)
        ages, operating = ages_and_operating(cells, index, cells.sheet.reading.unit)
        lead_time = _lead_time(cells, index) if cells.has(index, "lead_time") else None
        cost = cells.cost(index, check.positive)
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
