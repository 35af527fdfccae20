"""The options that settle how a table file is read, shared by every command that reads one."""

import argparse

from outlast._data.numerals import DECIMAL_MARKS
from outlast._data.table import Format


def add(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet, if several hold a table")
    parser.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if the table leaves doubt"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of a text file, such as cp1251"
    )


def stated(options: argparse.Namespace) -> Format:
    return Format(options.sheet, options.decimal, options.encoding)
