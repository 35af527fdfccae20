"""What each row of a catalog asks for."""

import math
from functools import partial
from typing import NamedTuple, TypeAlias

from outlast._core.distribution import Distribution
from outlast._data.parts.fields import PART_FIELDS
from outlast._data.parts.lives import life_field, life_of
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.headings import Field
from outlast._data.sheets.options import option
from outlast._data.units import Unit
from outlast._families.weibull import Exponential, Weibull
from outlast._lib import arguments as check
from outlast._planning.sizing import target_log_odds

# A catalog has many other columns, so a field's own name goes before its synonyms.
FIELDS = {
    name: field._replace(headings=[name, *field.headings] if field.headings else [])
    for name, field in PART_FIELDS.items()
} | {
    "mission": Field(["mission", "mission time, mission length, mission duration"], is_number=True),
    "spares": Field(["spares", "spare units, number of spares"], is_number=True),
    "input_spares": Field(["input spares"], is_number=True),
    "target": Field(["target", "target reliability, reliability target"], is_number=True),
}
REQUIRED = ("mission", "spares or target")
_SPARES = partial(check.whole, least=0)


class Job(NamedTuple):
    """One of `spares` and `log_odds`, the target's log-odds of failure, is NaN."""

    life: Distribution | tuple[float, float]  # or a Weibull shape and scale, which pickle faster
    operating: float
    mission: float
    spares: float
    log_odds: float


Request: TypeAlias = Job | str  # or why the row cannot be read


def request_of(parts: PartRows, index: int, life: Distribution | None = None) -> Request:
    """`life` stands in for the row's own."""
    try:
        parts.check_width(index)
        unit = _unit_of_row(parts, index)
        compact = _compact(life or life_of(parts, index, unit))
        operating = parts.operating(index)
        mission = parts.time(index, "mission", check.non_negative, unit)
        if parts.has(index, "target"):
            log_odds = target_log_odds(parts.share(index, "target"), None)
            return Job(compact, operating, mission, math.nan, log_odds)
        return Job(compact, operating, mission, _spares(parts, index), math.nan)
    except ValueError as error:
        return str(error)


def _unit_of_row(parts: PartRows, index: int) -> Unit | None:
    """That of its life, to which its mission is converted. Rows may differ."""
    reading, stated = parts.sheet.reading, parts.sheet.stated.unit
    field, mission = life_field(parts, index), parts.unit(index, "mission")
    unit = parts.unit(index, field) or stated
    if mission and not unit:
        reading.warn(
            f"the mission is in {mission}, but the column {reading.columns[field]!r} has no unit, "
            f"so the lives were taken in {mission} too; state their unit with {option('unit')}"
        )
    reading.add_unit(field, unit or mission)
    reading.add_unit("mission", mission or stated or unit)
    is_mixed = len(reading.units.get(field, ())) > 1 and "unit" not in parts.sheet.places
    if is_mixed and not (mission or stated):
        reading.warn(
            f"the column {reading.columns['mission']!r} has no unit, and the lives have several, "
            "so each mission was taken in that of its row's life; state the unit of the missions "
            f"with {option('unit')}"
        )
    return unit or mission


def _spares(parts: PartRows, index: int) -> float:
    """An earlier run has left the user's own in `input_spares`, and its answer in `spares`."""
    given = [field for field in ("spares", "input_spares") if parts.has(index, field)]
    if not given:
        field = "target" if "target" in parts.sheet.places else "spares"
        raise parts.error(index, field, "the cell is empty; give spares or a target")
    spares, *others = (parts.number(index, field, _SPARES) for field in given)
    if others not in ([], [spares]):
        parts.sheet.reading.warn(
            "rows without a target were rated with the column 'spares', where 'input_spares' "
            "differs; to rate the latter, give --column spares=input_spares"
        )
    return spares


def _compact(life: Distribution) -> Distribution | tuple[float, float]:
    if type(life) is Weibull and not life.shift:
        return life.shape, life.scale
    return (1.0, life.scale) if type(life) is Exponential and not life.shift else life
