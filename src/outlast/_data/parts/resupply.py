"""The lead time of a part that is resupplied, and the rows that have one."""

import copy
import re

from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import Rows
from outlast._data.sheets.options import option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import Unit, normalized
from outlast._lib import arguments as check

_WORKING_TIME = re.compile(r"work|business|arbeits|werktag|ouvr|habil|\b[bw]d\b")


def has_resupplied_rows(sheet: Sheet, mission: int, lead_time: int) -> bool:
    """Whether some part has a lead time and no mission. This takes a pass over the rows."""

    def has_any(rows: Rows) -> bool:
        is_blank = rows.column(mission).is_blank
        return bool(is_blank.any() and (is_blank & rows.column(lead_time).is_number).any())

    trial = copy.copy(sheet)  # the rows that are no data are reported when they are read
    trial.reading, trial.remarks = Reading(), []
    return any(
        has_any(rows) and has_any(trial.selected(trial.data_of(rows, is_end)))
        for rows, is_end in sheet.bodies()
    )


def lead_time_of(parts: PartRows, index: int, unit: Unit | None) -> float:
    """In `unit`, that of the life."""
    reading, own = parts.sheet.reading, parts.unit(index, "lead_time")
    column = parts.rows.column(parts.sheet.places["lead_time"])
    lead_time = parts.time(index, "lead_time", check.non_negative, unit)
    # Stores count lead times in days or weeks, whatever the lives are counted in.
    if unit and lead_time and not (own or parts.sheet.stated.unit):
        reading.warn(
            f"a lead time in the column {column} has no unit, and was taken in {unit} like the "
            f"life; write its unit, as in 'Lead time (days)', or state it with {option('unit')}"
        )
    if _WORKING_TIME.search(normalized(column.caption)):
        reading.warn(
            f"the column {column} may leave out the days on which nobody works, and nothing was "
            "added for those; give the time for which the units run while an order is on its way"
        )
    reading.add_unit("lead_time", own or parts.sheet.stated.unit or unit)
    return lead_time
