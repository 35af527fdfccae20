"""Which column is which: what is read, what draws a warning, and that the advice then works."""

import math
import warnings
from statistics import stdev

import pytest

import outlast as ol

INF = math.inf
HOURS = [1200, 2300, 3400, 4100, 5200, 6100, 7000, 800]
FAILED = [True, True, False, True, False, True, True, True]
IDS = [f"P{number}" for number in range(1, 9)]
NAMES = ["Alpha", "Bravo", "Charlie", "Delta", "Echo", "Fox", "Golf", "Hotel"]
FITTED = [3100, 250, 9000, 4400, 700, 12_500, 5300, 6100]
REMOVED = [start + life for start, life in zip(FITTED, HOURS, strict=True)]


def table(header, *columns, below=""):
    return "\n".join(
        [header, *(",".join(map(str, row)) for row in zip(*columns, strict=True)), below]
    )


def coded(failed, running):
    return [failed if has_failed else running for has_failed in FAILED]


def with_status(heading, *codes):
    return table(f"Unit,Hours,{heading}", IDS, HOURS, coded(*codes))


STATUS = coded("F", "S")


def is_the_sample(data, failed=FAILED):
    is_plain = (data.counts == 1).all() and not data.entry.any()
    return is_plain and data.times.tolist() == HOURS and data.failed.tolist() == failed


@pytest.mark.parametrize(
    "content",
    [
        with_status("Removal type", "Unscheduled", "Scheduled"),
        with_status("Work", "Corrective maintenance", "No fault found"),
        with_status("Ausfall", 1, 0),
        with_status("Failure-free", 0, 1),
        with_status("Pump failed", "yes", "no"),
        "Status codes: failed (0) suspended (1)\n" + with_status("Status", 0, 1),
        "Failures are coded 0\n" + with_status("Status", 0, 1),
        table("Hours,Status,Key", HOURS, coded(0, 1), ["0 = failed", "1 = running", *[""] * 6]),
        table("Failure #,TBF (h),Status", range(1, 9), HOURS, STATUS),
        table(
            "Hours at failure,Current hours",
            *(
                [t if f == side else "" for t, f in zip(HOURS, FAILED, strict=True)]
                for side in (True, False)
            ),
        ),
        with_status("Zensiert", "nein", "ja"),
        with_status("Did not fail", 0, 1),
        with_status("Not censored", "yes", "no"),
        with_status('"Status (0=failed, 1=running)"', 0, 1),
        with_status("Event [1: suspension]", 0, 1),
        with_status("Status (censored=1)", 0, 1),
        with_status("Censored (1=yes)", 0, 1),
        with_status("Code (2=failed)", 2, 1),
        with_status("Status\n,(h),(1=censored)", 0, 1),
        "Status 1 = still running\n" + with_status("Status", 0, 1),
        table("Hours,Status,Type", HOURS, ["Closed"] * 8, coded("Breakdown", "PM")),
        table("Running hours,Status", HOURS, STATUS),
        with_status("Part condition", "Broken", "OK."),
        table("Vendor,Hours,Status", ["Total", "Other"] * 4, HOURS, STATUS),
        table("Shift,Start time,x,Status", "DN" * 4, ["08:30"] * 8, HOURS, STATUS),
        table("Uptime,Downtime (h),Status", HOURS, [4, 7, 3, 6, 2, 5, 1, 4], STATUS),
        table("Date,Time,Hours,Status", ["2020-01-01"] * 8, ["12:30"] * 8, HOURS, STATUS),
        table("Sarjanumero,Tunnit,Status", range(100231, 100239), HOURS, STATUS),
        table("Hours,Status,Number of repairs", HOURS, STATUS, [1, 2, 1, 3, 2, 1, 1, 2]),
        table("Hours,Status,Site", HOURS, STATUS, ["East", "West"] * 4),
        table("Unit,Hours,Status", [*IDS[:7], "Spare"], HOURS, STATUS),
        table("Odometer in,Odometer out,Status", FITTED, REMOVED, STATUS),
        table("Hours at installation,Hours at failure,Status", FITTED, REMOVED, STATUS),
        table("Km fitted,Km removed,Km,Status", FITTED, REMOVED, HOURS, STATUS),
        table("Hours", [f"{'' if f else '≥'}{t}" for t, f in zip(HOURS, FAILED, strict=True)]),
        table("Hours,Status", [f"{t}".translate({48: 0xFF10}) for t in HOURS], STATUS),
    ],
)
def test_read_without_a_warning(read, content):
    assert is_the_sample(read(content))


