"""Finds the columns that kits and catalogs share: a part's life, and its units in service."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from outlast._data.parts.fields import FAMILIES, LIFE_TIMES, PARAMETER_WORDS
from outlast._data.parts.review import warn_of_columns
from outlast._data.sheets.column import Column, holds_units, names
from outlast._data.sheets.headings import Field, matches
from outlast._data.sheets.sheet import Sheet
from outlast._data.sheets.subjects import OTHER_TIMES
from outlast._data.units import words_of
from outlast._lib import arguments as check


def use_columns(sheet: Sheet, fields: Mapping[str, Field], required: Sequence[str]) -> None:
    """A required entry may name several fields with " or " between them."""
    columns, named = next(sheet.bodies())[0].columns, sheet.stated.columns or {}
    places = {
        check.one_of("--column", field, fields): sheet.place_of(name, f"--column {field}")
        for field, name in named.items()
        if str(name).lower() != "none"
    }

    def unused() -> list[Column]:
        return [c for c in columns if c.place not in {*places.values(), *sheet.ignored}]

    # A heading such as "Units" or "Installed" may stand over units of time, or over dates.
    headings = [
        c.caption if c in unused() and c.kind != "date" and not holds_units(c) else ""
        for c in columns
    ]
    found = matches(headings, fields)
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
    if families and "family" not in named:
        places["family"] = families[0].place
    places |= _unit_columns(columns, places, list(filter(holds_units, unused())))
    sheet.use(places, [name for name, field in fields.items() if field.is_number])
    _refuse_missing(sheet, required)
    with np.errstate(all="ignore"):
        warn_of_columns(sheet, columns, unused())
    if "operating" not in places:
        sheet.reading.assume("one unit of each part is in service, since no column says how many")
    sheet.reading.assume("all units are new at the start")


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
    found: dict[str, int] = {}
    for column in holders:
        words = words_of(column.caption)
        is_for_life = PARAMETER_WORDS.meets(words) or column.place - 1 in lives
        is_for_mission = "mission" in words or column.place - 1 == places.get("mission")
        if OTHER_TIMES.meets(words):
            continue
        if not is_for_life and not is_for_mission:
            is_for_mission = any(columns[place].heading_unit for place in lives)
        is_for_mission = is_for_mission and not PARAMETER_WORDS.meets(words)
        if "mission" in places or not is_for_mission:
            found.setdefault("mission_unit" if is_for_mission else "unit", column.place)
    return found


def _refuse_missing(sheet: Sheet, required: Sequence[str]) -> None:
    found: Collection[str] = sheet.places.keys()
    missing = [entry for entry in required if not set(entry.split(" or ")) & set(found)]
    has_scale = "scale" in found and ("shape" in found or "family" in found)
    if not ("life" in found or "mtbf" in found or has_scale):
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
