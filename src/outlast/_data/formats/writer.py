"""Writes rows as CSV, TSV or XLSX. Text that a spreadsheet would run stays text."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from outlast._data.formats.cells import Suffixed
from outlast._lib.atomic import atomic_write

_FORMULA = re.compile(r"[\t\r]|[\s\ufeff\u200b]*[-=+@\uff1d\uff0b\uff0d\uff20]")
_SIGNED_NUMBER = re.compile(r"[-+]([\d.,]*\d[\d.,]*([eE][-+]?\d+)?%?)?")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{0,5}[1-9])?")
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MAX_SHEET_ROWS, _MAX_CELL_LETTERS = 1 << 20, 32_767


class Verbatim(str):
    """Text that a workbook keeps as text even if it looks like a number, as a part's name may."""


def write_file(
    path: str,
    rows: Iterable[Sequence[Any]],
    needs_bom: bool,
    separator: str | None = None,
    worksheet: str = "catalog",
) -> None:
    """Atomically, in the format of the path's ending; or as text with this separator."""
    ending = Path(path).suffix.lower()
    if ending in (".xls", ".ods", ".json", ".parquet"):
        raise ValueError(f"the output can be CSV, TSV or XLSX, got {path!r}")
    with atomic_write(path) as stream:
        if ending == ".xlsx" and not separator:
            _write_workbook(stream, rows, worksheet)
        else:
            usual = "\t" if ending in (".tsv", ".tab") else ","
            write_text(stream, rows, separator or usual, needs_bom)


def write_text(
    stream: BinaryIO, rows: Iterable[Sequence[Any]], separator: str, needs_bom: bool
) -> None:
    text = io.TextIOWrapper(stream, "utf-8-sig" if needs_bom else "utf-8", "replace", "")
    try:
        csv.writer(text, delimiter=separator).writerows(map(_escaped, row) for row in rows)
    finally:
        text.detach()


def _escaped(cell: object) -> object:
    if isinstance(cell, Suffixed) and cell.suffix != "%":
        return f"{cell:.15g}{cell.suffix}"
    if isinstance(cell, datetime.timedelta) and cell.days >= 0:  # Python would write "50 days"
        return f"{cell.days * 24 + cell.seconds // 3600}:{str(cell).split(':', 1)[1]}"
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def in_xml(text: str) -> str:
    """With Excel's escapes for the characters that XML cannot hold."""
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _write_workbook(stream: BinaryIO, rows: Iterable[Sequence[Any]], worksheet: str) -> None:
    try:
        from openpyxl import Workbook
        from openpyxl.cell import WriteOnlyCell
    except ImportError:
        raise ImportError("writing XLSX needs openpyxl, the xlsx extra; or write CSV") from None
    book = Workbook(write_only=True)
    sheet = book.create_sheet(worksheet)

    def stored(value: Any) -> Any:
        if isinstance(value, Suffixed):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "0.0####%" if value.suffix == "%" else f'General"{value.suffix}"'
            return cell
        if isinstance(value, float) and not math.isfinite(value):
            value = str(value)
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        if _PLAIN_NUMBER.fullmatch(value) and not isinstance(value, Verbatim):
            return float(value) if "." in value else int(value)  # shown just as it was written
        if len(value) > _MAX_CELL_LETTERS:
            raise ValueError(f"an XLSX cell holds {_MAX_CELL_LETTERS:,} characters; write CSV")
        cell = WriteOnlyCell(sheet, in_xml(value))
        cell.data_type = "s"
        if _FORMULA.match(value):
            cell.quotePrefix = True  # also after it is edited
        return cell

    try:
        for number, row in enumerate(rows):
            if number == _MAX_SHEET_ROWS:
                raise ValueError(f"an XLSX sheet holds {_MAX_SHEET_ROWS:,} rows; write CSV")
            sheet.append(list(map(stored, row)))
    finally:
        sheet.close()
    book.save(stream)
