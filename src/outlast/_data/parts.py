"""Reads a table of part types."""

import difflib
import os
from collections.abc import Callable
from functools import partial

from outlast import _arguments as check
from outlast._data.sheets import Row
from outlast._data.table import Field, Format, Table, heading_key
from outlast._distributions.base import Distribution
from outlast._distributions.weibull import Weibull
from outlast._standby.kit import Part
from outlast._text import parse_distribution

_FIELDS = {
    "name": Field(
        [
            "name, part name",
            "part, part type",
            "item, item name, component, component name",
            "part number, part no, part id, pn, sku, item number, item no",
            "description",
            "id",
        ]
    ),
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
    "cost": Field(
        [
            "cost, price, unit cost, unit price, cost each, price each, cost per unit, "
            "price per unit, spare cost, cost per spare"
        ],
        is_number=True,
    ),
}
_TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal")


def read_parts(path: str | os.PathLike[str], stated: Format) -> tuple[list[Part], Table]:
    """The parts, and the table, which tells how they were read."""
    try:
        table = Table(path, _FIELDS, stated)
        _check_columns(table)
        return _parts(table), table
    except ValueError as error:
        source = "standard input" if path == "-" else os.fspath(path)
        raise ValueError(f"{source}: {error}") from None


def _check_columns(table: Table) -> None:
    found = table.columns
    missing = [field for field in ("name", "cost") if field not in found]
    if "life" not in found and not ("shape" in found and "scale" in found):
        missing.append("life (or shape and scale)")
    if missing:
        seen = ", ".join(repr(str(cell)[:60]) for cell in table.header.cells[:12])
        raise ValueError(
            f"no column is headed {' or '.join(missing)}; the likeliest header, row "
            f"{table.header.number}, has {seen}"
        )
    # This column has a default, so a heading that is not recognised would go unnoticed.
    for heading in table.unused if "operating" not in found else []:
        if difflib.get_close_matches(heading_key(heading), ["operating", "quantity"], cutoff=0.7):
            raise ValueError(
                f"the column {heading!r} may hold the units in service; head it 'operating' if "
                "so, and otherwise add a column 'operating'"
            )


def _parts(table: Table) -> list[Part]:
    if not table.rows:
        raise ValueError(f"there are no parts under the headings in row {table.header.number}")
    table.check_widths()
    parts, first_rows = [], dict[str, int]()
    for row in table.rows:
        has_life = any(table.text(row, field) for field in ("life", "shape", "scale"))
        labels = [table.cell(row, "name")] if has_life else row.cells
        if any(heading_key(label) in _TOTALS for label in labels):
            table.skip(row, "it is a total")
            continue
        name = table.text(row, "name")
        if not name:
            raise table.fault(row, "name", "the cell is empty")
        if first_rows.setdefault(name, row.number) != row.number:
            raise table.fault(row, "name", f"{name!r} is also the name in row {first_rows[name]}")
        life, operating = _life(table, row), 1
        if "operating" in table.columns:
            operating = int(_number(table, row, "operating", partial(check.whole, least=1)))
        cost = _number(table, row, "cost", check.positive)
        try:
            parts.append(Part(name, life, operating=operating, cost=cost))
        except ValueError as error:
            raise table.fault(row, "life", error) from None
    return parts


def _number(table: Table, row: Row, field: str, checked: Callable[[str, float], float]) -> float:
    value = table.number(row, field)
    try:
        return checked(field, value)
    except ValueError as error:
        raise table.fault(row, field, error) from None


def _life(table: Table, row: Row) -> Distribution:
    text = table.text(row, "life")
    if text.lower() in ("", "weibull") and {"shape", "scale"} <= table.columns.keys():
        shape, scale = (_number(table, row, field, check.positive) for field in ("shape", "scale"))
        shift = _number(table, row, "shift", check.non_negative) if table.text(row, "shift") else 0
        return Weibull(shape, scale, shift=shift)
    if not text:
        raise table.fault(row, "life", "the cell is empty")
    for field in ("shape", "scale", "shift"):
        if table.text(row, field):
            raise table.fault(row, field, f"the row also has a life, {text!r}; give only one")
    try:
        return parse_distribution("life", text)
    except ValueError as error:
        raise table.fault(row, "life", error) from None
