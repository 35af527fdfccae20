"""The options that settle how a table file is read, and the report of how it was."""

import argparse
import warnings
from typing import Any

from outlast._cli.report import printable
from outlast._data.layout import Format
from outlast._data.numerals import DECIMAL_MARKS
from outlast._data.table import Table


def add(parser: argparse._ActionsContainer, *, headings: bool) -> None:
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a table")
    parser.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the table leaves doubt"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of a text file, such as cp1251"
    )
    if headings:
        parser.add_argument(
            "--headings",
            type=lambda text: [name.strip() for name in text.split(",")],
            metavar="NAME,NAME,...",
            help="the columns of a file that has no header",
        )


def stated(options: argparse.Namespace) -> Format:
    headings = getattr(options, "headings", None)
    return Format(options.sheet, options.decimal, options.encoding, headings)


def warn_of_notes(table: Table) -> None:
    for note in table.notes:
        warnings.warn(note, UserWarning, stacklevel=1)


def data(table: Table) -> dict[str, Any]:
    return {"columns": table.columns, "unused_columns": table.unused, "sheet": table.sheet}


def rows(table: Table) -> list[list[str]]:
    found = [] if table.sheet is None else [["sheet", printable(table.sheet)]]
    found += [[field, f"column {heading!r}"] for field, heading in table.columns.items()]
    return found + [["not used", ", ".join(map(repr, table.unused))]] * bool(table.unused)
