"""Finds the column that tells failures from survivors."""

import numpy as np

from outlast._data.lives.roles import STRENGTH, having, role_of
from outlast._data.lives.status import failure_codes, is_flag, legend_of, statuses, worded
from outlast._data.lives.status_words import SURVIVAL_TERMS, VERDICTS, Status
from outlast._data.sheets.column import Column, listed
from outlast._data.sheets.options import option

_MAX_CODES = 20
_MIN_WORD_SHARE = 0.75


def _worded_share(column: Column) -> float:
    words = worded(column)
    return sum(column.tokens[value] for value in words) / column.filled if words else 0


def spells_status(column: Column) -> bool:
    """Whether every value is a known word, and some are failures and some not."""
    found = set(worded(column).values())
    has_failures = Status.FAILED in found or Status.BETWEEN in found
    return has_failures and Status.RUNNING in found and _worded_share(column) == 1


def status_candidates(
    free: list[Column], every: list[Column], failed_value: object
) -> list[Column]:
    """The likeliest columns; several only if they disagree."""
    filled = [column for column in free if column.kind != "empty" and column.step != 1]
    if failed_value is not None:
        holding = [c for c in filled if failure_codes(failed_value, c.tokens) & c.tokens.keys()]
        return _likeliest(holding, every) or _fewest_values(holding) or _likeliest(filled, every)
    found = _likeliest(filled, every)
    if len(found) > 1 and all(map(spells_status, found)):
        first, *others = (statuses(column, worded(column)) for column in found)
        return found[:1] if all(np.array_equal(first, other) for other in others) else found
    return found


def _fewest_values(columns: list[Column]) -> list[Column]:
    """A code such as 1 also occurs among serial numbers and measurements."""
    return [c for c in columns if c.kind != "number" or c.has_categories or c.distinct == 1]


def _likeliest(columns: list[Column], every: list[Column]) -> list[Column]:
    headed = having(columns, "status", "censor")
    times = [role for role in map(role_of, every) if role.name in ("time", "likely time")]
    is_strength = bool(times) and all(STRENGTH.meets(role.words) for role in times)
    others = [c for c in columns if c not in headed]
    others = [c for c in others if not (is_strength and VERDICTS.intersection(c.tokens))]
    is_bare = len(columns) > 1 and not any(column.heading for column in every)
    return (
        list(filter(spells_status, headed))
        or [c for c in having(columns, "status", "failures") if c.tokens and is_flag(c.tokens)]
        or [c for c in others if spells_status(c) or legend_of(c, c.caption)]
        or [c for c in headed if _worded_share(c) > _MIN_WORD_SHARE]
        or [c for c in headed if c.sample.distinct < _MAX_CODES or role_of(c).name == "censor"]
        or [c for c in others if role_of(c).name in ("kind", None) and _has_failure_words(c)]
        or [c for c in columns if is_bare and c.tokens and _is_bare_status(c)]
    )


def _has_failure_words(column: Column) -> bool:
    """Letters such as C and S may as well name plants; F among them makes a status."""
    found = set(worded(column).values())
    if Status.RUNNING in found:
        return Status.FAILED in found and _worded_share(column) > _MIN_WORD_SHARE
    return found == {Status.FAILED} and _worded_share(column) == 1 and not column.is_blank.any()


def _is_bare_status(column: Column) -> bool:
    return is_flag(column.tokens) or _worded_share(column) > _MIN_WORD_SHARE


def refuse_hidden_status(unused: list[Column]) -> None:
    """Without a status all rows count as failures, which must not happen by oversight."""
    for column in unused:
        role, tokens = role_of(column).name, set(column.tokens)
        if role == "status" and column.kind == "empty":
            raise ValueError(
                f"the column {column} is empty; fill it in, or give {option('status')} 'none' if "
                "every row is a failure"
            )
        is_coded = len(tokens) == 2 and (is_flag(tokens) or tokens == {"1", "2"})
        is_known = role in ("label", "cause", "length", "part", "property", "batch")
        if tokens & SURVIVAL_TERMS or (is_coded and not is_known and column.filled > 2):
            raise ValueError(
                f"the column {column} may tell failures from survivors, with "
                f"{listed(column.values.counts())}; if so, name it with {option('status')} and "
                f"give {option('failed_value')}, and if not, give status 'none'"
            )
        if not column.heading and column.place and column.kind == "number" and column.step != 1:
            raise ValueError(
                f"the column {column} has numbers but no heading; name it with count, entry or "
                f"upper (--count, --entry, --upper), or give {option('status')} 'none' to leave "
                "it; if they are more lives, put them all in one column"
            )
