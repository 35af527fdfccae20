"""Matches a row's cells to the names that a table's fields go by."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from outlast._data.numerals import MEASURES
from outlast._data.sheets import Cell

_UNITS = re.compile(
    r"\(.*?\)|\[.*?\]|(?:\bin )?\b(?:h|hrs?|hours|days|years|cycles|km|usd|eur|gbp|chf)\W*$"
)
_UNIT_ALONE = re.compile(rf"\W*|pcs|usd|eur|gbp|chf|{MEASURES}|\(.*\)|\[.*\]")
_TOTALS = frozenset(("total", "totals", "sum", "subtotal", "grandtotal"))
_TOTAL_START = re.compile(r"t\W*o|s\W*u\W*[bm]|g\W*r", re.IGNORECASE)  # a quick test for most rows


class Field(NamedTuple):
    """`headings` are comma-separated lists of synonyms; a later list serves if no earlier does."""

    headings: Sequence[str]
    is_number: bool = False


def heading_key(heading: Cell) -> str:
    """The heading without its case, spacing, punctuation and unit."""
    text = unicodedata.normalize("NFKC", str(heading)).casefold().replace("_", " ")
    return re.sub(r"\W", "", _UNITS.sub("", text)) or re.sub(r"\W", "", text)


def is_unit(text: str) -> bool:
    return not any(map(str.isdigit, text)) and _UNIT_ALONE.fullmatch(text.lower()) is not None


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL_START.match(cell)) and heading_key(cell) in _TOTALS


def matches(cells: Sequence[Cell], fields: Mapping[str, Field]) -> dict[str, list[int]]:
    """The columns that each field may be in, were these the headings."""
    keys = list(map(heading_key, cells))
    found = {}
    for name, field in fields.items():
        for synonyms in field.headings:
            wanted = synonyms.replace(" ", "").split(",")
            if places := [place for place, key in enumerate(keys) if key in wanted]:
                found[name] = places
                break
    return found


def places(headings: Sequence[str], fields: Mapping[str, Field]) -> dict[str, int]:
    """The one column of each field that has any."""
    found = matches(headings, fields)
    for name, columns in found.items():
        if len(columns) > 1:
            rivals = " and ".join(repr(headings[place]) for place in columns)
            raise ValueError(f"the columns {rivals} could each be the {name}; rename all but one")
    return {name: columns[0] for name, columns in found.items()}
