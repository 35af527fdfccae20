"""Accounts for the columns of a sheet of parts: could another reading change the answer?"""

import difflib
import re

import numpy as np

from outlast._data.parts.ages import holds_ages
from outlast._data.parts.fields import (
    AGE_WORDS,
    AGES,
    LIFE_TIMES,
    PARAMETER_WORDS,
    POPULATION,
    QUANTITY,
    RESUPPLY_WORDS,
    SERVICE_TIMES,
    USAGE_WORDS,
)
from outlast._data.parts.review_resupply import units_of, warn_of_resupply
from outlast._data.parts.review_spares import warn_of_spares
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.headings import Field, Vocabulary, heading_key, matches
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet
from outlast._data.sheets.subjects import IDENTIFIERS, OTHER_TIMES, PARTS, PROPERTIES
from outlast._data.units import bracketed, is_measure, is_money, unit_named, unknown_unit, words_of

_STOCK = Vocabulary("stock hand spare spares reorder order min max bin failures")
_RESULTS = Vocabulary("risk reliability fill backorders availability")
_PLANNED = Vocabulary("mission interval period horizon shelf limit annual yearly b10 l10 shift")
_THINGS = Vocabulary("engine motor block flight operating")  # alone, these name no time
_SERVICE_LEVELS = Vocabulary("service* sla confidence")
_NEARLY_ONE = 0.95  # from here to 1, numbers are likelier targets, and as shapes change little
_FLEETS = Vocabulary("systems machines fleet aircraft vehicles sites")
_COUNTS = Vocabulary("qty quantity units no number count pcs")
_DUTY = Vocabulary("duty utilisation utilization")
_IN_THOUSANDS = re.compile(r"^[kK]\W|^[kKT](?:USD|EUR|GBP)|000|thousand")
_THIRD_PARAMETER = Vocabulary("gamma \u03b3 threshold t0")


def warn_of_columns(
    sheet: Sheet, columns: list[Column], unused: list[Column], *, has_start: bool, has_lives: bool
) -> None:
    is_settled = "operating" in (sheet.stated.columns or {})
    _warn_of_units(sheet, columns)
    if "operating" in sheet.places and not is_settled:
        _warn_of_operating(sheet, columns[sheet.places["operating"]], unused)
    if "cost" in sheet.places:
        _warn_of_costs(sheet, columns, unused)
    for column in unused:
        if warn_of_spares(sheet, column):
            continue
        _warn_of_unused(sheet, column, is_settled=is_settled or not has_lives)
        if has_start and "ages" not in sheet.places:
            _warn_of_ages(sheet, column)
        if "lead_time" in sheet.places or not has_start:
            warn_of_resupply(sheet, columns, column)


def _warn_of_units(sheet: Sheet, columns: list[Column]) -> None:
    """Brackets that we cannot read may hold a unit, which matters unless all times share it."""
    timed = [columns[sheet.places[f]] for f in (*LIFE_TIMES, *SERVICE_TIMES) if f in sheet.places]
    unknown = {column: unknown_unit(column.caption) for column in timed}
    for column, text in unknown.items() if sheet.places.keys() & SERVICE_TIMES else ():
        if text and len(set(unknown.values())) > 1 and not sheet.stated.unit:
            sheet.reading.warn(
                f"{text!r} in the heading {column} is no unit that we know, so nothing was "
                "converted; write a unit as in 'Mission (years)', or take it out"
            )


def _warn_of_costs(sheet: Sheet, columns: list[Column], unused: list[Column]) -> None:
    cost = columns[sheet.places["cost"]]
    counts = columns[sheet.places["operating"]].guessed if "operating" in sheet.places else 1
    for column in unused:
        words = set(words_of(column.caption))
        currencies = (
            {unit_named(text) for text in column.sample.tokens} if column.kind == "text" else ()
        )
        is_known = ~np.isnan(column.guessed * counts * cost.guessed)
        totals = (column.guessed * counts)[is_known]
        if len(currencies) > 1 and all(map(is_money, currencies)):
            problem = f"{column} has several currencies; give all costs in one"
        elif not is_known.any() or column.kind != "number":
            continue
        elif (
            np.any(counts != 1)
            and np.allclose(totals, cost.guessed[is_known], 1e-3)
            and totals.size > 1
        ):
            problem = f"they are {column} times the units in service; give --column cost=COLUMN"
        elif words & {"price", "cost"} and words & {"unit", "per"} and _is_pack_size(column):
            problem = f"{column} may make some the price of several; give the price of one"
        else:
            continue
        sheet.reading.warn(
            f"the prices of spares were taken from {cost}, but {problem}, or else pass over that "
            f"column with {option('ignore')}"
        )
    for text in filter(_IN_THOUSANDS.search, bracketed(cost.caption)):
        sheet.reading.currency = text
        sheet.reading.assume(f"a budget is in the same thousands as the column {cost}")


def _is_pack_size(column: Column) -> bool:
    return bool(np.isin(column.guessed, [1, 10, 100, 1000]).all() and (column.guessed > 1).any())