@pytest.mark.parametrize(
    ("content", "named", "keywords"),
    [
        (with_status("Tila", "rikki", "ehjä"), "'Tila'", {"failed_value": "rikki"}),
        (with_status("Failed on", "2024-01-02", ""), "'Failed on'", {"failed_value": "*"}),
        (
            with_status("Failure date", "2024-01-02", ""),
            "'Failure date'",
            {"status": 3, "failed_value": "*"},
        ),
        (with_status("Status name", "rikki", "ehjä"), "'Status name'", {"failed_value": "rikki"}),
        (
            table("Standtid,Hours,Status", HOURS, [4, 7, 3, 6, 2, 5, 1, 9], STATUS),
            "'Standtid'",
            {"time": 1},
        ),
        (
            table("Hours,Status,Unit count", HOURS, STATUS, [4, 7] * 4),
            "'Unit count'",
            {"ignore": 3},
        ),
        (with_status("Current status", 0, 1), "'Current status'", {"failed_value": 0}),
        (
            with_status("Failure prevented", "no", "yes"),
            "'Failure prevented'",
            {"failed_value": "no"},
        ),
        ("Kode 0 = havari\n" + with_status("Status", 0, 1), "'Status'", {"failed_value": 0}),
        (
            table("Stress (MPa),Schwingspiele,Status", range(30, 70, 5), HOURS, STATUS),
            "'Schwingspiele'",
            {"time": 2},
        ),
        (with_status("Censored", "", "x"), "'Censored'", {"failed_value": ""}),
        (with_status("Status", "F", ""), "row 4", {"failed_value": "F"}),
        (with_status("Status (1=ukjent)", 0, 1), "'Status", {"failed_value": 0}),
        (with_status("Survival status", 0, 1), "'Survival status'", {"failed_value": 0}),
        (with_status("Active", "FALSE", "TRUE"), "'Active'", {"failed_value": False}),
        (
            table("Hours,Reason", HOURS, NAMES),
            "'Reason'",
            {"failed_value": [name for name, f in zip(NAMES, FAILED, strict=True) if f]},
        ),
        (
            table("Hours,Status,Type", HOURS, [1, 0] * 4, coded("Breakdown", "PM")),
            "'Type'",
            {"status": "Type"},
        ),
        (
            table("Hours,Status,Orsak", HOURS, ["Complete"] * 8, coded("Haveri", "Plan")),
            "'Orsak'",
            {"status": "Orsak", "failed_value": "haveri"},
        ),
        (
            table("Standtid,Fix hours,Status", HOURS, [4, 7, 3, 6, 2, 5, 1, 9], STATUS),
            "'Standtid'",
            {"time": "Standtid"},
        ),
        (
            table("N,Hours,Status", [3, 7, 12, 15, 21, 22, 30, 41], HOURS, STATUS),
            "'N'",
            {"count": "none"},
        ),
        (
            table("Entry,Hours,Status", range(107, 163, 7), HOURS, STATUS),
            "'Entry'",
            {"entry": "none"},
        ),
        (table("Alku,Hours,Status", FITTED, REMOVED, STATUS), "'Alku'", {"installed": "Alku"}),
        (
            table("Alku,Loppu,Status", FITTED, REMOVED, STATUS),
            "'Loppu'",
            {"installed": 1, "removed": 2},
        ),
        (
            table("Start hours,End hours,Status", FITTED, REMOVED, STATUS),
            "'Start hours'",
            {"installed": 1},
        ),
        (
            table("Part,Hours,Status", ["A-1", "B-2"] * 4, HOURS, STATUS),
            "'Part'",
            {"ignore": "Part"},
        ),
    ],
)
def test_a_warning_names_its_column_and_the_option_that_settles_it(read, content, named, keywords):
    with pytest.raises((ValueError, ol.DataWarning)) as raised:  # the suite makes warnings errors
        read(content)
    assert named in str(raised.value)
    assert all(f"--{name.replace('_', '-')}" in str(raised.value) for name in keywords)
    assert is_the_sample(read(content, **keywords))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("Unit,Repair hours", IDS, HOURS), "does not speak of a life"),
        (table("Pump,Hours", ["P1 (still running)", *IDS[1:]], HOURS), "'Pump' has"),
        (
            table("Pump,Hours", NAMES, HOURS).replace("Hotel", "\nTarget life"),
            "row 10 .* stands apart",
        ),
        (table("Cumulative hours", HOURS), "running totals"),
        (table("Strength (MPa),Result", HOURS, coded("Pass", "Fail")), "'Result' has 'Pass'"),
        (table("Strength", ["slipped", *HOURS]), "'slipped', was taken as the heading"),
        (table("Unit,Hours", [*IDS[:7], "Spare"], HOURS), "row 9 was read as data"),
    ],
)
def test_what_may_be_meant_is_read_with_a_warning(read, content, message):
    with pytest.warns(ol.DataWarning, match=message):
        assert is_the_sample(read(content), [True] * 8)


