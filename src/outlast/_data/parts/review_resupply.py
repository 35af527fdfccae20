"""Accounts for the columns of a sheet of parts that are resupplied."""

import numpy as np

from outlast._data.parts.fields import (
    AVAILABILITY_ADVICE,
    AVAILABILITY_WORDS,
    LEAD_TIME,
    MAX,
    ORDER_QUANTITY,
    REORDER_POINT,
    RESUPPLY_WORDS,
    USAGE_WORDS,
)
from outlast._data.sheets.column import Column
from outlast._data.sheets.headings import Vocabulary, matches
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet
from outlast._data.sheets.subjects import IDENTIFIERS, PROPERTIES
from outlast._data.units import PERCENT, Unit, is_money, words_of

_ORDERING = Vocabulary(
    "order* reorder* purchas* buy moq eoq roq rop lot* batch* pack* box carton multiple rounding "
    "min minimum max maximum *bestell* losgr* meldebestand commande pedido lote"
)
_MINS = Vocabulary("min minimum point level trigger meldebestand")
_NO_AMOUNTS = Vocabulary("no number code on open cost costs price value weight temp temperature")
_MAX_LOT = 10_000  # larger numbers are more often those of orders and batches than their sizes
_SPANS = Vocabulary("time period interval *zeit *dauer")
_NO_WAITS = Vocabulary("age ages since mtbf mttf life scale eta warranty mission per year")
_GOALS = Vocabulary("target* goal required desired")
_SERVICE = Vocabulary("fill service* sla")
_RESULTS = Vocabulary("risk reliability backorders availability failures")
_LEAST_TARGET = 0.8  # of a column that only its values show to hold targets


def units_of(column: Column) -> set[Unit]:
    """Those of its heading and its cells."""
    return set(filter(None, [column.heading_unit, *(n.unit for n in column.sample.numerals)]))


def warn_of_resupply(sheet: Sheet, columns: list[Column], column: Column) -> None:
    """`column` is one that was not used."""
    if column.kind == "number" and (problem := _problem(sheet, columns, column)):
        sheet.reading.warn(
            f"the column {column} was not used: {problem}, or else pass over it with "
            + option("ignore")
        )


def _problem(sheet: Sheet, columns: list[Column], column: Column) -> str | None:
    fields = {"lead_time": LEAD_TIME, "order_quantity": ORDER_QUANTITY, "max": MAX}
    found, words = matches([column.caption], fields), words_of(column.caption)
    places, named = sheet.places, sheet.stated.columns or {}
    is_catalog = "cost" not in places
    is_rated = is_catalog and not places.keys() & {"target", "fill_rate"}
    if "lead_time" in found and "lead_time" not in named:
        return (
            "if it is the time from an order to its arrival, give --column lead_time=COLUMN; if it "
            "is a part of that time, add it to the lead time"
        )
    if "mission" in words and is_catalog and "mission" not in {*places, *named}:
        return (
            "each row was taken as a store that is resupplied; for missions, give --column "
            "mission=COLUMN"
        )
    if "max" in found and is_rated and "spares" not in named:
        if np.array_equal(column.guessed, columns[places["spares"]].guessed, equal_nan=True):
            return None
        return "the spares of a store are its max; if that is here, give --column spares=COLUMN"
    if "order_quantity" in found or _may_set_orders(column, words):
        has_quantity = "order_quantity" in places or (is_rated and "reorder_point" in places)
        # As a min, even 0 or 1 sets the size of an order.
        may_be_min = is_rated and _MINS.meets(words) and not {"order", "lot"} & set(words)
        if has_quantity or not (may_be_min or (column.guessed > 1).any()):
            return None
        if not is_catalog:
            advice = "outlast catalog takes a column 'order_quantity'"
        elif may_be_min:
            advice = (
                "if it is the stock at which an order is placed, give --column reorder_point=COLUMN"
                ", and if the units in one order, --column order_quantity=COLUMN"
            )
        elif "max" in found or matches([column.caption], {"": REORDER_POINT}):
            advice = "if they are not, add a column 'order_quantity' with the max less the min"
        else:
            advice = "if it has the units in one order, give --column order_quantity=COLUMN"
        return f"spares were taken to be ordered one at a time; {advice}"
    if _may_be_waited_for(column, words):
        return (
            "if it lengthens the time from a failure until its replacement is on the shelf, add it "
            "to the lead time"
        )
    if AVAILABILITY_WORDS.meets(words) and _GOALS.meets(words):
        return AVAILABILITY_ADVICE if is_catalog else "give it to outlast stock for that part alone"
    if not is_catalog and _may_hold_targets(column, words):
        return "the goal is for all parts together; for a target for each, use outlast catalog"
    return None


def _may_set_orders(column: Column, words: list[str]) -> bool:
    if _NO_AMOUNTS.meets(words) or IDENTIFIERS.meets(words) or is_money(column.heading_unit):
        return "number" in words and "per" in words and _ORDERING.meets(words)
    # "Stock min" is no time in minutes.
    is_timed = words[-1:] != ["min"] and any(unit.kind == "time" for unit in units_of(column))
    is_small = column.is_whole and not (column.guessed > _MAX_LOT).all()
    return is_small and _ORDERING.meets(words) and not (is_timed or _SPANS.meets(words))


def _may_be_waited_for(column: Column, words: list[str]) -> bool:
    """Any duration may, unless its heading shows that it is about something else."""
    if not (column.guessed > 0).any() or _NO_WAITS.meets(words):
        return False
    units, is_named = units_of(column), RESUPPLY_WORDS.meets(words)
    if any(unit.kind == "time" for unit in units):
        return is_named or not USAGE_WORDS.meets(words)
    is_other = units or PROPERTIES.meets(words) or IDENTIFIERS.meets(words) or "no" in words
    return (is_named or _SPANS.meets(words)) and not is_other


def _may_hold_targets(column: Column, words: list[str]) -> bool:
    values = column.guessed[column.guessed > 0]
    if _GOALS.meets(words) or _SERVICE.meets(words):
        return bool(values.size and ((values < 1) | ((values >= 50) & (values < 100))).all())
    shares = values / 100 if PERCENT in units_of(column) else values
    is_known = PROPERTIES.meets(words) or _RESULTS.meets(words)
    return bool(values.size and ((shares >= _LEAST_TARGET) & (shares < 1)).all() and not is_known)