def _warn_of_operating(sheet: Sheet, column: Column, unused: list[Column]) -> None:
    """Its heading is not proof: "Installed" may stand over years, and "Qty" over the stock."""
    counts = column.guessed[~np.isnan(column.guessed)]
    is_vague = matches([column.caption], {"": Field([QUANTITY])})
    candidates = [c for c in unused if is_vague and matches([c.caption], {"": Field([POPULATION])})]
    if candidates:
        reason = f"{names(candidates)} may hold them"
    elif counts.size and (((counts >= 1950) & (counts <= 2100)).all() or (counts == 8760).all()):
        reason = "they look like dates, or like the hours of a year"
    else:
        return
    sheet.reading.warn(
        f"the units in service were taken from {column}, but {reason}; head the right column "
        "'operating', or give --column operating=COLUMN"
    )


def _warn_of_unused(sheet: Sheet, column: Column, *, is_settled: bool) -> None:
    words, has_count = words_of(column.caption), is_settled or "operating" in sheet.places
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
    is_shift = _THIRD_PARAMETER.meets(words) or words[:2] == ["failure", "free"]
    is_shift |= words[:1] == ["location"] and not column.is_serial
    is_rate = "per" in words and is_timed and not np.isin(column.guessed, [24, 168, 8760]).all()
    if is_shift and "scale" in sheet.places and "shift" not in sheet.places:
        sheet.reading.warn(
            f"the column {column} was not used; if it is the age before which no unit fails, head "
            f"it 'shift' (or give --column shift=COLUMN), {advice}"
        )
    elif _is_mean_alone(sheet) and _may_be_shape(column, words):
        sheet.reading.warn(
            f"each life was taken as exponential, but the column {column} may hold a Weibull "
            f"shape; if so, head it 'shape' (or give --column shape=COLUMN), {advice}"
        )
    elif is_rate or (_DUTY.meets(words) and not np.isin(column.guessed, [1, 100]).all()):
        sheet.reading.warn(
            f"the column {column} was not used, and all units were taken to run all the time; give "
            "the mission or lead time in running time, and pass over the column with "
            + option("ignore")
        )
    elif AGE_WORDS.meets(words) or not column.is_whole or is_timed or is_money(column.heading_unit):
        return
    elif not has_count and _may_count(column, words):
        sheet.reading.warn(
            f"one unit of each part was assumed, but the column {column} may hold the units in "
            f"service; if so, head it 'operating' (or give --column operating=COLUMN), {advice}"
        )
    elif has_count and not is_settled and _FLEETS.meets(words):
        sheet.reading.warn(
            f"the column {column} was not used; if the units in service are counted for each of "
            f"these, give their total in a column 'operating', {advice}"
        )


def _warn_of_ages(sheet: Sheet, column: Column) -> None:
    if column.kind == "empty":
        return
    if column.kind == "number" and not column.guessed[~column.is_blank].any():
        return
    words = words_of(column.caption)
    if not (AGE_WORDS.meets(words) or _may_be_usage(sheet, column, words)):
        return
    if holds_ages(column) or matches([column.caption], {"": AGES}):
        sheet.reading.warn(
            f"the column {column} was not used, and all units were taken as new; if it has the "
            "ages of the units in service, head it 'ages' (or give --column ages=COLUMN) and write "
            "them as 4000, '0; 4000; 9000' or 'steady', or else pass over it with "
            + option("ignore")
        )


def _may_be_usage(sheet: Sheet, column: Column, words: list[str]) -> bool:
    """Any amount of time or use may be an age, unless its heading shows that it is another."""
    if _is_mean_alone(sheet) or "ages" in (sheet.stated.columns or {}):
        return False
    if "since" in words:
        return True
    known = (OTHER_TIMES, RESUPPLY_WORDS, PARAMETER_WORDS, PROPERTIES, _STOCK, _PLANNED, _DUTY)
    if any(vocabulary.meets(words) for vocabulary in known):
        return False
    if "operating" in words and (column.guessed == 8760).all():  # all the hours of each year
        return False
    if units := units_of(column):
        return any(is_measure(unit) and unit.kind not in ("stress", "force") for unit in units)
    is_other = _COUNTS.meets(words) or IDENTIFIERS.meets(words) or bracketed(column.caption)
    return USAGE_WORDS.meets(words) and not is_other and not all(word in _THINGS for word in words)


def _is_mean_alone(sheet: Sheet) -> bool:
    """Whether all lives are exponential."""
    return "mtbf" in sheet.places and not sheet.places.keys() & {"shape", "life"}


def _may_be_shape(column: Column, words: list[str]) -> bool:
    known = (PROPERTIES, OTHER_TIMES, _RESULTS, _SERVICE_LEVELS)
    is_known = any(vocabulary.meets(words) for vocabulary in known)
    is_in_range = not ((column.guessed < 0.3) | (column.guessed > 12)).any()
    is_share = not ((column.guessed < _NEARLY_ONE) | (column.guessed >= 1)).any()
    return is_in_range and not (is_known or is_share or column.is_whole or column.heading_unit)


def _may_count(column: Column, words: list[str]) -> bool:
    if _COUNTS.meets(words[:1]) and "per" in words and not _STOCK.meets(words):
        return True
    known = (IDENTIFIERS, PROPERTIES, OTHER_TIMES, _STOCK, _RESULTS)
    if any(vocabulary.meets(words) for vocabulary in known) or words in (["mission"], ["target"]):
        return False
    is_code = any(text[0] == "0" != text for text in column.patterns.texts if text)
    is_name = len(words) <= 2 and PARTS.meets(words[:1]) and set(words[1:]) <= {"no", "number"}
    is_index = column.step == 1 and (column.size > 4 or not column.place)
    return not (is_code or is_name or is_index or (not column.heading and not column.place))
