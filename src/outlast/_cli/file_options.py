"""The options that settle how a table in a file is read, and the report of how it was."""

import argparse
from collections.abc import Mapping
from typing import Any

from outlast._cli.option_types import add_option, assignment
from outlast._data.sheets.numerals import DECIMAL_MARKS
from outlast._data.sheets.options import Options
from outlast._data.sheets.reading import Reading
from outlast._data.units import checked_unit
from outlast._report.blocks import Facts
from outlast._report.values import Fact, Value, counted, joined

NAMES = ("where", "ignore", "sheet", "decimal", "encoding")  # those that need a file
FORMATS = "a CSV, TSV, text, XLSX, XLS or ODS file"
LIFE = "life (or shape and scale, or MTBF)"  # the columns for a part's life
LIFE_COLUMNS = {
    "time": "times or strengths",
    "status": "failed and running marks",
    "count": "numbers of like units; with --inspected, of those found failed",
    "entry": "ages at which observation began",
    "upper": "ends of inspection intervals",
    "installed": "dates of installation, or a meter's readings then",
    "removed": "dates of removal, or a meter's readings then",
    "inspected": "numbers of units inspected, each only once",
    "date": "dates of replacement, where a row is one replacement",
    "position": "positions, at which one unit follows another; may be repeated",
    "part": "parts, in a file of dates",
}
FOR_DATES = ("as_of", "dayfirst", "monthfirst")


def add_shared(parser: argparse._ActionsContainer) -> None:
    text = "the unit of the answer, and of every time that has none, such as hours"
    add_option(parser, "--unit NAME", text)
    text = "keep only the rows with that value; may be repeated"
    add_option(parser, "--where COLUMN=VALUE", text, type=assignment, action="append")
    text = "a column that has no bearing on the answer; may be repeated"
    add_option(parser, "--ignore COLUMN", text, action="append")
    add_option(parser, "--sheet NAME", "the worksheet, if several hold a table")
    parser.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the table leaves doubt"
    )
    add_option(parser, "--encoding NAME", "the code page of a text file, such as cp1251")


def add_for_lives(group: argparse._ActionsContainer) -> None:
    for name, content in LIFE_COLUMNS.items():
        text = f"the heading or number of the column of {content}"
        add_option(group, f"--{name} COLUMN", text, action="append" if name == "position" else None)
    text = "a status that means a failure; may be repeated, and all others are survivors"
    add_option(group, "--failed-value VALUE", text, action="append")
    add_for_dates(group)
    add_shared(group)


def add_for_dates(group: argparse._ActionsContainer) -> None:
    text = "the date up to which units in service have run (default: the last in the file)"
    add_option(group, "--as-of DATE", text)
    order = group.add_mutually_exclusive_group()
    for name, meaning in ("dayfirst", "3 April"), ("monthfirst", "March 4"):
        text = f"03/04/2024 is {meaning}"
        order.add_argument(f"--{name}", action="store_true", default=None, help=text)


def dayfirst(options: argparse.Namespace) -> bool | None:
    return True if options.dayfirst else False if options.monthfirst else None


def add_for_parts(parser: argparse.ArgumentParser, columns: str) -> None:
    add_parts_file(parser, columns)
    group = parser.add_argument_group("reading the table")
    add_column_names(group)
    add_shared(group)


def add_parts_file(parser: argparse._ActionsContainer, columns: str, **settings: Any) -> None:
    text = f"{FORMATS} (- for standard input) with the columns {columns}"
    parser.add_argument("file", metavar="FILE", help=text, **settings)


def add_column_names(group: argparse._ActionsContainer) -> None:
    text = "the heading or number of a field's column, as in operating=Menge; may be repeated"
    add_option(group, "--column FIELD=COLUMN", text, type=assignment, action="append")
    add_option(
        group,
        "--headings NAME,NAME,...",
        "the columns of a file that has no header",
        type=lambda text: [name.strip() for name in text.split(",")],
    )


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


def facts(reading: Reading, unused: str = "not used") -> Facts:
    """How the file was read. `unused` is the label of the columns that were not."""
    has_units = any(reading.units.values())
    notes: dict[str, Value] = {
        "unit": "" if has_units else "none is stated, so all times are taken to be in one",
        unused: ", ".join(map(repr, reading.unused)),
        "skipped": reading.skipped and (counted(reading.skipped, "row"), ": see the warnings"),
        "left out": reading.left_out and (counted(reading.left_out, "row"), ", by --where"),
    }
    return [
        Fact("sheet", reading.worksheet, "sheet"),
        *(_column(reading, field) for field in reading.columns),
        *(Fact(label, note) for label, note in notes.items() if note),
        *(Fact("assumed", text) for text in reading.assumed),
        {"columns": reading.columns, "unused_columns": reading.unused, "unit": reading.unit},
        {"skipped_rows": reading.skipped, "assumed": reading.assumed},
    ]


def _column(reading: Reading, field: str) -> Fact:
    phrase: list[Value] = [f"column {reading.columns[field]!r}"]
    if units := reading.units.get(field, []):
        phrase += [", in ", joined(" and ", units)]
    if reading.unit and set(units) - {reading.unit}:
        phrase += [", converted to ", reading.unit]
    if field in reading.details:
        phrase += [": ", reading.details[field]]
    return Fact(field.replace("_", " "), tuple(phrase))
