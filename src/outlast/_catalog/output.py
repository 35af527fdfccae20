"""Where the answers go among a catalog's own columns."""

from collections.abc import Hashable, Sequence
from typing import Any

from outlast._catalog.answers import OUTPUTS
from outlast._data.sheets.sheet import Sheet
from outlast._lib.arrays import Flags


def would_lose_spares(sheet: Sheet, is_bad: Flags | bool = False) -> bool:
    """Whether a row's own spares would give way to those for its target, or to a bad row's NaN.

    This may take a pass over the rows.
    """
    spares, target = sheet.places.get("spares"), sheet.places.get("target")
    if spares is None or (target is None and is_bad is False):
        return False
    for rows, _ in sheet.bodies():
        is_replaced = is_bad if target is None else is_bad | rows.column(target).is_number
        if (is_replaced & ~rows.column(spares).is_blank).any():
            return True
    return False


def output_headings(headings: Sequence[Hashable], sheet: Sheet, keeps_spares: bool) -> list[Any]:
    """The catalog's headings, then those of the outputs that have no column yet.

    An earlier run's answers are replaced. Any other column with an output's name is the user's
    own, and is kept under a longer name; so is that of the spares, if `keeps_spares`.
    """
    names, spares = list(headings), sheet.places.get("spares")
    if not all(name in names for name in OUTPUTS):
        if spares is not None and "spares" not in names:
            names[spares] = "spares"
        for place, name in enumerate(names):
            if name in OUTPUTS[1:] or (name == "spares" and (keeps_spares or place != spares)):
                while name in names:
                    name = f"input_{name}"
                names[place] = name
    return names + [name for name in OUTPUTS if name not in names]
