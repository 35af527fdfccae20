"""What each row of a catalog asks for."""

import math
from collections.abc import Collection
from functools import partial
from typing import NamedTuple, TypeAlias

from outlast._core.distribution import Distribution
from outlast._data.parts.ages import ages_and_operating
from outlast._data.parts.columns import use_columns
from outlast._data.parts.fields import (
    AGES,
    AVAILABILITY_ADVICE,
    AVAILABILITY_WORDS,
    LEAD_TIME,
    LIFE_LIMIT,
    MAX,
    ORDER_QUANTITY,
    PART_FIELDS,
    REORDER_POINT,
    STOCK_ASSUMPTIONS,
)
from outlast._data.parts.life_limit import life_limit_of
from outlast._data.parts.lives import life_field, life_of
from outlast._data.parts.resupply import lead_time_of, warn_of_zero_mission
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.headings import Field, matches
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import Unit, words_of
from outlast._families.weibull import Exponential, Weibull
from outlast._lib import arguments as check
from outlast._planning.sizing import target_log_odds
from outlast._planning.stock import StockTarget
from outlast._renewal.positions import Ages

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
# These play no part in finding the table, since a sheet of suppliers has such headings too.
_OTHER_FIELDS = {
    "ages": AGES,
    "life_limit": LIFE_LIMIT,
    "lead_time": LEAD_TIME,
    "order_quantity": ORDER_QUANTITY,
    "reorder_point": REORDER_POINT,
    "fill_rate": Field(
        ["target fill rate, fill rate target, required fill rate, target service level"],
        is_number=True,
    ),
}
# These may also be what a store has reached, so they are targets only in a table with no other use.
VAGUE_TARGET = Field(["fill rate, input fill rate, service level"], is_number=True)
_ORDER_QUANTITY = partial(check.whole, least=1)
_SPARES = partial(check.whole, least=0)
_REORDER_POINT = partial(check.whole, least=-1)  # -1 is that of a part that is not stocked


class MissionJob(NamedTuple):
    """One of `spares` and `log_odds`, the target's log-odds of failure, is NaN."""

    life: (
        Distribution | tuple[float, float]
    )  # or new units' Weibull shape and scale, for the kernel
    operating: float
    mission: float
    spares: float
    log_odds: float
    ages: Ages
    life_limit: float | None


class StockJob(NamedTuple):
    """One of `spares` and `log_odds`, the target's log-odds that a failure waits, is NaN."""

    life: Distribution
    operating: int
    lead_time: float
    spares: float
    log_odds: float
    order_quantity: int
    life_limit: float | None


Request: TypeAlias = MissionJob | StockJob | str  # or why the row cannot be read


def use_catalog_columns(sheet: Sheet, answers: Collection[int]) -> None:
    """`answers` are the columns that an earlier run has filled, which hold no targets."""
    fields, named = FIELDS | _OTHER_FIELDS, sheet.stated.columns or {}
    offered = {*matches(sheet.headings, fields), *named}
    if not {"spares", "target", "fill_rate"} & offered:
        fields |= _other_goal(sheet, offered)
    use_columns(sheet, fields, ("mission or lead_time", "spares or target or fill_rate"), answers)
    _warn_of_goals(sheet)
    if "lead_time" not in sheet.places:
        return
    rows = "a row with a lead time and no mission" if "mission" in sheet.places else "each row"
    sheet.reading.assume(f"{rows} is a store that is resupplied, whose target is its fill rate")
    sheet.reading.assume(STOCK_ASSUMPTIONS)
    if "reorder_point" in sheet.places and "spares" in sheet.places:
        sheet.reading.assume("the spares are the max, and an order is placed at the reorder point")
    if not {"target", "fill_rate"} & sheet.places.keys():
        vague = matches(sheet.headings, {"": VAGUE_TARGET}).get("", [])
        for place in sorted({*vague} - {*answers, *sheet.ignored}):
            sheet.reading.warn(
                f"the spares were rated, and the column {sheet.title(place)!r} was not used; if it "
                f"has targets, head it 'target', or else pass over it with {option('ignore')}"
            )


def _other_goal(sheet: Sheet, offered: Collection[str]) -> dict[str, Field]:
    """The field that stands in for the spares or the target, in a table that has neither."""
    headings = ["" if i in sheet.ignored else text for i, text in enumerate(sheet.headings)]
    found = matches(headings, {"fill_rate": VAGUE_TARGET, "spares": MAX})
    is_set_aside = str((sheet.stated.columns or {}).get("mission")).lower() == "none"
    is_store = "lead_time" in offered and ("mission" not in offered or is_set_aside)
    if "fill_rate" in found:
        return {"fill_rate": VAGUE_TARGET}
    if is_store and "spares" in found:
        return {"spares": MAX}
    for heading in headings:
        if AVAILABILITY_WORDS.meets(words_of(heading)):
            raise ValueError(
                f"no column is headed spares or target, and {heading!r} is neither: "
                f"{AVAILABILITY_ADVICE}. If another column has them, name it with --column"
            )
    if is_store and "reorder_point" in offered:
        raise ValueError(
            "no column is headed spares or target; to rate a store, add a column 'max' with the "
            "reorder point plus the order quantity, or name it with --column spares=COLUMN"
        )
    return {}


