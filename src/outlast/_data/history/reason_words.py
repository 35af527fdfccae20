"""What the reason in a row of a maintenance log says has happened."""

import re
from enum import IntEnum
from functools import lru_cache

from outlast._data.lives.status_words import SURVIVAL_TERMS, Status, status_of
from outlast._data.sheets.column import MISSING, token
from outlast._data.sheets.headings import Vocabulary


class Event(IntEnum):
    UNKNOWN = 0
    FAILURE = 1
    OTHER_REMOVAL = 2
    INSTALLATION = 3  # of a position's first unit
    NO_REPLACEMENT = 4  # work that leaves the unit in place
    IN_SERVICE = 5
    BLANK = 6


_NO_FAULT = re.compile(
    r"\b(?:no|not|without|kein\w*|ohne|sans|sin|sem) (?:\w+ )?"
    r"(?:fault|fail|defect|trouble|damage|fehler|befund|defekt|schaden|defaut|panne|fall|falha)"
)
_NOT_REPLACED = re.compile(r"\b(?:no|not|nicht|kein|non) (?:replac|chang|remov|\w*tausch|rempla)")
_UNPLANNED = re.compile(r"\b(?:not|non|nicht|no|nao) (?:plan|sched|geplant|program)")
_NEGATION = Vocabulary("no not non never nicht kein* ohne sans sin before avoid prevent")
_FAILURE = Vocabulary(
    "fail* breakdown broke* corrective unplanned unsched* emergency fault* defect* worn wear "
    "wearout leak* crack* seiz* burn* overheat* damage* vibration nois* corro* fatigue* short "
    "shorted inop* unserviceable malfunction* blown burst torn snapped stuck jammed *ausfall "
    "ausgefallen *defekt *storung *schaden *bruch gebrochen verschl* undicht leck* ungeplant* "
    "korrektiv* panne defaill* casse* fuite usure correcti* curati* averia* fall[oa] fuga rot[oa] "
    "rotura desgaste falha quebra* guasto rottura corretiva storing awaria"
)
_PLANNED = Vocabulary(
    "prevent* planned sched* pm overhaul nff cannibal* robbed rob robbery upgrade* modif* "
    "retrofit campaign recall expired convenience opportun* routine tbo precaution* predictive "
    "vorbeug* praventiv* geplant* planmassig* *wartung turnus* revision umbau systematique "
    "programad* programm* planifi* gepland planow*"
)
_LIMIT = re.compile(r"\b(?:life limit|hard time|time (?:ex|change|limit)|service bulletin)")
_REPLACEMENT = Vocabulary(
    "replac* chang* swap* remov* renew* exchang* *tausch* *wechsel* ersetzt ausbau* remplac* "
    "depose cambi* reemplaz* troca sostitu*"
)
_INSTALLATION = Vocabulary(
    "install* instal* initial commission* fit fitted erst* einbau inbetriebnahme neuinstall* pose"
)
_NO_REPLACEMENT = Vocabulary(
    "inspect* insp lubric* lube greas* clean* adjust* calibrat* check* tighten* align* "
    "cancel* inspektion *prufung *kontrolle *schmier* reinig* storn* graissage nettoyage controle "
    "inspec* engrase limpieza ispezione"
)
_CODES = {
    **dict.fromkeys(("f", "u", "em", "bd", "u/s"), Event.FAILURE),
    **dict.fromkeys(("s", "p"), Event.OTHER_REMOVAL),
    **dict.fromkeys(("complete", "event", "exact", "observed"), Event.UNKNOWN),  # of an order
}
_ALSO_OF_REMOVALS = ("sus", "cens", "right", "no", "unfailed", "surviv", "run out", "runout")
_IN_SERVICE = {term for term in SURVIVAL_TERMS if not term.startswith(_ALSO_OF_REMOVALS)} | {
    *("in use", "in operation", "active", "operational", "current", "still installed", "on wing"),
    *("still in service", "in betrieb", "lauft", "en service", "en marche", "en servicio"),
}


@lru_cache(maxsize=4096)
def event_of(text: str) -> Event:
    if text.lower() in MISSING:
        return Event.BLANK
    value = token(text)
    words = re.findall(r"[^\W_]+", value)  # SAP's PM01 is a code, and often a breakdown
    if value in _CODES or len(value) < 2:
        return _CODES.get(value, Event.UNKNOWN)
    if value in _IN_SERVICE:
        return Event.IN_SERVICE
    is_work = _NO_REPLACEMENT.meets(words) and not _REPLACEMENT.meets(words)
    if _NOT_REPLACED.search(value):
        return Event.NO_REPLACEMENT
    if _NO_FAULT.search(value):
        return Event.NO_REPLACEMENT if is_work else Event.OTHER_REMOVAL
    if _UNPLANNED.search(value):
        return Event.FAILURE
    status = status_of(value)
    fails = _FAILURE.meets(words) or status is Status.FAILED
    is_planned = _PLANNED.meets(words) or bool(_LIMIT.search(value))
    if is_work:  # "leak check" and "failed inspection" may each be either
        return Event.UNKNOWN if fails else Event.NO_REPLACEMENT
    if status is Status.RUNNING:
        return Event.OTHER_REMOVAL
    if (fails and is_planned) or _NEGATION.meets(words):
        return Event.UNKNOWN
    if fails or is_planned:
        return Event.FAILURE if fails else Event.OTHER_REMOVAL
    is_first = _INSTALLATION.meets(words) and not _REPLACEMENT.meets(words)
    return Event.INSTALLATION if is_first else Event.UNKNOWN


def says_replaced(text: str) -> bool:
    """As "replaced" does, which gives no reason."""
    return _REPLACEMENT.meets(token(text).split())
