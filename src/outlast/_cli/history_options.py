"""The options that settle how a maintenance log is read."""

import argparse

from outlast._cli import file_options
from outlast._cli.option_types import add_option, given
from outlast._data.history.reader import HistoryFile, read_history_file

_COLUMNS = {
    "part": "the parts' names or numbers",
    "installed": "dates of installation",
    "removed": "dates of removal",
    "date": "dates of replacement",
    "status": "reasons for removal",
    "count": "numbers of units",
}


def add_for_history(parser: argparse.ArgumentParser) -> None:
    text = f"the maintenance log: {file_options.FORMATS} (- for standard input)"
    parser.add_argument("file", metavar="LOG", help=text)
    group = parser.add_argument_group("reading the log")
    for name, content in _COLUMNS.items():
        add_option(group, f"--{name} COLUMN", f"the heading or number of the column of {content}")
    text = "a column that says where a unit serves; may be repeated, as for machine and slot"
    add_option(group, "--position COLUMN", text, action="append")
    text = "a reason that means a failure; may be repeated, and all others are not"
    add_option(group, "--failed-value VALUE", text, action="append")
    file_options.add_for_dates(group)
    file_options.add_shared(group)


def read(options: argparse.Namespace) -> HistoryFile:
    return read_history_file(
        options.file,
        file_options.stated(options, given(options, "position", *_COLUMNS)),
        failed_value=options.failed_value,
        as_of=options.as_of,
        dayfirst=file_options.dayfirst(options),
    )
