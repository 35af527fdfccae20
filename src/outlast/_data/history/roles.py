"""What a heading in a maintenance log proposes that its column holds."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from outlast._data.sheets.headings import Vocabulary
from outlast._data.units import unbracketed, words_of


class Role(NamedTuple):
    """Of several columns with one role, that of the lowest rank is the likeliest."""

    name: str | None
    rank: int = 0


_DATE = Vocabulary(
    "*date date* *datum fecha data dt day tag when time *zeit* timestamp on am le el at"
)
_OTHER_DATE = Vocabulary(
    "next last latest first due target targ* sched* planned plan expir* warranty manufactur* "
    "built purchas* order ordered deliver* received shipped print* export* modified updated "
    "changedate statusdate commission* nachst* letzt* fallig* geplant* baujahr eck* prochain* "
    "dernier* prevu* proxim* ultim*"
)
_INSTALLED = Vocabulary(
    "install* instal* inst fitted fitment fit mounted einbau* eingebaut* inbetrieb* pose montage "
    "montaje montagem montaggio"
)
_REMOVED = Vocabulary(
    "remov* rem rmv* dismantl* deinstall* uninstall* ausbau* ausgebaut* depose demontage "
    "desmontaje desmontagem retir* remocao rimozione smontaggio"
)
_START = Vocabulary("*start start* from since begin* *beginn von debut inicio desde inizio in on")
_END = Vocabulary("end ended *finish finish* until to *ende bis fin hasta fim fine out off")
_REPLACED = Vocabulary(
    "replac* changed change changeout swap* exchang* renew* *tausch* *wechsel* remplac* "
    "changement cambio reemplaz* sustitu* substitu* troca sostitu*"
)
_COMPLETED = Vocabulary("complet* comp done closed erledigt* abschluss* abgeschlossen cloture")
_FAILED = Vocabulary("fail* breakdown malfunct* ausfall* storung* panne fall[oa] falla averia")
_REPORTED = Vocabulary("report* creat* raised opened notif* enter* gemeldet meld* angelegt erfass*")

_SERIAL = Vocabulary("serial* sn ser serien* serie seriale matricola")
_ORDER = Vocabulary(
    "wo wonum order workorder notification ticket job auftrag* meldung* ordre orden ordem ot "
    "record row index line document doc beleg* event transaction"
)
_DESCRIPTION = Vocabulary(
    "desc* name *text *bezeichnung *beschreibung benennung designation libelle nombre "
    "nomenclature denominacion"
)
_CLASS = Vocabulary("*type *typ tipo class* category group model family art *sart *bauart kind")
_PART = Vocabulary(
    "part parts partno partnum* pn material* matnr itemnum sku spare *teil teile* ersatzteil* "
    "artikel* sachnummer piece article pieza repuesto recambio refaccion peca ricambio articulo "
    "onderdeel czesc"
)
_COMPONENT = Vocabulary("component* item komponente composant assembly lru rotable reference")
_SLOT = Vocabulary(
    "position* pos posn slot side station socket bay axle wheel *einbauort einbauplatz "
    "einbaustelle einbauposition seite stelle emplacement posicion posicao posizione"
)
_LOCATION = Vocabulary("location loc floc funcloc tplnr platz techn* poste ubicacion local")
_MACHINE = Vocabulary(
    "machine* equipment* equip equnr asset* aircraft ac tail reg registration vehicle truck bus "
    "train locomotive vessel ship turbine tag *maschine maschinen* anlage* fahrzeug* aggregat "
    "equipement vehicule maquina equipo equipamento vehiculo macchina impianto maszyna"
)
_SITE = Vocabulary("site siteid plant werk standort line linie usine planta area depot")
_UNIT = Vocabulary("unit pump pumpe motor engine compressor id")
_REASON = Vocabulary(
    "reason* *grund cause* *ursache motif raison motivo causa causale razon why anlass worktype "
    "failed failure* fault* scheduled unscheduled planned unplanned breakdown ausfall* *schaden* "
    "reden oorzaak przyczyna"
)
_STATUS = Vocabulary(
    "status state outcome result condition action activity event work task zustand "
    "massnahme tatigkeit vorgang etat statut estado stato intervention accion"
)
_COUNT = Vocabulary("qty quantity count *menge anzahl stuck stk quantite qte cantidad quantidade")
_NO_BEARING = Vocabulary(
    "technician tech techniker mechanic fitter engineer operator by user crew shift team name "
    "monteur bearbeiter technicien tecnico supplier vendor manufacturer hersteller lieferant "
    "*cost* price *kosten *preis cout prix costo currency wahrung priority prioritat comment* "
    "note* remark* bemerkung* kommentar* observa* storage store* warehouse lager* uom measure "
    "hours hrs *stunden cycles tsn tso tsi csn cso km duration downtime ata center centre year "
    "month week jahr monat"
)


@lru_cache(maxsize=4096)
def date_role(heading: str) -> Role:
    """Of a column that holds dates. The rank is that as the date of a replacement."""
    words = words_of(heading)
    if words in (["first", "seen"], ["last", "seen"]):
        return Role("start", 5) if "first" in words else Role("end", 3)
    if _OTHER_DATE.meets(words):
        return Role("other", 9)
    is_bare = all(word in _DATE for word in words[:-1])  # as in "Date on", but not "Created on"
    for name, rank, holds in (
        ("removed", 0, _REMOVED.meets(words)),
        ("installed", 1, _INSTALLED.meets(words) or {"in", "service"} <= set(words)),
        ("replaced", 0, _REPLACED.meets(words)),
        ("reported", 6, _REPORTED.meets(words)),
        ("completed", 2, _COMPLETED.meets(words)),
        ("end", 3, _END.meets(words)),
        ("start", 5, _START.meets([w for w in words if is_bare or w not in ("in", "on")])),
        ("failed", 5, _FAILED.meets(words)),
        ("date", 4, _DATE.meets(words)),
    ):
        if holds:
            return Role(name, rank)
    return Role(None, 7)


@lru_cache(maxsize=4096)
def label_role(heading: str) -> Role:
    """Of a column that holds no dates."""
    words = words_of(unbracketed(heading)) or words_of(heading)
    words += [a + b for a, b in pairwise(words) if len(a + b) == 2]  # P/N
    is_worded, is_class = _DESCRIPTION.meets(words), _CLASS.meets(words)
    is_thing = any(kind.meets(words) for kind in (_PART, _COMPONENT, _MACHINE, _SLOT))
    is_aside = _NO_BEARING.meets([word for word in words if not (is_thing and word == "name")])
    is_failed_thing = is_thing and words[0] == "failed"  # as in "Failed part"
    is_new = bool({"on", "new", "installed", "neu"} & set(words))
    for name, rank, holds in (
        ("count", 0, _COUNT.meets(words)),
        ("status", 0, _REASON.meets(words) and not is_aside and not is_failed_thing),
        ("other", 0, is_aside),
        ("status", 1, _STATUS.meets(words[-1:])),
        ("serial", is_new, _SERIAL.meets(words) and not _MACHINE.meets(words)),
        ("slot", 2 * is_worded, _SLOT.meets(words) and not _ORDER.meets(words)),
        ("part", 4 * is_worded + 3 * is_class + is_new, _PART.meets(words)),
        ("part", 2 + 3 * (is_worded or is_class), _COMPONENT.meets(words)),
        ("location", 2 * is_worded, _LOCATION.meets(words) and not is_class),
        ("machine", 2 * is_worded, _MACHINE.meets(words) and not is_class),
        ("status", 1, (is_class or _REMOVED.meets(words)) and not is_thing),
        ("site", 0, _SITE.meets(words)),
        ("order", 0, _ORDER.meets(words)),
        ("status", 1, _STATUS.meets(words)),
        ("description", 0, is_worded or is_class),
        ("unit", 0, _UNIT.meets(words)),
    ):
        if holds:
            return Role(name, int(rank))
    return Role(None)


def is_known(heading: str) -> bool:
    return bool(label_role(heading).name or date_role(heading).name)