@pytest.mark.parametrize(
    ("labels", "below"),
    [
        (IDS, "Yhteensä,30100"),
        (IDS, "Keskiarvo,3763"),
        (IDS, "Min,800\nMax,7000\nCount,8\nB10,1100"),
        (IDS, "\nWeibull modulus,1.82\nChar. strength,4230"),
        (NAMES, f"Keskiarvo,3762.5\nKeskihajonta,{stdev(HOURS):.1f}"),
        (NAMES, f"Average,3762.5\nKeskihajonta,{stdev(HOURS):.0f}"),
        (NAMES, "Summa,30100\n\nMade by the lab, in March"),
    ],
)
def test_summaries_are_skipped_and_named(read, labels, below):
    with pytest.warns(ol.DataWarning, match="was skipped") as caught:
        assert is_the_sample(read(table("Unit,Hours", labels, HOURS, below=below)), [True] * 8)
    assert len(caught) == len(below.split("\n")) - below.split("\n").count("")


def test_summaries_among_and_beside_the_rows(read):
    rows = "A,1,100\nA,2,250\nA,3,310\nA,Mean,220\nA,4,410\nA,5,520\nA,6,130\nA,Välisumma,1060\n"
    with pytest.warns(ol.DataWarning, match="row [59] was skipped"):
        assert read("Batch,No,Hours\n" + rows).times.tolist() == [100, 250, 310, 410, 520, 130]
    with pytest.warns(ol.DataWarning, match="row 10 was skipped"):
        assert read(table("Hours", HOURS, below="30100")).failures == 8
    assert read("Hours\n100\n200\n400\n700\n").failures == 4  # too few to rule out an accident


def test_groups_whose_lives_differ_are_not_pooled_in_silence(read):
    content = table(
        "Nimike,Hours,Status",
        ["007"] * 4 + ["B"] * 4,
        sorted(HOURS)[:4] + [10 * t for t in sorted(HOURS)[4:]],
        ["F"] * 8,
    )
    with pytest.warns(ol.DataWarning, match=r"'Nimike' .* their lives differ.*--where.*--by"):
        read(content)
    assert read(content, where={"nimike": 7}).times.tolist() == sorted(HOURS)[:4]
    assert read(content.replace("B,", "b,", 1), where={"Nimike": "B"}).failures == 4
    assert read(content, where={1: ["007", "b"]}).failures == 8
    with pytest.raises(ValueError, match="asks for 'C', but the column 'Nimike' has '007' in 4"):
        read(content, where={"Nimike": "C"})


def test_rows_that_are_left_out_need_not_be_good(read):
    content = "Part,Hours,Cause\n7,5,leak\n07,9,wear\n07,11,\n8,soon,leak\n"
    data = read(content, where={"Part": "07"}, failed_value=["leak", "wear"])
    assert (data.times.tolist(), data.failed.tolist()) == ([9, 11], [True, False])


def test_failure_codes_that_look_wrong(read):
    content = "Hours,Cause\n5,Bearing\n6,Bearings\n7,Moved\n"
    with pytest.warns(ol.DataWarning, match=r"'bearings' .* was taken as a survivor"):
        assert read(content, failed_value="Bearing").failures == 1
    with pytest.warns(ol.DataWarning, match="has no 'seal'"):
        assert read(content, failed_value=["Bearing", "Bearings", "Seal"]).failures == 2
    with pytest.raises(ValueError, match="has 'Bearing' in 1 row"):
        read(content, status="Cause", failed_value="Seal")


