"""Decides which columns of a sheet hold the times, the status and the counts of life data.

A heading proposes and the values decide. Where they leave a doubt, a warning names the option that
settles it; where they leave two equal readings, the file is refused.
"""

from outlast._data.lives.age_columns import find_entry, find_interval, find_meters, find_time
from outlast._data.lives.choice import Choice
from outlast._data.lives.count_columns import find_count, find_failure_counts, find_tallies
from outlast._data.lives.roles import METER, role_of
from outlast._data.lives.status_column import refuse_hidden_status, status_candidates
from outlast._data.sheets.column import Column, holds_units
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet


def choose(sheet: Sheet, columns: list[Column], failed_value: object) -> dict[str, Column]:
    """The column of each field that the user can name, and of a few that only the file shows.

    Those are `unit`, `at_risk`, `failures` and `suspensions`. The last two are counts beside a
    time, and otherwise times.
    """
    choice = Choice(sheet, columns)
    if failed_value is None:
        find_tallies(choice)
    if not choice.chosen.keys() & {"failures", "inspected", "at_risk"}:
        choice.settle("status", status_candidates(choice.unused, columns, failed_value))
    find_count(choice)
    find_entry(choice)
    find_meters(choice)
    find_interval(choice)
    find_time(choice)
    choice.settle("unit", list(filter(holds_units, choice.unused))[:1])
    if not choice.is_settled("status", "failures", "inspected", "at_risk"):
        find_failure_counts(choice)
        if "upper" not in choice.chosen and not choice.has_marked_times:
            refuse_hidden_status(choice.unused)
    for field in choice.chosen.keys() & {"count", "failures"} - (sheet.stated.columns or {}).keys():
        if METER.meets(role_of(choice.chosen[field]).words):
            raise ValueError(
                f"the column {choice.chosen[field]} holds running totals; add one with each row's "
                f"own number, and name that with {option('count')}"
            )
    return choice.chosen
