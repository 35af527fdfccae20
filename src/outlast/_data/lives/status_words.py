"""The words for a unit that has failed, and for one that has not."""

import re
from enum import IntEnum

from outlast._data.sheets.column import token


class Status(IntEnum):
    UNSTATED = 0
    FAILED = 1
    RUNNING = 2
    BEFORE = 3  # failed at some age below the time
    BETWEEN = 4  # failed within an interval


# These can mean nothing else, whatever the heading above them.
_SURVIVAL_TERMS = (
    "sus, susp, suspended, suspension, suspensions, cens, censor, censored, right censored, "
    "running, still running, survived, survivor, surviving, alive, working, operating, in service, "
    "unfailed, not failed, no failure, runout, run out"
)
SURVIVAL_TERMS = frozenset(_SURVIVAL_TERMS.split(", "))
VERDICTS = frozenset(("pass", "passed", "ok", "good"))  # also said of a strength that meets its aim
_SPELLINGS = {
    Status.FAILED: "f, fail, failed, failure, fails, failures, event, dead, died, death, broken, "
    "broke, exact, observed, uncensored, not censored, complete, fracture, fractured, breakdown, "
    "break down, corrective, cm, reactive, unplanned, unscheduled, fault, faulty, defective, "
    "defect, nok, ausfall, ausgefallen, defekt, bruch, défaillant, défaillance, panne, en panne, "
    "correctif, correctiva, correctivo, fallo, falla, fallado, avería, falha, falhou, guasto, "
    "отказ, 失效, 故障",
    Status.RUNNING: "s, c, r, rc, right, preventive, preventative, pm, planned, scheduled, "
    "operational, active, intact, in use, in operation, läuft, in betrieb, intakt, zensiert, "
    "durchläufer, en service, en marche, censuré, préventif, preventiva, preventivo, en servicio, "
    "funcionando, censurado, suspendido, suspenso, работает, 删失, 运行, 运行中, 正常",
    Status.BEFORE: "l, lc, left, left censored",
    Status.BETWEEN: "i, ic, interval, interval censored",
}
_WORDS = {token(word): status for status, words in _SPELLINGS.items() for word in words.split(", ")}
_WORDS |= dict.fromkeys(SURVIVAL_TERMS | VERDICTS, Status.RUNNING)
_FILLERS = re.compile(r"^(?:still|unit|has|is) | (?:maintenance|removal|replacement|work|found)$")
_NEGATION = re.compile(r"(?:did not|not|non|no|never|nicht|kein|sans|sin) (?=\w\w)")
_OPPOSITES = {Status.FAILED: Status.RUNNING, Status.RUNNING: Status.FAILED}

TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "wahr", "vrai", "ja", "oui", "si", "是"), True)
TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "falsch", "faux", "nein", "non", "否"), False)


def status_of(value: str) -> Status | None:
    """Of a value's token."""
    value = _FILLERS.sub("", value)
    if value in _WORDS:
        return _WORDS[value]
    if negation := _NEGATION.match(value):
        return opposite(_WORDS.get(value[negation.end() :]))
    return Status.FAILED if re.fullmatch(r"\w+ failure", value) else None


def opposite(status: Status | None) -> Status | None:
    return None if status is None else _OPPOSITES.get(status)
