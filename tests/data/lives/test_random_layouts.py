"""A known sample in a random layout is read rightly, or with a warning, or is refused."""

import csv
import io
import random
import statistics
import warnings
from collections import Counter

import numpy as np
import pytest

import outlast as ol

TIMES = ["Hours", "TTF", "Age", "Operating time", "Laufzeit", "Heures", "Käyttöikä", "时间", "Ömür"]
HOURS_IN = {"h": 1, "days": 24, "weeks": 168, "min": 1 / 60, "years": 8760}
WORDS = [
    ("F", "S"),
    ("Failed", "Running"),
    ("Breakdown", "Preventive"),
    ("Fail", "Pass"),
    ("rikki", "ehjä"),
    ("ausgefallen", "läuft"),
    ("故障", "正常"),
    ("Z1", "Z2"),
    ("leak", ""),
]
WORD_HEADINGS = ["Status", "Result", "Reason", "Failure mode", "Tila", "État", "Durum", "Type"]
FLAGS = [
    ("Failed", "1", "0"),
    ("event", "1", "0"),
    ("Censored", "no", "yes"),
    ("Censored", "0", "1"),
    ("Not failed", "FALSE", "TRUE"),
    ("Status (1=suspended)", "0", "1"),
    ("Status (0 = failure, 1 = ok)", "0", "1"),
    ("Working status", "0", "1"),
    ("Käytössä", "0", "1"),
    ("Code", "2", "1"),
]
EXTRAS = {
    "Weight (kg)": lambda rng, i: round(rng.uniform(30, 40), 1),
    "Repair hours": lambda rng, i: rng.randint(1, 9),
    "Korjausaika": lambda rng, i: rng.randint(1, 40),
    "Frequency (Hz)": lambda rng, i: rng.choice([50, 60]),
    "Site": lambda rng, i: rng.choice(["East", "West"]),
    "Plant": lambda rng, i: "North",
    "Date": lambda rng, i: f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
    "Cost": lambda rng, i: rng.randint(100, 9000),
    "Units": lambda rng, i: 101 + i,
    "Entry No": lambda rng, i: 7 * i + 3,
    "Sarjanumero": lambda rng, i: 48200 + i,
    "Comment": lambda rng, i: rng.choice(["", "", "see log, p. 2"]),
}
SUMMARIES = {
    sum: ["Total", "Summe", "Yhteensä", "Toplam", "合计", ""],
    statistics.mean: ["Mean", "Average", "MTBF", "Keskiarvo", "Ortalama"],
    statistics.stdev: ["SD", "Std. dev.", "Keskihajonta"],
}
LABELS = [
    lambda i: f"P{i + 1}",
    lambda i: i + 1,
    lambda i: ["Aa", "Bo", "Cy", "Di", "Ed"][i % 5] * (i + 1),
]


def time_columns(rng, hours):
    """The columns, the numbers as they are shown, and the hours that those amount to."""
    heading, way = rng.choice(TIMES), rng.choice(["bare", "heading", "cells", "column", "clock"])
    unit = rng.choice(list(HOURS_IN))
    units = {"bare": ["h"], "clock": ["h"], "heading": [unit]}.get(way, [unit, "h"])
    units = [rng.choice(units) for _ in hours]
    shown = [float(f"{t / HOURS_IN[unit]:.5g}") for t, unit in zip(hours, units, strict=True)]
    if way == "heading":
        heading = f"{heading.replace('Hours', 'Life').replace('Heures', 'Durée')} [{unit}]"
    columns = {heading: shown}
    if way == "cells":
        columns[heading] = [f"{x} {unit}" for x, unit in zip(shown, units, strict=True)]
    elif way == "column":
        columns[rng.choice(["UoM", "Yksikkö"])] = units
    elif way == "clock":
        shown = [round(x) + 0.5 for x in shown]
        columns[heading] = [f"{int(x)}:30" for x in shown]
    lives = [x * HOURS_IN[unit] for x, unit in zip(shown, units, strict=True)]
    return columns, shown if way in ("bare", "heading") else None, lives


