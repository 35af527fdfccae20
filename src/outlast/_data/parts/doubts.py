"""Accounts for the columns of a table of parts: could another reading change the answer?"""

import difflib

import numpy as np

from outlast._data.parts.fields import LIFE_TIMES, PARAMETER_WORDS, POPULATION, QUANTITY
from outlast._data.tables.column import Column, names
from outlast._data.tables.headings import Field, Vocabulary, heading_key, matches
from outlast._data.tables.options import option
from outlast._data.tables.subjects import IDENTIFIERS, OTHER_TIMES, PARTS, PROPERTIES
from outlast._data.tables.table import Table
from outlast._data.units import bracketed, is_measure, is_money, words_of

_STOCK = Vocabulary("stock hand spare spares reorder order min max bin failures risk reliability")
_FLEETS = Vocabulary("systems machines fleet aircraft vehicles sites")
_THIRD_PARAMETER = Vocabulary("gamma \u03b3 threshold t0")


def doubt_columns(table: Table, columns: list[Column], unused: list[Column]) -> None:
    is_settled = "operating" in (table.stated.columns or {})
    _doubt_units(table, columns)
    if "operating" in table.places and not is_settled:
        _doubt_operating(table, columns[table.places["operating"]], unused)
    for column in unused:
        _doubt_unused(table, column, is_settled=is_settled)


def _doubt_units(table: Table, columns: list[Column]) -> None:
    """Brackets that we cannot read may hold a unit, which matters unless all times share it."""
    timed = [columns[table.places[f]] for f in (*LIFE_TIMES, "mission") if f in table.places]
    asides = {c: [text.casefold() for text in bracketed(c.caption)] for c in timed}
    if "mission" not in table.places or table.stated.unit:
        return
    for column, texts in asides.items():
        is_known = column.heading_unit or PARAMETER_WORDS.meets(words_of(" ".join(texts)))
        if texts and not is_known and any(others != texts for others in asides.values()):
            table.reading.doubt(
                f"the heading {column} has no unit that we know, so nothing was converted; write "
                f"it as in 'Mission (hours)', or state the unit of all times with {option('unit')}"
            )


def _doubt_operating(table: Table, column: Column, unused: list[Column]) -> None:
    """Its heading is not proof: "Installed" may stand over years, and "Qty" over the stock."""
    counts = column.guessed[~np.isnan(column.guessed)]
    is_vague = matches([column.caption], {"": Field([QUANTITY])})
    rivals = [c for c in unused if is_vague and matches([c.caption], {"": Field([POPULATION])})]
    if rivals:
        reason = f"{names(rivals)} may hold them"
    elif counts.size and (((counts >= 1950) & (counts <= 2100)).all() or (counts == 8760).all()):
        reason = "they look like dates, or like the hours of a year"
    else:
        return
    table.reading.doubt(
        f"the units in service were taken from {column}, but {reason}; head the right column "
        "'operating', or give --column operating=COLUMN"
    )


def _doubt_unused(table: Table, column: Column, *, is_settled: bool) -> None:
    words, has_count = words_of(column.caption), is_settled or "operating" in table.places
    advice = f"or else pass over it with {option('ignore')}"
    is_timed = is_measure(column.heading_unit)
    key = heading_key(column.heading)
    if not (has_count or is_timed or column.kind in ("date", "text")) and difflib.get_close_matches(
        key, ["operating", "quantity"], cutoff=0.7
    ):
        raise ValueError(
            f"the column {column} may hold the units in service; head it 'operating' if so, and "
            "otherwise add a column 'operating' (or give --column operating=COLUMN, or =none)"
        )
    if column.kind != "number" or not np.nan_to_num(column.guessed).any():
        return
    is_shift = _THIRD_PARAMETER.meets(words) or words == ["location", "parameter"]
    if is_shift and "scale" in table.places and "shift" not in table.places:
        table.reading.doubt(
            f"the column {column} was not used; if it is the age before which no unit fails, head "
            f"it 'shift' (or give --column shift=COLUMN), {advice}"
        )
    elif {"age", "ages"} & set(words):
        table.reading.doubt(
            f"the column {column} was not used, and all units were taken as new; outlast spares "
            f"takes the --ages of one part, {advice}"
        )
    elif not column.is_whole or is_timed or is_money(column.heading_unit):
        return
    elif not has_count and _may_count(column, words):
        table.reading.doubt(
            f"one unit of each part was assumed, but the column {column} may hold the units in "
            f"service; if so, head it 'operating' (or give --column operating=COLUMN), {advice}"
        )
    elif has_count and not is_settled and _FLEETS.meets(words):
        table.reading.doubt(
            f"the column {column} was not used; if the units in service are counted for each of "
            f"these, give their total in a column 'operating', {advice}"
        )


def _may_count(column: Column, words: list[str]) -> bool:
    known = (IDENTIFIERS, PROPERTIES, OTHER_TIMES, _STOCK)
    if any(vocabulary.meets(words) for vocabulary in known) or words in (["mission"], ["target"]):
        return False
    is_code = any(text[0] == "0" != text for text in column.patterns.texts if text)
    is_name = len(words) <= 2 and PARTS.meets(words[:1]) and set(words[1:]) <= {"no", "number"}
    is_index = column.step == 1 and (column.size > 4 or not column.place)
    return not (is_code or is_name or is_index or (not column.heading and not column.place))
