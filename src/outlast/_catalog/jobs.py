"""What each row of a catalog asks for."""

import math
from functools import partial
from typing import NamedTuple, TypeAlias

from outlast import _arguments as check
from outlast._data.headings import Field
from outlast._data.layout import MISSING
from outlast._data.part_columns import PART_FIELDS, checked_number, life_of
from outlast._data.sheets import Row
from outlast._data.table import Table
from outlast._distributions.base import Distribution
from outlast._distributions.weibull import Exponential, Weibull
from outlast._standby.sizing import target_level

# A catalog has many other columns, so a field's own name goes before its synonyms.
FIELDS = {
    name: field._replace(headings=[name, *field.headings]) for name, field in PART_FIELDS.items()
} | {
    "mission": Field(["mission", "mission time, mission length, mission duration"], is_number=True),
    "spares": Field(["spares", "spare units, number of spares"], is_number=True),
    "target": Field(["target", "target reliability, reliability target"], is_number=True),
}
REQUIRED = ("mission", "spares or target")
_POSITIONS, _SPARES = partial(check.whole, least=1), partial(check.whole, least=0)


class Job(NamedTuple):
    """One of `spares` and `level`, the target's log-odds of failure, is NaN."""

    life: Distribution | tuple[float, float]  # or a Weibull shape and scale, which travel lighter
    operating: float
    mission: float
    spares: float
    level: float


Request: TypeAlias = Job | str  # or why the row cannot be read


def request_of(table: Table, row: Row, life: Distribution | None = None) -> Request:
    try:
        table.check_width(row)
        law = _light(life or life_of(table, row))
        has_positions = "operating" in table.columns
        operating = checked_number(table, row, "operating", _POSITIONS) if has_positions else 1
        mission = checked_number(table, row, "mission", check.non_negative)
        if table.text(row, "target").lower() not in MISSING:
            return Job(law, operating, mission, math.nan, _level(table, row))
        if table.text(row, "spares").lower() in MISSING:
            field = "target" if "target" in table.columns else "spares"
            raise table.fault(row, field, "the cell is empty; give spares or a target")
        return Job(law, operating, mission, checked_number(table, row, "spares", _SPARES), math.nan)
    except ValueError as error:
        return str(error)


def _light(life: Distribution) -> Distribution | tuple[float, float]:
    if type(life) is Weibull and not life.shift:
        return life.shape, life.scale
    return (1.0, life.scale) if type(life) is Exponential and not life.shift else life


def _level(table: Table, row: Row) -> float:
    text = table.text(row, "target")
    if not text.endswith("%"):
        return target_level(checked_number(table, row, "target", check.open_probability), None)
    share = float(f"{table.number(row, 'target', text[:-1].rstrip()) / 100:.15g}")
    if not 0 < share < 1:
        raise table.fault(row, "target", f"target must be above 0% and below 100%, got {text!r}")
    return target_level(share, None)
