"""Decides which columns of a table hold the times, the status and the counts of life data."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from outlast._data.headings import heading_key, is_total
from outlast._data.layout import MISSING, Layout, is_number
from outlast._data.life_status import WORDS, Status, is_flag, token
from outlast._data.sheets import Cell, Row

_LABEL = (
    "id ids serial sn name date mode cause comment comments note notes remark remarks rownames "
    "index idx unnamed description temperature temp diameter length gauge"
)
_TIME = (
    "time times t ttf age ages life lives lifetime lifetimes duration durations hours hour hrs "
    "days weeks months years minutes seconds cycles km kilometers kilometres miles mileage "
    "distance strength strengths stress load mpa gpa runtime futime zeit stunden"
)
_COUNT = "count counts n qty quantity freq frequency number num units"
_CENSOR = (
    "censor censored censoring censorship cens c suspended suspension suspensions survived "
    "survivors running runout runouts alive unfailed"
)
_FAILURE = "fail failed failure failures fails dead died death deaths broken events"
_STATUS = "status event state outcome delta fs observed e"
_KIND = "indicator flag type category tag result condition code"
_BOUNDS = {
    "entry": "entry entered truncation truncated tl",
    "lower": "lower left xl low lo from inspected",
    "upper": "upper right xr high hi until",
    "start": "start begin beginning tstart",
    "end": "end stop exit tstop",
}


class Column(NamedTuple):
    place: int
    heading: str
    role: str | None
    cells: list[Cell]  # the first ones that are filled

    @property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.cells)) >= len(self.cells) > 0

    @property
    def tokens(self) -> set[str]:
        return set(map(token, self.cells))

    @property
    def is_index(self) -> bool:
        numbers = list(map(token, self.cells))
        runs = (range(first, first + len(numbers)) for first in (0, 1))
        return len(numbers) > 2 and any(numbers == list(map(str, run)) for run in runs)

    @property
    def is_worded(self) -> bool:
        """Whether it spells out failures and survivors."""
        known = sum(token(cell) in WORDS for cell in self.cells)
        return known > 0.75 * len(self.cells)

    def __str__(self) -> str:
        return repr(self.heading or str(self.place + 1))


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    return re.findall(r"[^\W_]+", spaced.casefold().replace("f/s", "fs"))


def role_of(heading: str) -> str | None:
    """What a heading says by its words. Those in brackets count only if the rest say nothing."""
    return _role(_words(re.sub(r"\(.*?\)|\[.*?\]", " ", heading))) or _role(
        [word for word in _words(heading) if len(word) > 1 or word == "h"]
    )


def _role(words: list[str]) -> str | None:
    def has(vocabulary: str) -> bool:
        return not set(words).isdisjoint(vocabulary.split())

    if not words or len(words) > 8:
        return None
    if has(_LABEL):
        return "label"
    is_timed = has(_TIME) or words == ["h"]
    if has(_CENSOR) and not (is_timed and has(_FAILURE)):
        return "status" if has(_FAILURE) else "censor"
    bound = next((role for role, names in _BOUNDS.items() if has(names)), None)
    if bound in ("start", "end") and has("interval inspection"):
        return "lower" if bound == "start" else "upper"
    if bound == "start" and has("observation study"):
        return "entry"
    if not has("status state event") or is_timed:
        if bound or words[-1] == "to":
            return bound or "upper"
        if is_timed:
            return "time"
    if has(_FAILURE) and not has(f"{_STATUS} {_KIND}"):
        return "failures" if has(f"{_COUNT} failures deaths events") else "status"
    if has(_COUNT):
        return "label" if has("part unit item specimen sample test row") else "count"
    if has(f"{_STATUS} {_FAILURE}") or words == ["f", "or", "s"]:
        return "kind" if has("type category code") and not has(_STATUS) else "status"
    return "kind" if has(_KIND) else None


def known_headings(row: Row) -> int:
    if any(map(is_number, row.cells)):
        return 0
    return len({role_of(str(cell)) for cell in row.cells} - {None})


def columns_of(layout: Layout) -> list[Column]:
    rows = [row for row in layout.sample if _is_data(row)]
    width = max(len(row.cells) for row in [layout.header, *rows])
    headings = layout.headings + [""] * width
    return [
        Column(place, headings[place], role_of(headings[place]), _filled(rows, place))
        for place in range(width)
    ]


def _is_data(row: Row) -> bool:
    return any(map(is_number, row.cells)) and not any(map(is_total, row.cells))


def _filled(rows: list[Row], place: int) -> list[Cell]:
    cells = (row.cells[place] for row in rows if place < len(row.cells))
    return [cell for cell in cells if str(cell).lower() not in MISSING]


def choose(columns: list[Column], named: Mapping[str, object]) -> dict[str, Column]:
    """The column of each field: time, upper, entry, status, count, failures and suspensions.

    The last two are counts beside a time, and otherwise times. `named` has the user's choices.
    """
    stated = {
        field: _named(columns, field, name) for field, name in named.items() if name is not None
    }
    chosen = {field: column for field, column in stated.items() if column}
    if len({column.place for column in chosen.values()}) < len(chosen):
        raise ValueError(f"{' and '.join(chosen)} must each name another column")

    def free(*roles: str | None) -> list[Column]:
        return [c for c in columns if c.role in roles and c not in chosen.values()]

    def settle(field: str, candidates: Sequence[Column]) -> None:
        if field in stated or field in chosen or not candidates:
            return
        if len(candidates) > 1:
            raise ValueError(
                f"the columns {' and '.join(map(str, candidates))} could each be the {field}; "
                f"name one with {field} (--{field})"
            )
        chosen[field] = candidates[0]

    if "status" not in stated:
        chosen |= _side_by_side(
            free("failures", "status", "time"), free("censor"), "time" in chosen
        )
    if "failures" not in chosen:
        settle("status", _statuses([c for c in columns if c not in chosen.values()]))
    counts = [c for c in free("count") if c.is_numeric and not (c.is_index and len(c.cells) > 4)]
    if "failures" not in chosen:
        settle("count", counts)
    settle("entry", [c for c in free("entry") if c.is_numeric])
    is_paired = "upper" in chosen or bool(free("lower") and free("upper", "end", "time"))
    if is_paired:
        settle("time", free("lower") or free("time", "start"))
        settle("upper", free("upper") or free("end") or free("time"))
    elif free("start") and "time" not in stated and not (free("time") and free("end")):
        _settle_start(chosen, free("start")[0], free("end") or free("time"), stated)
    settle("upper", [c for c in free("upper") if c.is_numeric])
    if "failures" not in chosen or free("time"):
        measures = [c for c in free(None) if c.is_numeric]
        settle(
            "time",
            [c for c in free("time") if c.is_numeric]
            or [c for c in free("end", "lower", "failures") if c.is_numeric]
            or [c for c in measures if not c.is_index]
            or measures[:1]
            or free("time"),
        )
    if "time" not in chosen and "failures" not in chosen:
        raise ValueError(
            f"no column holds the times; name one of {_all(columns)} with time (--time)"
        )
    if "status" not in stated and not chosen.keys() & {"status", "failures"}:
        settle("count", [c for c in free("failures") if c.is_numeric])
        if "upper" not in chosen:
            _refuse_hidden_status([c for c in columns if c not in chosen.values()])
    return chosen


def _all(columns: list[Column]) -> str:
    return ", ".join(str(column) for column in columns[:20] if column.heading or column.cells)


def _named(columns: list[Column], field: str, name: object) -> Column | None:
    """By its heading, or by its number from 1. "none" says that there is no such column."""
    text = " ".join(str(name).split())
    for spelling in str, str.casefold, heading_key:
        found = [c for c in columns if c.heading and spelling(c.heading) == spelling(text)]
        if len(found) == 1 and isinstance(name, str):
            return found[0]
    if text.isdecimal() and 1 <= int(text) <= len(columns):
        return columns[int(text) - 1]
    if text.lower() == "none" and field != "time":
        return None
    raise ValueError(
        f"{field} (--{field}) must be one column's heading, or its number from 1, got {name!r}; "
        f"the columns are {_all(columns)}"
    )


def _side_by_side(others: list[Column], censors: list[Column], has_time: bool) -> dict[str, Column]:
    """A column of failures beside one of suspensions."""
    failures = [c for c in others if not set(_words(c.heading)).isdisjoint(_FAILURE.split())]
    counted = [c for c in failures if c.role != "time"]
    has_time = has_time or any(c.role == "time" and c not in failures for c in others)
    failures = counted or ([] if has_time else failures)
    if len(failures) != 1 or len(censors) != 1:
        return {}
    failed, suspended = failures[0], censors[0]
    if not failed.is_numeric or not (suspended.is_numeric or not suspended.cells):
        return {}
    if failed.role == "time" and suspended.cells and suspended.tokens <= {"-1", "0", "1", "2"}:
        return {}  # times of failure beside a flag
    if failed.role == "status" and is_flag(failed.tokens) and is_flag(suspended.tokens):
        return {}
    return {"failures": failed, "suspensions": suspended}


def _statuses(columns: list[Column]) -> list[Column]:
    """The likeliest columns: a telling heading counts most, and then words over digits."""
    filled = [column for column in columns if column.cells]
    headed = [c for c in filled if c.role in ("status", "censor")]
    plain = [c for c in filled if c.role in ("status", "failures") and is_flag(c.tokens)]
    is_bare = not any(column.heading for column in columns)
    return (
        [c for c in headed if c.is_worded]
        or plain
        or [c for c in headed if len(c.tokens) < 20 or c.role == "censor"]
        or [c for c in filled if c.role in ("kind", None) and c.is_worded and _has_both(c)]
        or [c for c in filled if is_bare and len(filled) > 1 and (is_flag(c.tokens) or c.is_worded)]
    )


def _has_both(column: Column) -> bool:
    """Letters such as C and S may as well name plants; F among them makes a status."""
    return any(WORDS.get(value) is Status.FAILED or len(value) > 2 for value in column.tokens)


def _settle_start(
    chosen: dict[str, Column], start: Column, ends: list[Column], stated: Mapping[str, object]
) -> None:
    """With "stop" and a status, "start" is the age at entry, as in R's survival package."""
    if "entry" in stated or not start.is_numeric:
        return
    if len(ends) == 1 and "status" in chosen and "stop" in ends[0].heading.lower():
        chosen |= {"entry": start, "time": ends[0]}
        return
    raise ValueError(
        f"the column {start} could hold the ages at which observation began, or the starts of "
        "inspection intervals; name it with entry (--entry), or name an interval's ends with time "
        "and upper (--time, --upper)"
    )


def _refuse_hidden_status(unused: list[Column]) -> None:
    """Without a status all rows count as failures, which must not happen by oversight."""
    for column in unused:
        tokens = column.tokens
        if column.role == "status" and not tokens:
            raise ValueError(
                f"the column {column} is empty; fill it in, or give status (--status) 'none' if "
                "every row is a failure"
            )
        has_survivors = any(len(v) > 2 and WORDS.get(v) is Status.RUNNING for v in tokens)
        is_coded = len(tokens) == 2 and (is_flag(tokens) or tokens == {"1", "2"})
        if has_survivors or (is_coded and column.role != "label" and len(column.cells) > 2):
            raise ValueError(
                f"the column {column} may tell failures from survivors; if so, name it with status "
                "(--status) and give failed_value (--failed-value), and if not, give status 'none'"
            )
        if not column.heading and column.is_numeric and not column.is_index and column.place:
            raise ValueError(
                f"the column {column} has numbers but no heading; name it with count, entry or "
                "upper (--count, --entry, --upper), or give status (--status) 'none' to leave it"
            )
