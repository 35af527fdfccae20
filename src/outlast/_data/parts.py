"""Reads the part types of a kit."""

from functools import partial

from outlast import _arguments as check
from outlast._data.headings import Field, is_total
from outlast._data.layout import Format
from outlast._data.part_columns import PART_FIELDS, checked_number, life_of, open_table
from outlast._data.source import FilePath, file_name
from outlast._data.table import Table
from outlast._standby.kit import Part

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
    **PART_FIELDS,
    "cost": Field(
        [
            "cost, price, unit cost, unit price, cost each, price each, cost per unit, "
            "price per unit, spare cost, cost per spare"
        ],
        is_number=True,
    ),
}


def read_parts(path: FilePath, stated: Format) -> tuple[list[Part], Table]:
    """The parts, and the table, which tells how they were read."""
    try:
        table = open_table(path, _FIELDS, stated, ("name", "cost"))
        return _parts(table), table
    except ValueError as error:
        raise ValueError(f"{file_name(path)}: {error}") from None


def _parts(table: Table) -> list[Part]:
    parts, first_rows = [], dict[str, int]()
    for row in table.rows():
        has_life = any(table.text(row, field) for field in ("life", "shape", "scale"))
        labels = [table.cell(row, "name")] if has_life else row.cells
        if any(map(is_total, labels)):
            table.skip(row, "it is a total")
            continue
        table.check_width(row)
        name = table.text(row, "name")
        if not name:
            raise table.fault(row, "name", "the cell is empty")
        if first_rows.setdefault(name, row.number) != row.number:
            raise table.fault(row, "name", f"{name!r} is also the name in row {first_rows[name]}")
        life, operating = life_of(table, row), 1
        if "operating" in table.columns:
            operating = int(checked_number(table, row, "operating", partial(check.whole, least=1)))
        cost = checked_number(table, row, "cost", check.positive)
        try:
            parts.append(Part(name, life, operating=operating, cost=cost))
        except ValueError as error:
            raise table.fault(row, "life", error) from None
    if not parts:
        raise ValueError(f"there are no parts under the headings in row {table.header.number}")
    return parts
