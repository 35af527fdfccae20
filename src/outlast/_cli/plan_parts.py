"""The table of parts of `outlast plan`. Its options have a prefix, since the log has them too."""

import argparse
import re
from typing import Any

from outlast._cli import file_options
from outlast._cli.messages import without_keywords
from outlast._cli.option_types import add_option, assignment, number, refuse
from outlast._data.history.reader import HistoryFile
from outlast._data.parts.store import StoreTable, read_store_table
from outlast._data.sheets.numerals import DECIMAL_MARKS

_OPTION_OF_BOTH = re.compile(rf"(?<![\w-])--({'|'.join(file_options.NAMES)})\b")
_MONEY = re.compile(
    r"(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥₹])? ?(?P<sum>\d+|[1-9]\d{0,2}(?:,\d{3})+)(?P<cents>\.\d\d?)?"
    r" ?(?:[A-Z]{3}|[$€£¥₹])?"
)


def money(text: str) -> int | float:
    """2500 or $2,500.00. Forms that countries read differently, such as €2.500, are refused."""
    found = _MONEY.fullmatch(text.strip())
    return number(found["sum"].replace(",", "") + (found["cents"] or "") if found else text)


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("costs and the stock on hand")
    text = "a table of the parts, with any of their costs, lead times and stock on hand"
    add_option(group, "--parts FILE", text)
    text = "the most to spend beside the stock on hand, for the best fill rate over all parts"
    add_option(group, "--budget SUM", text, type=money)
    file_options.add_column_names(group)
    prefixed: dict[str, dict[str, Any]] = {
        "where COLUMN=VALUE": {"type": assignment, "action": "append"},
        "ignore COLUMN": {"action": "append"},
        "sheet NAME": {},
        "decimal MARK": {"choices": DECIMAL_MARKS},
        "encoding NAME": {},
    }
    for usage, settings in prefixed.items():
        add_option(group, f"--parts-{usage}", f"as --{usage.split()[0]}, for the table", **settings)


def check_options(options: argparse.Namespace) -> None:
    if options.parts is None:
        names = ["budget", "column", "headings", *(f"parts_{x}" for x in file_options.NAMES)]
        refuse(options, names, "a table of parts; give one with --parts")
    elif options.parts == options.file == "-":
        raise ValueError("the log and --parts cannot both be standard input")


def read(options: argparse.Namespace, log: HistoryFile) -> StoreTable | None:
    if options.parts is None:
        return None
    own = {name: getattr(options, f"parts_{name}") for name in file_options.NAMES}
    stated = file_options.stated(argparse.Namespace(**vars(options) | own))
    try:
        return read_store_table(options.parts, stated, log.unit, log.histories)
    except ValueError as error:
        raise ValueError(_with_own_options(error)) from None


def warnings_of(table: StoreTable | None) -> list[str]:
    found = table.reading.warnings if table else []
    return [f"in the table of parts, {_with_own_options(text)}" for text in found]


def _with_own_options(message: object) -> str:
    return _OPTION_OF_BOTH.sub(r"--parts-\1", without_keywords(message))
