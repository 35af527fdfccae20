"""Matches a row's cells to the names that a sheet's fields go by."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from outlast._data.units import PIECES, unbracketed, unit_in_heading, unit_named, words_of


class Vocabulary:
    """Words without case or accents. A * stands for the rest of a compound, as in *stunden."""

    def __init__(self, words: str) -> None:
        spelled = (re.escape(word).replace(r"\*", ".*") for word in words.split())
        self._pattern = re.compile("|".join(spelled))

    def __contains__(self, word: str) -> bool:
        return self._pattern.fullmatch(word) is not None

    def meets(self, words: Sequence[str]) -> bool:
        return any(map(self._pattern.fullmatch, words))


class Field(NamedTuple):
    """`headings` are comma-separated lists of synonyms; a later list serves if no earlier does."""

    headings: Sequence[str]
    is_number: bool = False
    is_count: bool = False  # so that "Operating hours" is not "operating"


def heading_key(heading: str) -> str:
    """The heading without its case, spacing, punctuation and unit."""
    words = words_of(unbracketed(heading))
    unit = unit_named(words[-1]) if len(words) > 1 else None
    if unit and unit.kind != "pieces":
        words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
    return "".join(words or words_of(heading))


def _has_unit(heading: str) -> bool:
    return "°" in heading or unit_in_heading(heading) not in (None, PIECES)


def matches(cells: Sequence[str], fields: Mapping[str, Field]) -> dict[str, list[int]]:
    """The columns that each field may be in, were these the headings."""
    keys = list(map(heading_key, cells))
    found = {}
    for name, field in fields.items():
        for synonyms in field.headings:
            wanted = synonyms.replace(" ", "").split(",")
            places = [place for place, key in enumerate(keys) if key in wanted]
            if places := [i for i in places if not (field.is_count and _has_unit(cells[i]))]:
                found[name] = places
                break
    return found


def named_place(headings: Sequence[str], name: object, option: str) -> int:
    """By its heading, or by its number from 1."""
    text = " ".join(str(name).split())
    for spelling in (str, str.casefold, heading_key) if isinstance(name, str) else ():
        found = [i for i, one in enumerate(headings) if one and spelling(one) == spelling(text)]
        if len(found) == 1:
            return found[0]
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(headings):
        return int(text) - 1
    titles = ", ".join(repr(one or str(place + 1)) for place, one in enumerate(headings[:20]))
    raise ValueError(
        f"{option} must be one column's heading, or its number from 1, got {name!r}; "
        f"the columns are {titles}"
    )
