"""Where the answers go among a catalog's own columns."""

from collections.abc import Hashable, Sequence
from typing import Any

from outlast._catalog.answers import FIGURES, MISSION_FIGURES, STOCK_FIGURES
from outlast._catalog.jobs import VAGUE_TARGET
from outlast._data.sheets.headings import matches
from outlast._data.sheets.sheet import Sheet
from outlast._lib.arrays import Flags


def _earlier(headings: Sequence[Hashable], figures: Sequence[str]) -> set[str]:
    """Their columns and that of the errors, if an earlier run has left them all."""
    names = {*figures, "error"}
    return names if all(name in headings for name in names) else set()


def earlier_fill_rates(sheet: Sheet) -> list[int]:
    """The place of the fill rates that an earlier run has reached, which look like targets."""
    return [sheet.headings.index("fill_rate")] if _earlier(sheet.headings, STOCK_FIGURES) else []


def output_figures(sheet: Sheet) -> list[str]:
    """Those of the kinds of row that it has. An earlier run's are among them, so none is stale."""
    if "lead_time" not in sheet.places:
        return list(MISSION_FIGURES)
    is_mixed = "mission" in sheet.places or _earlier(sheet.headings, MISSION_FIGURES)
    return list(FIGURES if is_mixed else STOCK_FIGURES)


def would_lose_spares(sheet: Sheet, is_bad: Flags | bool = False) -> bool:
    """Whether a row's own spares would give way to those for its target, or to a bad row's NaN.

    This may take a pass over the rows.
    """
    spares = sheet.places.get("spares")
    targets = [sheet.places[field] for field in ("target", "fill_rate") if field in sheet.places]
    if spares is None or (not targets and is_bad is False):
        return False
    for rows, _ in sheet.bodies():
        is_replaced = is_bad
        for target in targets:
            is_replaced = is_replaced | rows.column(target).is_number
        if (is_replaced & ~rows.column(spares).is_blank).any():
            return True
    return False


def output_headings(headings: Sequence[Hashable], sheet: Sheet, keeps_spares: bool) -> list[Any]:
    """The catalog's headings, then those of the outputs that have no column yet.

    An earlier run's answers are replaced. Any other column with an output's name is the user's
    own, and is kept under a longer name; so is that of the spares, if `keeps_spares`. A column
    that was the target only for want of spares is headed as one, since the next run finds spares.
    """
    names, spares = list(headings), sheet.places.get("spares")
    outputs = [*output_figures(sheet), "error"]
    earlier = _earlier(names, MISSION_FIGURES) | _earlier(names, STOCK_FIGURES)
    if spares is not None and "spares" not in names:
        names[spares] = "spares"
    target = sheet.places.get("fill_rate")
    is_named = "fill_rate" in (sheet.stated.columns or {})
    if target is not None and not is_named and matches([sheet.title(target)], {"": VAGUE_TARGET}):
        title = sheet.title(target).removeprefix("input_")
        names[target] = (
            f"target_{title}" if "_" in title else f"Target {title[0].lower()}{title[1:]}"
        )
    for place, name in enumerate(names):
        is_own = name != "spares" or keeps_spares or place != spares
        if name in outputs and name not in earlier and is_own:
            while name in names:
                name = f"input_{name}"
            names[place] = name
    return names + [name for name in outputs if name not in names]
