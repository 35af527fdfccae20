"""The options that settle how a table file is read, and the report of how it was."""

import argparse
import warnings
from collections.abc import Mapping
from typing import Any

from outlast._cli.option_types import assignment
from outlast._cli.report import printable
from outlast._data.tables.numerals import DECIMAL_MARKS
from outlast._data.tables.options import Options
from outlast._data.tables.reading import Reading
from outlast._data.units import checked_unit
from outlast._lib.errors import DataWarning

NAMES = ("where", "ignore", "sheet", "decimal", "encoding")  # those that need a file
FORMATS = "a CSV, TSV, text, XLSX, XLS or ODS file"


def add(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--unit",
        metavar="NAME",
        help="the unit of the answer, and of every time that has none, such as hours",
    )
    parser.add_argument(
        "--where",
        type=assignment,
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only the rows with that value; may be repeated",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        metavar="COLUMN",
        help="a column that has no bearing on the answer; may be repeated",
    )
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a table")
    parser.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the table leaves doubt"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of a text file, such as cp1251"
    )


def add_for_parts(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the table")
    group.add_argument(
        "--column",
        type=assignment,
        action="append",
        metavar="FIELD=COLUMN",
        help="the heading or number of a field's column, as in operating=Menge; may be repeated",
    )
    group.add_argument(
        "--headings",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="NAME,NAME,...",
        help="the columns of a file that has no header",
    )
    add(group)


def stated(options: argparse.Namespace, columns: Mapping[str, object] | None = None) -> Options:
    where: dict[object, list[str]] = {}
    for column, value in options.where or ():
        where.setdefault(column, []).append(value)
    if columns is None:
        columns = {field.lower(): name for field, name in options.column or ()}
    return Options(
        options.sheet,
        options.decimal,
        options.encoding,
        getattr(options, "headings", None),
        checked_unit(options.unit),
        where,
        options.ignore or (),
        columns,
    )


def warn_of_doubts(reading: Reading) -> None:
    for message in reading.warnings:
        warnings.warn(message, DataWarning, stacklevel=1)


def data(reading: Reading) -> dict[str, Any]:
    return {
        "columns": reading.columns,
        "unused_columns": reading.unused,
        "sheet": reading.sheet,
        "unit": reading.unit and reading.unit.name,
        "skipped_rows": reading.skipped,
        "assumed": reading.assumed,
    }


def rows(reading: Reading, unused: str = "not used") -> list[list[str]]:
    found = [] if reading.sheet is None else [["sheet", printable(reading.sheet)]]
    for field, heading in reading.columns.items():
        units = reading.units.get(field, [])
        details = [f"in {' and '.join(map(str, units))}"] * bool(units)
        if reading.unit and set(units) - {reading.unit}:
            details.append(f"converted to {reading.unit}")
        meaning = f": {reading.details[field]}" if field in reading.details else ""
        found.append(
            [field.replace("_", " "), ", ".join([f"column {heading!r}", *details]) + meaning]
        )
    if not any(reading.units.values()):
        found.append(["unit", "none is stated, so all times are taken to be in one"])
    others = {
        unused: ", ".join(map(repr, reading.unused)),
        "skipped": reading.skipped and f"{_rows(reading.skipped)}: see the warnings",
        "left out": reading.left_out and f"{_rows(reading.left_out)}, by --where",
    }
    found += [[name, str(text)] for name, text in others.items() if text]
    return found + [["assumed", text] for text in reading.assumed]


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count > 1)}"
