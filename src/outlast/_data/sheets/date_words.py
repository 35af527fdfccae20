"""The words that stand in dates: months, weekdays and time zones, in lower case without accents."""

import unicodedata

from outlast._data.sheets.headings import Vocabulary

# An abbreviation that fits two languages goes to the earlier.
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz - - - - - - - - -",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "- - marts - maj - - augusti setiembre - - desember",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada "
    "grudnia",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik - grudzien",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
)
_MIN_ABBREVIATION = 3
_WEEKDAY_NAMES = """
    monday tuesday wednesday thursday friday saturday sunday weds
    montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag
    lundi mardi mercredi jeudi vendredi samedi dimanche
    lunes martes miercoles jueves viernes sabado domingo
    lunedi martedi mercoledi giovedi venerdi sabato domenica
    segunda terca quarta quinta sexta
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
    mandag tisdag tirsdag onsdag torsdag fredag lordag lørdag sondag søndag
    poniedzialek poniedziałek wtorek sroda czwartek piatek sobota niedziela
"""

MONTHS = {
    name[:length]: month
    for names in reversed(_MONTH_NAMES)
    for month, name in enumerate(names.split(), 1)
    for length in range(_MIN_ABBREVIATION, len(name) + 1)
} | {"mrz": 3, "mrt": 3}
del MONTHS["jui"]  # juin or juillet
WEEKDAYS = {name[:end] for name in _WEEKDAY_NAMES.split() for end in range(2, len(name) + 1)}
# Endings of ordinals, and what joins the parts of a date.
FILLERS = Vocabulary(
    "st nd rd th er e o º ª t of the at de del le a as alle um den om kl uhr h hrs feira r года "
    "\u0433 年 月 日 년 월 일"
)

# Hours ahead of UTC.
ZONES: dict[str, float] = {
    name: hours
    for hours, names in {
        -10: "hst",
        -9: "akst",
        -8: "pst akdt",
        -7: "pdt mst",
        -6: "mdt cst",
        -5: "cdt est",
        -4: "edt ast",
        -3: "adt brt",
        0: "z utc ut gmt wet",
        1: "cet mez west bst wat",
        2: "cest mesz eet sast",
        3: "eest msk eat",
        5.5: "ist",
        8: "sgt hkt awst",
        9: "jst kst",
        9.5: "acst",
        10: "aest",
        10.5: "acdt",
        11: "aedt",
        12: "nzst",
        13: "nzdt",
    }.items()
    for name in names.split()
}
AMBIGUOUS_ZONES = frozenset(("cst", "cdt", "ast", "bst", "ist"))

# What is written in place of the date of something that has not happened.
NOT_YET = Vocabulary(
    "inservice still* inuse inoperation installed fitted onwing running operating active open "
    "ongoing current present now today todate notremoved notyet* notfailed nil "
    "inbetrieb lauft laufend aktiv offen heute eingebaut noch* enservice encours actif "
    "enservicio enuso activo inservizio inuso attivo emservico emuso ativo inbedrijf idrift"
)
DATE_HEADINGS = Vocabulary(
    "date dates dated dt *datum fecha dato timestamp datetime installdate removaldate startdate "
    "enddate *日 *日期 *日付 дата"
)
EVENT_HEADINGS = Vocabulary("installed removed fitted replaced eingebaut ausgebaut")


def folded(text: str) -> str:
    """Without case and accents. Every digit stays, and none is added."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.lower())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
