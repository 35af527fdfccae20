"""What the values of a status column mean."""

import reprlib
from collections import Counter
from collections.abc import Collection
from enum import Enum

from outlast._data.sheets import Cell


class Status(Enum):
    FAILED = "failed"
    RUNNING = "running"
    BEFORE = "failed before the time"
    BETWEEN = "failed in an interval"


_SPELLINGS = {
    Status.FAILED: "f, fail, failed, failure, fails, failures, event, dead, died, death, broken, "
    "broke, exact, observed, uncensored, not censored, complete, fracture, fractured",
    Status.RUNNING: "s, c, r, rc, sus, susp, suspended, suspension, suspensions, cens, censor, "
    "censored, right, right censored, running, still running, survived, survivor, surviving, "
    "alive, working, operating, in service, ok, unfailed, not failed, no failure, runout, run out",
    Status.BEFORE: "l, lc, left, left censored",
    Status.BETWEEN: "i, ic, interval, interval censored",
}
WORDS = {word: status for status, words in _SPELLINGS.items() for word in words.split(", ")}
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "wahr", "vrai", "ja"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "falsch", "faux", "nein"), False)


def token(cell: Cell) -> str:
    """The value without its case and spelling: 1, 1.0 and 1,00 are the same."""
    text = str(cell).casefold().removeprefix("'")
    try:
        return f"{float(text.replace(',', '.')) + 0.0:.15g}"
    except ValueError:
        return " ".join(text.replace("_", " ").replace("-", " ").split()) or text


def is_flag(tokens: Collection[str]) -> bool:
    return set(tokens) <= {"0", "1"} or set(tokens) <= _TRUTHS.keys()


def tally(tokens: Counter[str]) -> str:
    listed = [
        f"{reprlib.repr(value) if value else 'nothing'} in {count:,} row{'s' * (count > 1)}"
        for value, count in tokens.most_common(6)
    ]
    return ", ".join(listed) + (", and others" if len(tokens) > 6 else "")


def stated_meanings(tokens: Counter[str], failed_value: object) -> dict[str, Status]:
    """`failed_value` is one value or several; every other value stands for a survivor."""
    given = failed_value if isinstance(failed_value, list | tuple | set) else [failed_value]
    wanted = {token(str(value)) for value in given}
    if isinstance(failed_value, str) and not wanted <= tokens.keys():
        wanted = {token(value.strip()) for value in failed_value.split(",")}
    if is_flag(tokens) and is_flag(wanted):
        truths = {_TRUTHS.get(value, value == "1") for value in wanted}
        wanted = {value for value in tokens if _TRUTHS.get(value, value == "1") in truths} or wanted
    if not wanted <= tokens.keys():
        raise ValueError(
            f"failed_value (--failed-value) is {failed_value!r}, but the column has {tally(tokens)}"
        )
    # A blank beside one other value is a mark of its own; beside more, it is a gap.
    known = [value for value in tokens if value or value in wanted or len(tokens) <= 2]
    return {value: Status.FAILED if value in wanted else Status.RUNNING for value in known}


def plain_meanings(tokens: Counter[str], says_censored: bool) -> dict[str, Status]:
    """The values whose meaning is beyond doubt. Public files use 0/1 and 1/2 both ways round."""
    values = {value for value in tokens if value}
    truths = values & _TRUTHS.keys()
    if truths - {"f"} and not (values - {"f"}) & WORDS.keys():
        return {v: Status.FAILED if _TRUTHS[v] != says_censored else Status.RUNNING for v in truths}
    if words := values & WORDS.keys():
        return {value: WORDS[value] for value in words}
    if says_censored or values & {"2", "-1"}:
        return {}
    return {"1": Status.FAILED, "0": Status.RUNNING} if values & {"0", "1"} else {}