INSPECTIONS = "5,40,0\n10,50,4\n20,30,7\n"


def records(data):
    return list(zip(data.times, data.upper, data.counts, strict=True))


def test_units_that_are_inspected_once(read):
    expected = [(0, 5, 0), (5, INF, 40), (0, 10, 4), (10, INF, 46), (0, 20, 7), (20, INF, 23)]
    assert records(read("Age,Units tested,Number cracked\n" + INSPECTIONS)) == expected
    for header in "Age,n,failures", "Age,tarkastettu,viallisia":
        with pytest.warns(ol.DataWarning):
            read(f"{header}\n{INSPECTIONS}")
        assert records(read(f"{header}\n{INSPECTIONS}", inspected=2, count=3)) == expected
    with pytest.warns(ol.DataWarning, match="same units were followed"):
        read("Age,Inspected,Failed\n5,40,3\n10,37,4\n20,33,7\n")
    with pytest.raises(ValueError, match="row 3, column 'b': 9 is more than the units"):
        read("Age,a,b\n5,4,1\n7,8,9\n", inspected="a", count="b")


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        ("Hours,At risk,Failures\n5,50,2\n10,48,3\n15,45,6\n", {}),
        ("Hours,Failures,Survivors\n5,2,48\n10,3,45\n15,6,39\n", {}),
        ("Hours,Failed,Surviving\n5,2,48\n10,3,45\n15,6,39\n", {}),
        ("Hours,Failed,Still running\n5,2,0\n10,3,0\n15,6,39\n", {"count": "Failed"}),
        ("Hours,Status,Pcs\n15,S,39\n5,F,2\n15,F,6\n10,F,3\n", {}),
    ],
)
def test_units_that_are_followed_from_row_to_row(read, content, keywords):
    found = sorted(record for record in records(read(content, **keywords)) if record[2])
    assert found == [(5, 5, 2), (10, 10, 3), (15, 15, 6), (15, INF, 39)]


def test_numbers_of_failures_that_are_no_counts(read):
    assert read("Failure number,TBF (h)\n1,1210\n2,3480\n3,2150\n4,5020\n").failures == 4
    with pytest.raises(ValueError, match="running totals"):
        read("Hours,Cumulative failures\n500,2\n1000,5\n1500,11\n")


def test_naming_the_later_of_two_readings_is_not_enough(read):
    content = table("Previous change (h),Failure (h),Status", FITTED, REMOVED, STATUS)
    with pytest.warns(ol.DataWarning, match="'Previous change .*--installed"):
        read(content, time=2)
    assert is_the_sample(read(content, time=2, installed=1))


def test_a_section_of_survivors(read):
    with pytest.warns(ol.DataWarning) as caught:
        read("Unit,Hours\nFailed units\nP1,5\nP2,9\nStill running\nP3,7\n")
    assert "also those under 'Still running'" in str(caught[-1].message)


def test_meters_that_give_no_life(read):
    with pytest.raises(ValueError, match="row 3, column 'Hours off': 5 is less than the reading"):
        read("Hours on,Hours off\n1,9\n7,5\n")
    with pytest.raises(ValueError, match="put in the meter's reading now"):
        read("Hours on,Hours off,Status\n1,9,F\n7,,S\n2,8,F\n")
    with pytest.raises(ValueError, match="may be a meter's readings, or a unit's own ages"):
        read("Age at installation,Age at removal\n1,9\n7,15\n")


def test_a_data_warning_is_a_user_warning_that_points_at_the_caller(tmp_path):
    (tmp_path / "a.csv").write_text(with_status("Tila", "rikki", "ehjä"), "utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ol.read_life_data(tmp_path / "a.csv")
    assert [(issubclass(w.category, UserWarning), w.filename) for w in caught] == [(True, __file__)]


@pytest.mark.parametrize("line", ["fit {}", "catalog {}"])
def test_a_heading_as_long_as_a_book(run, tmp_path, line):
    """Patterns that took the square of its length would not end."""
    long = "x" * 200_000
    rows = [f"{hours},{hours % 2},2,9,0.9,{hours}" for hours in (5, 8, 13, 6)]
    header = f"{long}\nMission (h),Status {long},Shape,Scale,Target,{long}"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    status, _, err = run(line.format(f"'{tmp_path / 'a.csv'}'"))
    assert (status, "outlast: warning" in err) == (0, True)
