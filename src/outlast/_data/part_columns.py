"""The columns that kit tables and catalogs share: a part's life, and its units in service."""

import difflib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache

from outlast import _arguments as check
from outlast._data.headings import Field, heading_key, places
from outlast._data.layout import Format, find_named_table
from outlast._data.sheets import Row
from outlast._data.source import FilePath
from outlast._data.table import Table
from outlast._distributions.base import Distribution
from outlast._distributions.weibull import Weibull
from outlast._text import parse_distribution

PART_FIELDS = {
    "life": Field(["life, lifetime, life distribution", "distribution, law"]),
    "shape": Field(["shape, weibull shape, beta, weibull beta, shape beta, β"], is_number=True),
    "scale": Field(
        ["scale, weibull scale, eta, weibull eta, scale eta, η, characteristic life"],
        is_number=True,
    ),
    "shift": Field(["shift, weibull shift"], is_number=True),
    "operating": Field(
        [
            "operating, operating units, units operating, number operating, in service, "
            "units in service, installed, installed units, qty installed, quantity installed, "
            "positions",
            "quantity, qty, count, units",
        ],
        is_number=True,
    ),
}


def open_table(
    path: FilePath, fields: Mapping[str, Field], stated: Format, required: Sequence[str]
) -> Table:
    """A required entry may name several fields with " or " between them."""
    layout = find_named_table(path, fields, stated)
    numbers = [name for name, field in fields.items() if field.is_number]
    table = Table(layout, places(layout.headings, fields), numbers, stated.mark)
    if missing := missing_columns(table.columns, required):
        seen = ", ".join(repr(heading[:60]) for heading in layout.headings[:12])
        raise ValueError(
            f"no column is headed {missing}; the likeliest header, row {table.header.number}, "
            f"has {seen}. For a file without a header, name its columns with --headings"
        )
    check_no_misspelling(table.columns, table.unused)
    return table


def missing_columns(found: Collection[str], required: Sequence[str]) -> str:
    missing = [names for names in required if not set(names.split(" or ")) & set(found)]
    if "life" not in found and not ("shape" in found and "scale" in found):
        missing.append("life (or shape and scale)")
    return " or ".join(missing)


def check_no_misspelling(found: Collection[str], unused: Sequence[str]) -> None:
    """`operating` has a default, so a heading that is not recognised would go unnoticed."""
    for heading in unused if "operating" not in found else []:
        if difflib.get_close_matches(heading_key(heading), ["operating", "quantity"], cutoff=0.7):
            raise ValueError(
                f"the column {heading!r} may hold the units in service; head it 'operating' if "
                "so, and otherwise add a column 'operating'"
            )


def checked_number(
    table: Table, row: Row, field: str, checked: Callable[[str, float], float]
) -> float:
    value = table.number(row, field)
    try:
        return checked(field, value)
    except ValueError as error:
        raise table.fault(row, field, error) from None


@lru_cache(maxsize=64)
def _parsed(text: str) -> Distribution:
    """Rows with the same life then share its tables."""
    return parse_distribution("life", text)


def life_of(table: Table, row: Row) -> Distribution:
    text = table.text(row, "life")
    if text.lower() in ("", "weibull") and {"shape", "scale"} <= table.columns.keys():
        shape, scale = (
            checked_number(table, row, field, check.positive) for field in ("shape", "scale")
        )
        shift = (
            checked_number(table, row, "shift", check.non_negative)
            if table.text(row, "shift")
            else 0
        )
        return Weibull(shape, scale, shift=shift)
    if not text:
        raise table.fault(row, "life", "the cell is empty")
    for field in ("shape", "scale", "shift"):
        if table.text(row, field):
            raise table.fault(row, field, f"the row also has a life, {text!r}; give only one")
    try:
        return _parsed(text)
    except ValueError as error:
        raise table.fault(row, "life", error) from None
