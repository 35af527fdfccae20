"""The lead time of a part that is resupplied, and the rows that have one."""

import copy
import re
from functools import lru_cache

from outlast._data.parts.fields import LEAD_TIME, PARAMETER_WORDS, USAGE_WORDS
from outlast._data.parts.lives import life_field
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import Rows
from outlast._data.sheets.headings import Vocabulary, matches
from outlast._data.sheets.options import option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import Unit, bracketed, normalized, unit_named, words_of
from outlast._lib import arguments as check

_WORKING_TIME = re.compile(r"work|business|arbeits|werktag|ouvr|habil|\b[bw]d\b")
_PLAIN_TIME = Vocabulary(
    "in of x calendar clock elapsed thousand* million* est* predicted field mm"
)


def has_resupplied_rows(sheet: Sheet, mission: int, lead_time: int) -> bool:
    """Whether some part has a lead time and no mission. This takes a pass over the rows."""

    def has_any(rows: Rows) -> bool:
        is_blank = rows.column(mission).is_blank
        return bool(is_blank.any() and (is_blank & rows.column(lead_time).is_number).any())

    trial = copy.copy(sheet)  # the rows that are no data are reported when they are read
    trial.reading, trial.remarks = Reading(), []
    return any(
        has_any(rows) and has_any(trial.selected(trial.data_of(rows, is_end)))
        for rows, is_end in sheet.bodies()
    )


def lead_time_of(parts: PartRows, index: int, unit: Unit | None) -> float:
    """In `unit`, that of the life."""
    reading, own = parts.sheet.reading, parts.unit(index, "lead_time")
    column = parts.rows.column(parts.sheet.places["lead_time"])
    lead_time = parts.time(index, "lead_time", check.non_negative, unit)
    # Stores count lead times in days or weeks, whatever the lives are counted in.
    if unit and lead_time and not (own or parts.sheet.stated.unit):
        reading.warn(
            f"a lead time in the column {column} has no unit, and was taken in {unit} like the "
            f"life; write its unit, as in 'Lead time (days)', or state it with {option('unit')}"
        )
    if _WORKING_TIME.search(normalized(column.caption)):
        reading.warn(
            f"the column {column} may leave out the days on which nobody works, and nothing was "
            "added for those; give the time for which the units run while an order is on its way"
        )
    if lead_time and own and own.kind == "time":
        _warn_of_running_time(parts, index)
    reading.add_unit("lead_time", own or parts.sheet.stated.unit or unit)
    return lead_time


@lru_cache(maxsize=64)
def is_running_time(text: str) -> bool:
    """Whether a heading or a cell says which hours count, as "MTBF (flight hours)" does."""
    beside_unit = [
        word
        for words in map(words_of, bracketed(text))
        if words and unit_named(words[-1])
        for word in words[:-1]
        if word.isalpha() and not unit_named(word)
    ]
    is_qualified = any(
        word not in _PLAIN_TIME and word not in PARAMETER_WORDS for word in beside_unit
    )
    return is_qualified or USAGE_WORDS.meets(words_of(text))


def _warn_of_running_time(parts: PartRows, index: int) -> None:
    def labels(field: str, unit_field: str) -> tuple[str, ...]:
        column = parts.rows.column(parts.sheet.places[field])
        pattern = column.patterns.texts[column.patterns.codes[index]]
        return column.caption, pattern, parts.text(index, unit_field)

    field, titles = life_field(parts, index), parts.sheet.reading.columns
    if field not in titles or not any(map(is_running_time, labels(field, "unit"))):
        return
    if not USAGE_WORDS.meets(words_of(" ".join(labels("lead_time", "lead_time_unit")))):
        parts.sheet.reading.warn(
            f"the column {titles[field]!r} may count only the time for which a unit runs, and the "
            f"units were taken to run through all of {titles['lead_time']!r}; give the time that "
            "they run while an order is on its way, under 'Lead time (running hours)'"
        )


def warn_of_zero_mission(parts: PartRows, index: int) -> None:
    """Exports often write 0 for an empty cell, and a mission wins over a lead time."""
    sheet = parts.sheet
    found = matches(sheet.headings, {"": LEAD_TIME}).get("", [])
    for place in [sheet.places["lead_time"]] if "lead_time" in sheet.places else found:
        column = parts.rows.column(place)
        if place not in sheet.ignored and column.guessed[index] > 0:
            sheet.reading.warn(
                f"rows with 0 in the column {sheet.reading.columns['mission']!r} were taken as "
                f"missions of no length, and their {column} was not used; to use it, empty those "
                "cells (or give --column mission=none, for all rows), or else pass over it with "
                + option("ignore")
            )
