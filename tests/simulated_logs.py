"""A simulated fleet whose history is known, and its log as different systems would export it."""

import csv
import datetime
from typing import NamedTuple

import numpy as np

START, END = datetime.date(2019, 1, 1), datetime.date(2024, 6, 30)
PARTS = {"004711": (2.5, 400, 450), "0815-A": (1.0, 300, np.inf), "BRG 6204": (1.5, 250, 365)}
SLOTS = ("DE", "NDE")


class Service(NamedTuple):
    part: str
    machine: str
    slot: str
    serial: int
    installed: datetime.date
    removed: datetime.date | None
    failed: bool


def simulate(seed, machines=4):
    """Weibull lives, in whole days, some of them cut short at a fixed age."""
    rng, services = np.random.default_rng(seed), []
    for machine in range(machines):
        for part, (shape, scale, limit) in PARTS.items():
            for slot in SLOTS:
                start = START + datetime.timedelta(int(rng.integers(30)))
                while start:
                    life = 3 + int(scale * rng.weibull(shape))
                    end = start + datetime.timedelta(min(life, limit))
                    end = end if end <= END else None
                    where = part, f"P-{101 + machine}", slot, 50_000 + len(services)
                    services.append(Service(*where, start, end, life < limit))
                    start = end
    return services


def truth(services, *, has_first_lives):
    """For each part, the sorted failures, other removals and ages."""
    as_of = max(one.removed or one.installed for one in services)
    found, seen = {part: ([], [], []) for part in PARTS}, set()
    for one in services:
        if has_first_lives or one[:3] in seen:
            kind = 2 if one.removed is None else 0 if one.failed else 1
            found[one.part][kind].append(((one.removed or as_of) - one.installed).days)
        seen.add(one[:3])
    return {part: tuple(map(sorted, lists)) for part, lists in found.items()}


def summary(histories):
    """The same, of what was read."""
    found = {}
    for part, history in histories.items():
        data, is_removed = history.data, history.removals.failed
        lists = data.times[data.failed], data.times[is_removed & ~data.failed], history.ages
        found[part] = tuple(sorted(times.tolist()) for times in lists)
    return found


def removals(services):
    return sorted((one for one in services if one.removed), key=lambda one: one.removed)


def write_csv(path, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def write_workbook(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def _before(day, days):
    return day - datetime.timedelta(days)


def sap(services):
    """Orders at functional locations. The equipment number is that of the unit."""
    header = "Order,Order Type,Created on,Basic start date,Actual finish date,Functional Location,"
    header += "Equipment,Material,Material Description,Quantity,Plant,System status,Total costs"
    return [header.split(",")] + [
        [
            4_000_100 + 3 * k,
            "PM01" if one.failed else "PM02",
            *(f"{_before(one.removed, days):%d.%m.%Y}" for days in (2 + k % 9, k % 3, 0)),
            f"1000-{one.machine}-{one.slot}",
            one.serial,
            one.part,
            f"Spare of kind {one.part[-1]}",
            1,
            1000,
            "TECO" if k % 3 else "CLSD",
            f"{100 + 7.3 * k:.2f}",
        ]
        for k, one in enumerate(removals(services))
    ]


def maximo(services):
    header = "WONUM,DESCRIPTION,SITEID,LOCATION,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,ACTSTART,"
    return [(header + "ACTFINISH,ITEMNUM,QUANTITY,LINECOST").split(",")] + [
        [
            f"WO{1000 + k}",
            f"Replace {one.part} on {one.machine}",
            "NORTH",
            f"{one.machine}-{one.slot}",
            one.machine,
            ("CM", "EM")[k % 2] if one.failed else "PM",
            "CLOSE" if k % 4 else "COMP",
            *(f"{_before(one.removed, days):%m/%d/%y} 2:30 PM" for days in (1 + k % 5, k % 2, 0)),
            one.part,
            "1.00",
            "120.50",
        ]
        for k, one in enumerate(removals(services))
    ]


def rotables(services):
    header = "A/C Reg,ATA,P/N,S/N,Pos,Date On,Date Off,TSI,Removal Reason"
    return [["Component removal report"], ["Printed 01-Jul-2024"], [], header.split(",")] + [
        [
            one.machine,
            32,
            one.part,
            f"SN{one.serial}",
            one.slot,
            f"{one.installed:%d-%b-%Y}".upper(),
            f"{one.removed:%d-%b-%Y}".upper() if one.removed else "",
            8 * ((one.removed or END) - one.installed).days,
            one.removed
            and ("UNSCHEDULED" if one.failed else ("SCHEDULED", "NFF", "Robbed")[k % 3]),
        ]
        for k, one in enumerate(services)
    ]


def german(services):
    header = "Lfd. Nr.;Maschine;Einbauort;Teilenummer;Einbaudatum;Ausbaudatum;Ausbaugrund;Kosten"
    return [header.split(";")] + [
        [
            k + 1,
            one.machine,
            one.slot,
            one.part,
            f"{one.installed:%d.%m.%y}",
            f"{one.removed:%d.%m.%y}" if one.removed else "00.00.0000",
            one.removed and (("Verschleiß", "Lagerschaden")[k % 2] if one.failed else "vorbeugend"),
            "1.234,50",
        ]
        for k, one in enumerate(services)
    ]


def by_hand(services):
    """A sheet for each machine, with headings that differ, beside a legend and a summary."""
    sheets = {"Legend": [["Code", "Meaning"], ["DE", "drive end"], ["NDE", "the other end"]]}
    for k, machine in enumerate(sorted({one.machine for one in services})):
        rows = [
            [one.removed, one.part, one.slot, "worn out" if one.failed else "planned", "day shift"]
            for one in removals(services)
            if one.machine == machine
        ]
        rows = [["Date changed" if k else "Date", "Part", "Side", "Why", "Notes"], *rows]
        sheets[machine] = [[f"Log of {machine}"], [], *(row[:: (-1) ** k] for row in rows)]
    sheets["Totals"] = [["Part", "Changes", "Last change"]] + [[part, 9, END] for part in PARTS]
    return sheets