def random_file(seed):
    """The text of a file, its lives in hours, and which of them are failures."""
    rng = random.Random(seed)
    size = rng.choice([6, 9, 15, 40])
    times, shown, lives = time_columns(rng, [rng.weibullvariate(5000, 2) for _ in range(size)])
    failed, groups = [True] * size, [times]
    if rng.random() < 0.7:
        failed = rng.sample(
            [False, False, True, True, *rng.choices([True, False], k=size - 4)], size
        )
        heading, *codes = rng.choice(
            [rng.choice(FLAGS), (rng.choice(WORD_HEADINGS), *rng.choice(WORDS))]
        )
        groups.append({heading: [codes[not has_failed] for has_failed in failed]})
    for name in rng.sample(list(EXTRAS), rng.randint(0, 3)):
        groups.append({name: [EXTRAS[name](rng, i) for i in range(size)]})
    rng.shuffle(groups)
    label = rng.choice([*LABELS, None])
    columns = {rng.choice(["Unit", "ID", "Laite"]): list(map(label, range(size)))} if label else {}
    for group in groups:
        columns |= group
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if shown and rng.random() < 0.5:
        rows += [[]] * rng.randint(0, 1)
        for statistic in rng.choice([[sum], [statistics.mean], list(SUMMARIES)[1:]]):
            row = [rng.choice(SUMMARIES[statistic]) if label else "", *[""] * (len(columns) - 1)]
            row[list(columns).index(next(iter(times)))] = float(f"{statistic(shown):.10g}")
            rows.append(row)
    rows = (
        [["Pump study"], []] * rng.randint(0, 1) + rows + [[], ["See the log"]] * rng.randint(0, 1)
    )
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return text.getvalue(), lives, failed


def outcome(seed, path):
    text, lives, failed = random_file(seed)
    path.write_text(text, "utf-8", newline="")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ol.DataWarning)
        try:
            data = ol.read_life_data(path, unit="hours", decimal="point")
        except ValueError as error:
            assert "(--" in str(error), text  # noqa: PT017 (most files are not refused)
            return "refused"
    is_right = data.times.tolist() == pytest.approx(lives) and data.failed.tolist() == failed
    if is_right and (data.counts == 1).all() and not data.entry.any():
        return "right"
    # That some note was skipped is no excuse for misreading the rest.
    messages = [str(found.message) for found in caught if "was skipped" not in str(found.message)]
    assert messages, text
    return "warned"


@pytest.mark.parametrize("first", range(0, 1200, 200))
def test_no_layout_gives_a_wrong_answer_in_silence(first, tmp_path):
    outcomes = Counter(outcome(seed, tmp_path / "a.csv") for seed in range(first, first + 200))
    assert outcomes["right"] > 110, outcomes  # a reader that warns of everything helps nobody


def test_clean_files_seldom_draw_a_warning(tmp_path):
    """An unrelated column is tested at the level of 1%, and a last row may equal the mean."""
    generator, warned = np.random.default_rng(1), 0
    for size in generator.choice([6, 12, 30, 200], 300):
        lives, watched = generator.weibull(2, size), generator.uniform(0.5, 3, size)
        rows = [
            f"P{i},{1000 * min(pair):.0f},{'FS'[int(pair[0] > pair[1])]},"
            f"{generator.choice(['A', 'B'])},{generator.uniform(30, 40):.1f}"
            for i, pair in enumerate(zip(lives, watched, strict=True))
        ]
        (tmp_path / "a.csv").write_text("\n".join(["Unit,Hours,Status,Site,Paino", *rows]))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ol.DataWarning)
            assert ol.read_life_data(tmp_path / "a.csv").times.size == size
        warned += bool(caught)
    assert warned <= 8
