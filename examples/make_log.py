"""Makes up log.csv, five years of a pumping plant's maintenance, and log-parts.csv, its store."""

import csv
import datetime
import math
import random
from pathlib import Path
from typing import NamedTuple

START, END = datetime.date(2021, 1, 4), datetime.date(2025, 12, 31)
COMMISSIONING = 300  # the days over which the machines enter service


class Part(NamedTuple):
    name: str
    machine: str
    positions: int
    shape: float  # of a Weibull life
    scale: float  # in days
    cost: float
    on_hand: int
    lead_weeks: int | None = None
    replacement_age: float = math.inf


PARTS = [
    Part("Mechanical seal", "Pump", 24, 2.8, 560, 420, 4),
    Part("Pump bearing", "Pump", 24, 2.0, 1300, 185, 9, lead_weeks=3),
    Part("Impeller", "Pump", 24, 3.2, 1900, 1850, 1, lead_weeks=12),
    Part("Drive belt", "Fan", 16, 3.5, 520, 38, 12, lead_weeks=2, replacement_age=365),
    Part("Pressure sensor", "Line", 60, 1.0, 1400, 260, 2),
    Part("Gearbox", "Mixer", 6, 2.5, 20_000, 5400, 1, lead_weeks=16),
]


def rows_of(part, position, draw):
    installed = START + datetime.timedelta(draw.randrange(COMMISSIONING))
    while True:
        life = math.ceil(part.scale * (-math.log(1 - draw.random())) ** (1 / part.shape))
        removed = installed + datetime.timedelta(min(life, part.replacement_age))
        if removed > END:
            yield part.name, position, installed, "", ""
            return
        reason = "failed" if life < part.replacement_age else "scheduled"
        yield part.name, position, installed, removed, reason
        installed = removed


def write(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main(folder):
    draw = random.Random(1)
    log = [
        row
        for part in PARTS
        for number in range(1, part.positions + 1)
        for row in rows_of(part, f"{part.machine} {number:02}", draw)
    ]
    log.sort(key=lambda row: row[2])
    write(folder / "log.csv", ["Part", "Position", "Installed", "Removed", "Reason"], log)
    store = [(part.name, part.cost, part.lead_weeks, part.on_hand) for part in PARTS]
    header = ["Part", "Unit cost (EUR)", "Lead time (weeks)", "On hand"]
    write(folder / "log-parts.csv", header, store)


if __name__ == "__main__":
    main(Path(__file__).parent)
