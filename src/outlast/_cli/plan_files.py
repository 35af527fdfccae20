"""The files that `outlast plan` writes."""

import argparse
import importlib.util
import os
from pathlib import Path

from outlast._cli.option_types import add_option, flag, given
from outlast._data.formats.writer import Verbatim, write_file
from outlast._history_plan.plan import plan_columns
from outlast._history_plan.records import PlanRecord
from outlast._lib.atomic import atomic_write

_ENDINGS = {"report": (".html", ".htm"), "output": (".csv", ".tsv", ".xlsx")}


def add(parser: argparse._ActionsContainer) -> None:
    add_option(parser, "--report FILE", "write the plan as one HTML page, with pictures")
    add_option(parser, "--output FILE", "write the table of parts as CSV, TSV or XLSX")


def check_ready(options: argparse.Namespace) -> None:
    """Before the work, which may be long."""
    inputs = {"the log": options.file, "the table of parts": options.parts}
    for name, text in given(options, *_ENDINGS).items():
        path, option, endings = Path(text), flag(name), _ENDINGS[name]
        for role, source in inputs.items():
            if source and path.exists() and Path(source).exists() and path.samefile(source):
                raise ValueError(f"{option} {text!r} would overwrite {role}; name another file")
        if path.suffix.lower() not in endings:
            raise ValueError(f"{option} must end in one of {', '.join(endings)}, got {text!r}")
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise ValueError(f"{option} must be in a folder that exists, got {text!r}")
        is_folder = path.is_dir() or not os.path.basename(text)
        if is_folder or not all(os.access(x, os.W_OK) for x in (folder, path) if x.exists()):
            raise ValueError(f"{option} must be a file that can be written, got {text!r}")
        if path.suffix.lower() == ".xlsx" and not importlib.util.find_spec("openpyxl"):
            raise ImportError("writing XLSX needs openpyxl, the xlsx extra; or write CSV")
        if name == "report" and not importlib.util.find_spec("jinja2"):
            raise ImportError("--report needs Jinja2; install it with pip install jinja2")


def write_table(path: str, plan: PlanRecord) -> None:
    columns = plan_columns(plan)
    rows = [
        [Verbatim(cell) if isinstance(cell, str) else cell for cell in row]
        for row in zip(*columns.values(), strict=True)
    ]
    # Without the mark, a spreadsheet program misreads names that are not ASCII.
    needs_bom = not all(str(cell).isascii() for row in rows for cell in row)
    write_file(path, [list(columns), *rows], needs_bom, worksheet="plan")


def write_page(path: str, page: str) -> None:
    with atomic_write(path) as stream:
        stream.write(page.encode())