def _warn_of_goals(sheet: Sheet) -> None:
    """A column that the user names may be headed as something else."""
    for field, title in sheet.reading.columns.items():
        if field in ("target", "fill_rate") and AVAILABILITY_WORDS.meets(words_of(title)):
            sheet.reading.warn(
                f"the column {title!r} was not taken as an availability: {AVAILABILITY_ADVICE}, or "
                "else head the column 'target'"
            )
        if (
            field == "spares"
            and "lead_time" in sheet.places
            and matches([title], {"": REORDER_POINT})
        ):
            sheet.reading.warn(
                f"the column {title!r} was taken as the max of each store; if it is the min, add a "
                "column 'max' with the min plus the order quantity, and otherwise head it 'spares'"
            )


def request_of(parts: PartRows, index: int, life: Distribution | None = None) -> Request:
    """`life` stands in for the row's own."""
    try:
        parts.check_width(index)
        places = parts.sheet.places
        is_resupplied = "lead_time" in places and not parts.has(index, "mission")
        if is_resupplied and "mission" in places and not parts.has(index, "lead_time"):
            raise parts.error(index, "mission", "the cell is empty; give a mission or a lead time")
        unit = _unit_of_row(parts, index, "lead_time" if is_resupplied else "mission")
        job_of = _stock_job if is_resupplied else _mission_job
        return job_of(parts, index, life or life_of(parts, index, unit), unit)
    except ValueError as error:
        return str(error)


def _mission_job(parts: PartRows, index: int, life: Distribution, unit: Unit | None) -> MissionJob:
    ages, operating = ages_and_operating(parts, index, unit)
    mission = parts.time(index, "mission", check.non_negative, unit)
    if not mission:
        warn_of_zero_mission(parts, index)
    limit = life_limit_of(parts, index, unit)
    compact = _compact(life) if ages is None and limit is None else life
    if parts.has(index, "target"):
        log_odds = target_log_odds(parts.share(index, "target"), None)
        return MissionJob(compact, operating, mission, math.nan, log_odds, ages, limit)
    return MissionJob(compact, operating, mission, _spares(parts, index), math.nan, ages, limit)


def _stock_job(parts: PartRows, index: int, life: Distribution, unit: Unit | None) -> StockJob:
    operating, lead_time, quantity = parts.operating(index), lead_time_of(parts, index, unit), 1
    limit = life_limit_of(parts, index, unit)
    if parts.has(index, "order_quantity"):
        quantity = int(parts.number(index, "order_quantity", _ORDER_QUANTITY))
    for field in ("fill_rate", "target"):
        if parts.has(index, field):
            target = StockTarget.checked(parts.share(index, field), None, None)
            if parts.has(index, "reorder_point") and not parts.has(index, "order_quantity"):
                parts.sheet.reading.warn(
                    f"the column {parts.sheet.reading.columns['reorder_point']!r} was not used for "
                    "rows with a target, whose spares were taken to be ordered one at a time; add "
                    "a column 'order_quantity' with the max less the min, or else pass over it "
                    f"with {option('ignore')}"
                )
            return StockJob(life, operating, lead_time, math.nan, target.log_odds, quantity, limit)
    spares = _spares(parts, index)
    if parts.has(index, "reorder_point"):
        quantity = _quantity_from_min(parts, index, int(spares), quantity)
    return StockJob(life, operating, lead_time, spares, math.nan, quantity, limit)


def _quantity_from_min(parts: PartRows, index: int, spares: int, quantity: int) -> int:
    """The max less the min, unless the row has an order quantity of its own."""
    gap = spares - int(parts.number(index, "reorder_point", _REORDER_POINT))
    titles = parts.sheet.reading.columns
    if parts.has(index, "order_quantity"):
        if gap != quantity:
            parts.sheet.reading.warn(
                f"the column {titles['reorder_point']!r} was not used where it is not the spares "
                f"less {titles['order_quantity']!r}; give as spares the reorder point plus the "
                f"order quantity, or else pass over one of the two with {option('ignore')}"
            )
        return quantity
    if gap < 1 and spares:
        problem = (
            f"the min must be below the max, which was taken as the {spares:,} spares; it is one "
            "less where each failure is ordered at once. Name the max with --column spares=COLUMN, "
            f"or pass over the min with {option('ignore')}"
        )
        raise parts.error(index, "reorder_point", problem)
    return max(gap, 1)


def _unit_of_row(parts: PartRows, index: int, span: str) -> Unit | None:
    """That of its life, to which its `span`, the mission or lead time, goes. Rows may differ."""
    reading, stated = parts.sheet.reading, parts.sheet.stated.unit
    field, own = life_field(parts, index), parts.unit(index, span)
    unit = parts.unit(index, field) or stated
    if own and not unit:
        reading.warn(
            f"the {span.replace('_', ' ')} is in {own}, but the column {reading.columns[field]!r} "
            f"has no unit, so the lives were taken in {own} too; state their unit with "
            f"{option('unit')}"
        )
    reading.add_unit(field, unit or own)
    reading.add_unit(span, own or stated or unit)
    is_mixed = len(reading.units.get(field, ())) > 1 and "unit" not in parts.sheet.places
    if is_mixed and span == "mission" and not (own or stated):
        reading.warn(
            f"the column {reading.columns['mission']!r} has no unit, and the lives have several, "
            "so each mission was taken in that of its row's life; state the unit of the missions "
            f"with {option('unit')}"
        )
    return unit or own


def _spares(parts: PartRows, index: int) -> float:
    """An earlier run has left the user's own in `input_spares`, and its answer in `spares`."""
    given = [field for field in ("spares", "input_spares") if parts.has(index, field)]
    if not given:
        field = next(
            name for name in ("target", "spares", "fill_rate") if name in parts.sheet.places
        )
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
