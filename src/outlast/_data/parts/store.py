"""Reads what a store knows of its parts, beside a log that gives their lives."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from outlast._data.formats.frames import frame_columns, frame_library, with_named_index
from outlast._data.formats.source import file_name
from outlast._data.parts.columns import use_columns
from outlast._data.parts.fields import (
    COST,
    IN_SERVICE,
    LEAD_TIME,
    LIFE_LIMIT,
    NAME,
    POPULATION,
)
from outlast._data.parts.life_limit import life_limit_of
from outlast._data.parts.resupply import lead_time_of
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import Column
from outlast._data.sheets.headings import Field, Vocabulary, matches
from outlast._data.sheets.layout import find_by_headings, frame_layout
from outlast._data.sheets.options import Options, option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import HOURS, Unit, normalized, words_of
from outlast._lib import arguments as check

_FIELDS = {
    "name": Field([*NAME.headings, "material, material number, article, item code, part code"]),
    "cost": Field([*COST.headings, "standard cost, standard price, average cost"], is_number=True),
    "lead_time": LEAD_TIME,
    "on_hand": Field(
        [
            "on hand, stock on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, "
            "units on hand, spares on hand, on hand stock, qoh, soh",
            "stock, in stock, current stock, stock qty, stock quantity, qty in stock, "
            "quantity in stock, units in stock, stock level, inventory, unrestricted, balance, "
            "current balance, bestand, lagerbestand",
            "spares",
        ],
        is_number=True,
        is_count=True,
    ),
    "operating": Field([IN_SERVICE, POPULATION], is_number=True, is_count=True),
    "life_limit": LIFE_LIMIT,
    "fill_rate": Field(
        [
            "target fill rate, fill rate target, required fill rate, target service level",
            "fill rate, service level, target",
        ],
        is_number=True,
    ),
}
# What an unused column of numbers may hold, by a word of its heading.
_LIKELY = {
    "on_hand": ("the stock on hand", Vocabulary("stock hand qty quantity spares available")),
    "cost": ("the price of a spare", Vocabulary("cost price preis prix precio")),
}
_ON_ORDER = re.compile(
    r"\b(?:on ?order|ordered|open (?:po|order|purchase)s?|on po|in transit|due in|incoming|"
    r"inbound|bestellt|bestellbestand|en commande)\b"
)
_COUNT = partial(check.whole, least=0)


class StoreRow(NamedTuple):
    name: str
    cost: float | None = None
    lead_time: float | None = None
    on_hand: int | None = None
    operating: int | None = None
    life_limit: float | None = None
    fill_rate: float | None = None


class StoreTable(NamedTuple):
    rows: list[StoreRow]
    reading: Reading


def name_key(name: str) -> str:
    """Without what two exports of one name may differ in: case, spacing and leading zeros."""
    key = "".join(normalized(name).split())
    return key.lstrip("0") if key.isdecimal() else key


def read_store_table(
    source: Any, stated: Options, unit: Unit, names: Collection[str] = ()
) -> StoreTable:
    """From a path, a frame or a dict of columns, with its times in `unit`.

    The column of names is the one that has the most of `names`, which are those in the log.
    """
    is_frame = bool(frame_library(source)) or isinstance(source, Mapping)
    label = "parts" if is_frame else file_name(source)
    try:
        if is_frame:
            stated = stated._replace(decimal="point")
            layout = frame_layout(*_columns_of(source))
        else:
            layout = find_by_headings(source, _FIELDS, stated)
        sheet = Sheet(layout, stated)
        if "name" not in (stated.columns or {}) and (place := _place_of_names(sheet, names)):
            sheet.stated = stated._replace(columns={**(stated.columns or {}), "name": place})
        use_columns(sheet, _FIELDS, ("name", " or ".join(list(_FIELDS)[1:])))
        _warn_of_unused(sheet)
        sheet.reading.unit, cells = unit, PartRows.of(sheet)
        return StoreTable([_row(cells, *row, unit) for row in cells.named()], sheet.reading)
    except ValueError as error:
        raise ValueError(f"{label}: {error}") from None


def _columns_of(table: Any) -> tuple[list[Any], list[Any]]:
    if frame_library(table):
        return frame_columns(with_named_index(table))
    columns = [check.sequence(f"the column {x!r}", table[x], "a list") for x in table]
    if len(set(map(len, columns))) > 1:
        raise ValueError(f"the columns must be of one length, got {list(map(len, columns))}")
    return list(table), [np.array(column, object) for column in columns]


def _place_of_names(sheet: Sheet, names: Collection[str]) -> int | None:
    """Counted from 1. Numbers in a column that is headed as another field match only by chance."""
    wanted, columns = set(map(name_key, names)), next(sheet.bodies())[0].columns
    others = matches(sheet.headings, {x: _FIELDS[x] for x in list(_FIELDS)[1:]})
    taken = {place for places in others.values() for place in places} | sheet.ignored
    counts = {
        column.place + 1: len(wanted.intersection(map(name_key, filter(None, texts))))
        for column in columns
        if column.place not in taken and not _is_row_number(texts := column.cells.texts(), column)
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best and counts[best] else None


def _is_row_number(texts: list[str], column: Column) -> bool:
    return column.step == 1 and texts[:1] in (["0"], ["1"])


def _warn_of_unused(sheet: Sheet) -> None:
    for column in next(sheet.bodies())[0].columns:
        if column.kind != "number" or column.place in {*sheet.places.values(), *sheet.ignored}:
            continue
        if _ON_ORDER.search(" ".join(words_of(column.caption))):
            if (column.guessed > 0).any():
                sheet.reading.warn(
                    f"the column {column} was not used, so what is on order would be bought again; "
                    f"add it to the stock on hand, and pass over it with {option('ignore')}"
                )
            continue
        for field, (meaning, words) in _LIKELY.items():
            if field not in sheet.places and words.meets(words_of(column.caption)):
                sheet.reading.warn(
                    f"the column {column} was not used; if it is {meaning}, head it "
                    f"{field.replace('_', ' ')!r}, or else pass over it with {option('ignore')}"
                )


def _row(cells: PartRows, index: int, name: str, unit: Unit) -> StoreRow:
    has, reading = partial(cells.has, index), cells.sheet.reading
    on_hand = int(cells.number(index, "on_hand", _COUNT)) if has("on_hand") else None
    if on_hand is None and "on_hand" in cells.sheet.places:
        on_hand = 0
        reading.assume(f"an empty cell in the column {reading.columns['on_hand']!r} stands for 0")
    cost = cells.cost(index, check.non_negative) if has("cost") else None
    if cost == 0:
        reading.assume("a cost of 0 stands for one that is not known")
    lead_time = lead_time_of(cells, index, unit) if has("lead_time") else None
    if lead_time == 0:
        reading.warn(
            f"a lead time of 0 in the column {reading.columns['lead_time']!r} was taken as it "
            "stands; if it is not known, empty the cell"
        )
    limit = life_limit_of(cells, index, unit)
    if limit and cells.unit(index, "life_limit") == HOURS:
        reading.warn(
            f"the hours in the column {reading.columns['life_limit']!r} were taken as those of "
            "the calendar, 24 to a day; if units run for less, give the limit in days"
        )
    operating = int(cells.number(index, "operating", _COUNT)) if has("operating") else None
    fill_rate = cells.share(index, "fill_rate") if has("fill_rate") else None
    return StoreRow(name, cost or None, lead_time, on_hand, operating, limit, fill_rate)
