"""Finds the columns that kits and catalogs share: a part's life, and its units in service."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from outlast._data.parts.ages import holds_ages
from outlast._data.parts.fields import (
    AGE_WORDS,
    FAMILIES,
    LIFE_TIMES,
    LIMIT_ASSUMPTION,
    PARAMETER_WORDS,
)
from outlast._data.parts.life_limit import holds_limits
from outlast._data.parts.resupply import has_resupplied_rows
from outlast._data.parts.review import warn_of_columns
from outlast._data.sheets.column import Column, holds_units, names
from outlast._data.sheets.headings import Field, Vocabulary, matches
from outlast._data.sheets.sheet import Sheet
from outlast._data.sheets.subjects import OTHER_TIMES
from outlast._data.units import words_of
from outlast._lib import arguments as check

_FOR_RESUPPLY = ("lead_time", "order_quantity", "reorder_point", "fill_rate")
_WORDS_OF_TIMES = {
    "life_limit": Vocabulary("limit tbo hard replace replacement retire* overhaul* discard"),
    "lead_time": Vocabulary("lead leadtime lt tat turnaround delivery resupply replenishment"),
    "ages": AGE_WORDS,
}


def use_columns(
    sheet: Sheet,
    fields: Mapping[str, Field],
    required: Sequence[str],
    answers: Collection[int] = (),
) -> None:
    """A required entry may name several fields with " or " between them.

    The columns at `answers` are an earlier run's, and so are neither read nor doubted. If `fields`
    has no life, a log gives the lives and the units in service.
    """
    columns, named = next(sheet.bodies())[0].columns, sheet.stated.columns or {}
    places = {
        check.one_of("--column", field, fields): sheet.place_of(name, f"--column {field}")
        for field, name in named.items()
        if str(name).lower() != "none"
    }

    def unused() -> list[Column]:
        return [c for c in columns if c.place not in {*places.values(), *sheet.ignored, *answers}]

    # A heading such as "Units" or "Installed" may stand over units of time, or over dates.
    headings = [
        c.caption if c in unused() and c.kind != "date" and not holds_units(c) else ""
        for c in columns
    ]
    found = matches(headings, fields)
    offered = {field: found[field] for field in found.keys() - named.keys()}
    offered |= {field: [place] for field, place in places.items()}
    has_lives = "life" in fields
    for field in _idle_fields(sheet, columns, offered):
        if has_lives or field not in _FOR_RESUPPLY:
            found.pop(field, None)
    for field, candidates in found.items():
        if field in named or (
            field == "mtbf" and candidates[1:] and found.keys() & {"life", "scale"}
        ):
            continue
        if candidates[1:]:
            raise ValueError(
                f"the columns {names(columns[place] for place in candidates)} could each "
                f"be the {field}; name one with --column {field}=COLUMN, or rename the others"
            )
        places[field] = candidates[0]
    families = list(filter(_holds_families, unused()))
    if families and has_lives and "family" not in named:
        places["family"] = families[0].place
    places |= _unit_columns(columns, places, list(filter(holds_units, unused())))
    sheet.use(places, [name for name, field in fields.items() if field.is_number])
    _refuse_missing(sheet, required, needs_life=has_lives)
    # Only a mission has a start, at which its units have ages.
    has_start = "ages" in fields and ("mission" in places or "lead_time" not in places)
    with np.errstate(all="ignore"):
        warn_of_columns(sheet, columns, unused(), has_start=has_start, has_lives=has_lives)
    if has_lives and "operating" not in places:
        unless = ", unless its ages are listed" if "ages" in places else ""
        sheet.reading.assume(
            f"one unit of each part is in service, since no column says how many{unless}"
        )
    if has_start:
        which = "units with no age" if "ages" in places else "all units"
        sheet.reading.assume(f"{which} are new at the start")
    if has_lives and "life_limit" in places:
        sheet.reading.assume(LIMIT_ASSUMPTION)


def _idle_fields(sheet: Sheet, columns: list[Column], found: Mapping[str, list[int]]) -> list[str]:
    """Those that no row calls for, whatever the headings. Their columns only pass through."""
    ages, lead_times = found.get("ages", []), found.get("lead_time", [])
    is_resupplied = bool(lead_times)
    if "mission" in found and "lead_time" not in (sheet.stated.columns or {}):
        mission = found["mission"][0]
        is_resupplied = len(lead_times) == 1 and has_resupplied_rows(sheet, mission, lead_times[0])
    has_ages = len(ages) == 1 and holds_ages(columns[ages[0]])
    has_ages &= "mission" in found or not is_resupplied
    limits = found.get("life_limit", [])
    is_used = dict.fromkeys(_FOR_RESUPPLY, is_resupplied) | {"ages": has_ages}
    is_used["life_limit"] = len(limits) == 1 and holds_limits(columns[limits[0]])
    return [field for field in is_used if not is_used[field]]


def _holds_families(column: Column) -> bool:
    counts = column.words
    named = [text for text in counts if FAMILIES.meets(text.split()) and len(text.split()) < 4]
    if set(named) <= {"normal", "exp"}:  # these also name a duty or a kind of delivery
        return False
    return "weibull" in named or sum(counts[text] for text in named) > counts.total() / 2


def _unit_columns(
    columns: list[Column], places: Mapping[str, int], holders: list[Column]
) -> dict[str, int]:
    """A column of units serves the field that its heading names, or else the one at its left."""
    lives = [places[field] for field in LIFE_TIMES if field in places]
    has_life_unit = any(columns[place].heading_unit for place in lives)
    found: dict[str, int] = {}
    for column in holders:
        words = words_of(column.caption)
        is_for_life = PARAMETER_WORDS.meets(words) or column.place - 1 in lives
        is_for_mission = "mission" in words or column.place - 1 == places.get("mission")
        is_free = not (is_for_life or is_for_mission) and (has_life_unit or "unit" in found)
        served = [
            field
            for field, own_words in _WORDS_OF_TIMES.items()
            if field in places
            if own_words.meets(words) or (is_free and column.place - 1 == places[field])
        ]
        if served:
            found.setdefault(f"{served[0]}_unit", column.place)
        if served or OTHER_TIMES.meets(words):
            continue
        if not is_for_life and not is_for_mission:
            is_for_mission = has_life_unit
        is_for_mission = is_for_mission and not PARAMETER_WORDS.meets(words)
        if "mission" in places or not is_for_mission:
            found.setdefault("mission_unit" if is_for_mission else "unit", column.place)
    return found


def _refuse_missing(sheet: Sheet, required: Sequence[str], *, needs_life: bool) -> None:
    found: Collection[str] = sheet.places.keys()
    missing = [entry for entry in required if not set(entry.split(" or ")) & set(found)]
    has_scale = "scale" in found and ("shape" in found or "family" in found)
    if needs_life and not ("life" in found or "mtbf" in found or has_scale):
        half = {"shape", "scale"} - set(found)
        lacking = f"; only the {half.pop()} is missing" if len(half) == 1 else ""
        missing.append(f"life (or shape and scale, or MTBF{lacking})")
    if not missing:
        return
    seen = ", ".join(repr(heading[:60]) for heading in sheet.headings[:12])
    if sheet.layout.header.number < 0:
        raise ValueError(f"table has no column {' or '.join(missing)}; it has {seen}")
    raise ValueError(
        f"no column is headed {' or '.join(missing)}; the likeliest header, row "
        f"{sheet.layout.header.number}, has {seen}. Name each with --column FIELD=COLUMN; or, for "
        "a file without a header, name all columns with --headings"
    )
