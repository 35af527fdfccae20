"""What a heading suggests that its column holds. The column's values must bear it out."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from outlast._data.formats.cells import Row
from outlast._data.sheets.column import Column
from outlast._data.sheets.headings import Vocabulary
from outlast._data.sheets.layout import is_number
from outlast._data.sheets.subjects import BATCHES, IDENTIFIERS, OTHER_TIMES, PARTS, PROPERTIES
from outlast._data.units import is_measure, is_money, unbracketed, unit_in_heading, words_of

STRENGTH = Vocabulary(
    "strength strengths stress load force mpa gpa voltage pressure strain *festigkeit *强度*"
)
FAILURE = Vocabulary(
    "fail failed failure failures fails dead died death deaths broken events uncensored cracked "
    "defective ausfall ausfalle ausgefallen defekt defaillant panne fallo fallado falha guasto "
    "отказ 失效 故障"
)
CENSORING = Vocabulary(
    "censor censored censoring censorship cens c suspended suspension suspensions survived "
    "survivors surviving running runout runouts alive unfailed zensiert censure censurado 删失"
)
WORKING = Vocabulary("operational operating working functional active ok pass passed healthy good")
INSPECTION = Vocabulary("inspection inspected checked examined")
METER = Vocabulary("cumulative cum meter odometer reading kumul*")
STATUS = Vocabulary("status event state outcome delta fs observed e")
KIND = Vocabulary("indicator flag type category tag result condition code reason")
_CAUSE = Vocabulary("mode cause comment comments note notes remark remarks")
_TIME = Vocabulary(
    "time times t ttf age ages life lives lifetime lifetimes duration durations hours hour hrs "
    "days weeks months years minutes seconds cycles km kilometers kilometres miles mileage "
    "distance strength strengths stress load mpa gpa runtime futime zeit stunden"
)
_MORE_TIME = Vocabulary(
    "nf tbf tsn tso csn uptime lifespan *zeit *dauer *stunden alter temps duree tiempo duracion "
    "vida edad tempo durata tijd czas *festigkeit время наработка *时间* *時間* *寿命* *强度*"
)
_COUNT = Vocabulary(
    "count counts qty quantity pcs pieces stuck anzahl menge stuckzahl cantidad quantite 数量"
)
_LOOSE_COUNT = Vocabulary("n freq frequency number num units")
_NUMBERED = Vocabulary("part unit item specimen sample test row entry order batch lot line")
_TESTED = Vocabulary("inspected tested examined checked gepruft*")
_BOUNDS = {
    "entry": Vocabulary("entry entered truncation truncated tl"),
    "lower": Vocabulary("lower left xl low lo from"),
    "upper": Vocabulary("upper right xr high hi until"),
    "start": Vocabulary("start begin beginning tstart"),
    "end": Vocabulary("end stop exit tstop"),
    "installed": Vocabulary("install* fitted fitment einbau* montage instalacion"),
    "removed": Vocabulary("removal removed ausbau* demontage depose retiro"),
}
_METER_ENDS = {"on": "installed", "in": "installed", "off": "removed", "out": "removed"}
# Words that add nothing to a heading's role.
PLAIN = Vocabulary(
    "to of at during in on or the since until before between new total actual elapsed operating "
    "operation run service use test last seen observed event survival breaking tensile ultimate "
    "fracture "
    "unit units item items is has was did not no non yes y n true false f s h d 0 1 removal"
)
_MAX_WORDS = 8


class Role(NamedTuple):
    """`is_loose`: the heading says more than we understand, or is used for other things too.

    `name` is a field of life data, or one of these:

    - "likely time", "other time" (such as that of a repair), and "lower", "start" and "end";
    - "censor" and "kind", which may be a status, and "cause", as of a failure;
    - "failures", "at risk" and "tally", which count units;
    - "part", "length" and "batch", which tell groups; "label"; and "property", such as a weight.
    """

    name: str | None
    words: list[str]
    is_loose: bool = False


def role_of(column: Column) -> Role:
    return _role_of(column.caption)


def known_headings(row: Row) -> int:
    if any(map(is_number, row.cells)):
        return 0
    return len({_role_of(cell).name for cell in row.cells} - {None, "property", "part", "batch"})


def is_plain_heading(text: str) -> bool:
    """Whether it names times and nothing more, unlike a title."""
    return _role_of(text).name == "time" and not _role_of(text).is_loose


@lru_cache(maxsize=1024)
def _role_of(heading: str) -> Role:
    """Words in brackets count only if the rest say nothing."""
    heading = re.sub("f/s", "fs", heading, flags=re.IGNORECASE)
    words, unit = words_of(unbracketed(heading)), unit_in_heading(heading)
    every = [word for word in words_of(heading) if len(word) > 1 or word == "h"]
    name = _name(words) or _name(every)
    if name == "count" and (is_measure(unit) or PROPERTIES.meets(every)):
        name = None if is_measure(unit) else "property"  # "Frequency (Hz)"
    if name in (None, "length") and is_measure(unit) and unit and unit.kind != "force":
        name = "likely time"
    if name == "status" and is_measure(unit) and FAILURE.meets(words) and "=" not in heading:
        name = "time"  # "Failure (h)"
    if name is None and is_money(unit):
        name = "property"
    known = (PLAIN, _TIME, _MORE_TIME, _COUNT, STATUS, KIND, FAILURE, CENSORING, WORKING)
    is_loose = words == ["t"] or (name == "count" and not _COUNT.meets(words))
    is_loose |= any(not any(word in vocabulary for vocabulary in known) for word in words)
    return Role(name, words, is_loose and not (name == "likely time" and len(words) == 1))


def having(columns: Iterable[Column], *roles: str | None) -> list[Column]:
    return [column for column in columns if role_of(column).name in roles]


def _name(words: list[str]) -> str | None:
    """The first of these that the words suggest."""
    if not words or len(words) > _MAX_WORDS:
        return None
    is_timed = _TIME.meets(words) or words == ["h"]
    return (
        _other_subject(words, is_timed)
        or _observation(words, is_timed)
        or _time(words, is_timed)
        or _outcome(words)
        or ("likely time" if _MORE_TIME.meets(words) else None)
        or ("part" if PARTS.meets(words) else "batch" if BATCHES.meets(words) else None)
    )


def _has(words: list[str], any_of: str) -> bool:
    return not set(words).isdisjoint(any_of.split())


def _other_subject(words: list[str], is_timed: bool) -> str | None:
    is_number = _NUMBERED.meets(words) and _has(words, "no number num")
    is_number |= words[0] in ("failure", "event") and words[1:] in (["no"], ["number"])
    is_amount = _has(words, "of de") and (is_timed or is_number)  # "Number of cycles"
    if _has(words, "gauge length") and not is_timed:
        return "length"
    if _has(words, "date") or ((IDENTIFIERS.meets(words) or is_number) and not is_amount):
        return "part" if PARTS.meets(words) and not _has(words, "serial") else "label"
    if _CAUSE.meets(words):
        return "cause"
    if _has(words, "temperature temp diameter rate"):
        return "property"
    if _has(words, "size") and _has(words, "sample group batch lot"):
        return "tally"
    if _has(words, "status state") or (FAILURE.meets(words) and not is_timed):
        return "property" if _has(words, "cost costs probability percent rank") else None
    if PROPERTIES.meets(words) and not is_timed:
        return "property"
    if OTHER_TIMES.meets(words) and not _has(words, "before between since until at"):
        return "other time"
    return None


def _observation(words: list[str], is_timed: bool) -> str | None:
    if _has(words, "risk") and not is_timed:
        return "at risk"
    is_failed = FAILURE.meets(words)
    if CENSORING.meets(words) and not (is_timed and (is_failed or _has(words, "running"))):
        return "status" if is_failed else "censor"
    if _TESTED.meets(words):
        is_time = is_timed or _has(words, "at")
        return "lower" if _has(words, "last") else "time" if is_time else "inspected"
    return None


def _time(words: list[str], is_timed: bool) -> str | None:
    bound = next((role for role, names in _BOUNDS.items() if names.meets(words)), None)
    if bound in ("start", "end") and _has(words, "interval inspection"):
        return "lower" if bound == "start" else "upper"
    if bound == "start" and _has(words, "observation study"):
        return "entry"
    if _has(words, "status state event") and not is_timed:
        return None
    if not bound and words[1:] and (is_timed or METER.meets(words)):
        bound = _METER_ENDS.get(words[-1])
    if bound in _METER_ENDS.values() and (_has(words, "since from after") or KIND.meets(words)):
        bound = None
    if not bound and (words[-1] == "to" or words in (["l"], ["u"])):
        return "lower" if words == ["l"] else "upper"
    return bound or ("time" if is_timed else None)


def _outcome(words: list[str]) -> str | None:
    if words == ["total"]:
        return "tally"
    is_counted = _COUNT.meets(words) or _LOOSE_COUNT.meets(words) or words[:2] == ["no", "of"]
    if FAILURE.meets(words) and not (STATUS.meets(words) or KIND.meets(words)):
        is_plural = _has(words, "failures deaths events ausfalle")
        return "failures" if is_counted or is_plural else "status"
    if is_counted:
        return "tally" if _has(words, "part unit item specimen sample test row") else "count"
    is_class = _has(words, "type category code reason")
    if STATUS.meets(words) or FAILURE.meets(words) or words == ["f", "or", "s"]:
        return "kind" if is_class and not STATUS.meets(words) else "status"
    if KIND.meets(words):
        return "part" if is_class and PARTS.meets(words) else "kind"
    return None
