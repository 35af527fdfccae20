"""Reads the worksheets of an XLS file."""

import io
from typing import Any

from outlast._data.formats.cells import Grid
from outlast._data.formats.worksheet import Span, as_shown, is_duration_format, worksheet


def read_grids(data: bytes) -> list[Grid]:
    import xlrd  # calamine would give an error such as #DIV/0! as an empty cell

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return cell.value or None
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = (style and style.format_str) or "General"
        if cell.ctype == xlrd.XL_CELL_DATE and not is_duration_format(number_format):
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        is_whole = cell.value.is_integer() and abs(cell.value) < 2**53
        return as_shown(int(cell.value) if is_whole else cell.value, number_format)

    def grid(sheet: Any) -> Grid:
        values = [list(map(value, row)) for row in sheet.get_rows()]
        merged = [Span(range(*edges[:2]), range(*edges[2:])) for edges in sheet.merged_cells]
        hidden = [index for index, row in sheet.rowinfo_map.items() if row.hidden]
        comments = [note.text for note in sheet.cell_note_map.values()]
        return worksheet(sheet.name, values, merged, hidden, comments, bool(book.datemode))

    return list(map(grid, book.sheets()))
