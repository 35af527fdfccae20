"""Where the answers go among a catalog's own columns."""

from collections.abc import Hashable, Sequence
from typing import Any

from outlast._catalog.answers import OUTPUTS


def output_headings(headings: Sequence[Hashable], spares_place: int | None) -> list[Any]:
    """The catalog's headings, then those of the outputs that have no column yet.

    An earlier run's answers are replaced. Any other column with an output's name is the user's
    own, and is kept under a longer name.
    """
    names = list(headings)
    if spares_place is not None:
        names[spares_place] = "spares"
    if not all(name in names for name in OUTPUTS):
        for place, name in enumerate(names):
            if name in OUTPUTS[1:]:
                while name in names:
                    name = f"input_{name}"
                names[place] = name
    return names + [name for name in OUTPUTS if name not in names]
