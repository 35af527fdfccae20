"""Finds the column of reasons for removal, and reads what happened in each row."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from outlast._data.history.log import Log
from outlast._data.history.reason_words import Event, event_of, says_replaced
from outlast._data.history.roles import label_role
from outlast._data.lives.choice import Choice
from outlast._data.lives.status import (
    failure_codes,
    is_flag,
    legend_of,
    own_meanings,
    stated_meanings,
    statuses,
)
from outlast._data.lives.status_words import TRUTHS, Status
from outlast._data.sheets.column import Column, listed, token
from outlast._data.sheets.headings import Vocabulary
from outlast._data.sheets.options import option
from outlast._data.units import words_of
from outlast._lib.arrays import Flags, Integers

_MIN_KNOWN_SHARE = 0.75  # of the cells, for a column whose heading does not propose it
_MAX_SHOWN_REASONS = 6
_REMOVALS = (Event.FAILURE, Event.OTHER_REMOVAL)
_NO_REMOVALS = (Event.NO_REPLACEMENT, Event.INSTALLATION)
_MAY_TELL = ("status", "description", None)  # the roles of columns that may say what was done
_PLANNED = Vocabulary("planned scheduled preventive geplant")
_UNPLANNED = Vocabulary("unplanned unscheduled breakdown ungeplant")
_WORKFLOW = Vocabulary("clos* comp* open teco clsd rel appr wappr inprg done can erledigt offen")
_DONE = Vocabulary(
    "closed close clsd complete completed comp done finished teco cnf erledigt abgeschlossen "
    "termine* cloture* cerrad[oa] completad[oa] concluid[oa] chius[oa]"
)
_NOT_DONE = Vocabulary(
    "open opened new planned planning scheduled pending waiting awaiting hold progress approved "
    "released created requested assigned draft backlog deferred due overdue not incomplete wappr "
    "appr wsch wmatl inprg crtd rel offen geplant freigegeben ouvert* planifie* cours abiert[oa] "
    "pendiente programad[oa] abert[oa] apert[oa] cancel* can rejected void storniert"
)
_PHRASES = {
    Event.FAILURE: "failed",
    Event.OTHER_REMOVAL: "removed without failure",
    Event.INSTALLATION: "installed",
    Event.NO_REPLACEMENT: "not replaced",
    Event.IN_SERVICE: "in service",
}


def choose_reason(choice: Choice, failed_value: object) -> None:
    if choice.is_settled("status"):
        return
    free = [c for c in choice.unused if c.filled and c.step != 1]
    free = [c for c in free if label_role(c.heading).name in (*_MAY_TELL, "other")]
    scores = {column: _score(column) for column in free}
    if failed_value is not None:
        free = [c for c in free if failure_codes(failed_value, c.tokens) & c.tokens.keys()] or [
            column for column in free if label_role(column.heading).name == "status"
        ]
    else:
        free = [column for column in free if scores[column] > 0 and not _is_order_status(column)]
    if free:
        choice.chosen["status"] = max(free, key=scores.__getitem__)


def _is_undone(text: str) -> bool:
    words = token(text).split()
    return _NOT_DONE.meets(words) and ("not" in words or not _DONE.meets(words))


def _is_order_status(column: Column) -> bool:
    """Beside "Completed", "Planned" is a state of a work order, and no reason for a removal."""
    if label_role(column.heading).name not in ("status", "order", None) or not column.words:
        return False
    events = {text: event_of(text) for text in column.tokens}
    has_reasons = any(e in _REMOVALS and not _is_undone(text) for text, e in events.items())
    is_done = [_DONE.meets(text.split()) for text in events if not _is_undone(text)]
    return any(is_done) and not has_reasons and any(map(_is_undone, events))


def open_orders(choice: Choice) -> Iterator[tuple[Column, Flags]]:
    """Each column of the states of work orders, with the rows whose work is not done."""
    for column in filter(_is_order_status, choice.unused):
        yield column, column.values.rows_where(_is_undone)


def _score(column: Column) -> float:
    """Above 0 if it may hold the reasons, and the higher the likelier."""
    counts = Counter[Event]()
    for text, count in column.sample.values.counts().items():
        counts[event_of(text)] += count
    known = 1 - (counts[Event.UNKNOWN] + counts[Event.BLANK]) / counts.total()
    kinds = sum(counts[event] > 0 for event in _REMOVALS)
    role, tokens = label_role(column.heading), column.sample.tokens
    if role.name != "status":
        is_worded = known > _MIN_KNOWN_SHARE * column.filled / column.size
        has_reasons = kinds > (role.name == "other")  # notes may name only some failures
        return kinds + known if has_reasons and is_worded else 0
    if tokens and is_flag(tokens):
        return 3.0 - role.rank
    if kinds:
        return kinds + known + 1 - role.rank / 4
    is_coded = len(tokens) > 1 and not all(map(_WORKFLOW.__contains__, tokens))
    is_action = all(event_of(text) is not Event.UNKNOWN or says_replaced(text) for text in tokens)
    if role.rank:
        return 0.25 * (is_coded and not is_action)
    return 0.5


def read_events(
    log: Log, choice: Choice, failed_value: object, is_removal: Flags | None
) -> Integers:
    """Each row's `Event`, which may still be unknown or blank.

    `is_removal` marks the rows with a date of removal, where a row is one unit's service.
    """
    column = choice.chosen.get("status")
    if column is None:
        if failed_value is not None:
            raise ValueError(
                f"no column has the value {failed_value!r} of failed_value; name the column of "
                f"reasons with {option('status')}"
            )
        log.reading.assume("every removal is a failure, since no column gives a reason")
        events = np.full(log.rows.size, int(Event.FAILURE))
    else:
        events = _events(log, column, failed_value)
        if is_removal is not None:  # its date says that the unit came out, whatever for
            events[is_removal & (events == Event.NO_REPLACEMENT)] = Event.OTHER_REMOVAL
            events[is_removal & (events == Event.INSTALLATION)] = Event.UNKNOWN
        log.reading.details["status"] = _described(column, events)
    if is_removal is None:
        _apply_actions(log, choice, events)
    return events


def _worded(column: Column) -> Integers:
    return np.fromiter(map(event_of, column.patterns.texts), np.int64)[column.patterns.codes]


def _events(log: Log, column: Column, failed_value: object) -> Integers:
    events, tokens = _worded(column), column.tokens.keys()
    if failed_value is not None:
        found = statuses(column, stated_meanings(column, failed_value, log.reading))
        others = np.isin(events, (*_NO_REMOVALS, Event.IN_SERVICE))
        events = np.where(others, events, Event.OTHER_REMOVAL)
        return np.where(found == Status.FAILED, Event.FAILURE, events)
    words = words_of(column.heading)
    if tokens and is_flag(tokens) and tokens != {"f"}:
        if _PLANNED.meets(words) == _UNPLANNED.meets(words):
            meanings = own_meanings(column, log.sheet.surrounding_text, log.reading)
        else:
            meanings = {
                value: Status.FAILED if is_failure else Status.RUNNING
                for value in tokens
                for is_failure in [TRUTHS.get(value, value == "1") == _UNPLANNED.meets(words)]
            }
    else:
        meanings = legend_of(column, column.caption) if tokens else {}
    found = statuses(column, meanings)
    return np.select([found == Status.FAILED, found == Status.RUNNING], _REMOVALS, events)


def _apply_actions(log: Log, choice: Choice, events: Integers) -> None:
    """Beside the reason, another column may say what was done, as in "Inspect" or "Replace"."""
    for column in choice.unused:
        role = label_role(column.heading)
        if role.name not in (*_MAY_TELL, "order") or column.kind != "text":
            continue
        is_action = role.name == "status" and role.rank > 0 and bool(column.words)
        if role.name == "order" and not column.words:
            continue
        texts = column.sample.patterns.texts
        has_other = any(event_of(text) in _NO_REMOVALS for text in texts)
        if not is_action and not ((has_other or column.words) and any(map(says_replaced, texts))):
            continue
        actions = _worded(column)
        is_cancelled = column.patterns.rows_where(lambda text: token(text) == "can")  # in Maximo
        actions[is_cancelled] = Event.NO_REPLACEMENT
        is_other = np.isin(actions, _NO_REMOVALS)
        if is_other.any():
            events[is_other] = actions[is_other]
            log.reading.assume(f"the column {column} tells replacements from other work")


def settle_unknown(log: Log, column: Column, rows: Integers, events: Integers) -> Integers:
    """The events of these removals, each a failure or not."""
    is_unknown, is_blank = events == Event.UNKNOWN, events == Event.BLANK
    advice = f"name each reason that is a failure with {option('failed_value')}"
    if is_unknown.any():
        unknown = column.take(rows[is_unknown]).values.counts()
        if not np.isin(events, _REMOVALS).any() and not all(map(says_replaced, unknown)):
            raise ValueError(
                f"the column {column} has {listed(unknown)}; {advice}, or give "
                f"{option('status')} 'none' if every removal is a failure"
            )
        fault = f"the column {column} has a reason that is not known"
        log.warn(rows[is_unknown], fault, f"{listed(unknown)}; taken as failures, so {advice}")
    # A column that names only failures is left blank for the other removals.
    is_sound = (events == Event.FAILURE).any() and not (events == Event.OTHER_REMOVAL).any()
    outcome = "taken as removals without failure" if is_sound else "taken as failures"
    log.warn(rows[is_blank], f"the column {column} gives no reason", f"{outcome}; {advice}")
    blank = Event.OTHER_REMOVAL if is_sound else Event.FAILURE
    return np.select([is_unknown, is_blank], [Event.FAILURE, blank], events)


def _described(column: Column, events: Integers) -> str:
    """As in "'Leak' failed; 'PM' removed without failure"."""
    phrases = []
    for event, phrase in _PHRASES.items():
        groups = np.unique(column.values.codes[events == event])[: _MAX_SHOWN_REASONS + 1]
        texts = [repr(text) if (text := column.values.texts[k]) else "blank" for k in groups]
        texts[_MAX_SHOWN_REASONS:] = ["..."] * (len(texts) > _MAX_SHOWN_REASONS)
        phrases += [f"{', '.join(texts)} {phrase}"] * bool(texts)
    return "; ".join(phrases)
