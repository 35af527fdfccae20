"""Where the answers go among a catalog's own columns."""

from collections.abc import Hashable, Sequence
from typing import Any

from outlast._catalog.answers import OUTPUTS
from outlast._data.tables.table import Table


def has_spares_beside_target(table: Table) -> bool:
    """Whether sizing some row would write over its spares. This takes a pass over the rows."""
    if not table.places.keys() >= {"spares", "target"}:
        return False
    places = table.places["spares"], table.places["target"]
    return any(
        (~rows.column(places[0]).is_blank & rows.column(places[1]).is_number).any()
        for rows, _ in table.bodies()
    )


def output_headings(headings: Sequence[Hashable], table: Table, keeps_spares: bool) -> list[Any]:
    """The catalog's headings, then those of the outputs that have no column yet.

    An earlier run's answers are replaced. Any other column with an output's name is the user's
    own, and is kept under a longer name; so is that of the spares, if `keeps_spares`.
    """
    names, spares = list(headings), table.places.get("spares")
    if not all(name in names for name in OUTPUTS):
        if spares is not None and "spares" not in names:
            names[spares] = "spares"
        for place, name in enumerate(names):
            if name in OUTPUTS[1:] or (name == "spares" and (keeps_spares or place != spares)):
                while name in names:
                    name = f"input_{name}"
                names[place] = name
    return names + [name for name in OUTPUTS if name not in names]
