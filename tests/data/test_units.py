import pytest

import outlast as ol
from outlast._data.units import unit_in_heading


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Hours to failure", "hours"),
        ("Hour(s)", "hours"),
        ("Time (s)", "seconds"),
        ("age_d", "days"),
        ("AgeInDays", "days"),
        ("Durée [années]", "years"),
        ("Cycles (N)", "cycles"),
        ("Life (1000 km)", "1,000 km"),
        ("Hours (x1000)", "1,000 hours"),
        ("Life (10^6 cycles)", "1,000,000 cycles"),
        ("Run time (hh:mm)", "hours"),
        ("Strength [N/mm²]", "MPa"),
        ("Run time (h:min)", "hours"),
        ("Days in service (24 h operation)", "days"),
        ("Min life", "None"),
        ("Time to an event", "None"),
        ("Usage (h/day)", "None"),
        ("Length (m)", "None"),
        ("Status (S=running)", "None"),
    ],
)
def test_units_in_headings(heading, unit):
    assert str(unit_in_heading(heading)) == unit


@pytest.mark.parametrize(
    ("content", "unit", "times"),
    [
        ("Age (days)\n2\n3\n", None, [2, 3]),
        ("Age (days)\n2\n3\n", "hours", [48, 72]),
        ("Age\n2\n3\n", "hours", [2, 3]),
        ("Age (days)\n2\n36 h\n1 week\n", None, [2, 1.5, 7]),
        ("Age\n1 year\n6 months\n3 months\n", None, [12, 6, 3]),
        ("Age\n1 year\n100\n3 months\n", "h", [8760, 100, 2190]),
        ("Age,Unité\n2,jours\n5,heures\n", "h", [48, 5]),
        ("Unit,Age\n,weeks\nA1,2\nA2,3\n", "days", [14, 21]),
        ("Time (min)\n12:30\n7:15\n", None, [12.5, 7.25]),
        ("Hours (x1000)\n2\n3\n", "hours", [2000, 3000]),
        ("Strength (GPa)\n2.5\n3100 MPa\n", "MPa", [2500, 3100]),
        ("All ages in days\n\nAge\n2\n3\n", "h", [48, 72]),
        ("Load (kgf)\n10\n20\n", "N", [98.0665, 196.133]),
        ("Miles\n1000\n2000\n", "km", [1609.344, 3218.688]),
    ],
)
def test_times_are_converted(read, content, unit, times):
    assert read(content, unit=unit).times.tolist() == pytest.approx(times, rel=1e-15)


def test_every_column_of_times_is_converted(read):
    data = read("Entry,Lower (days),Upper (days)\n1,2,3\n0,5,48 days\n", unit="hours")
    assert [x.tolist() for x in (data.entry, data.times, data.upper)] == [
        [24, 0],
        [48, 120],
        [72, 1152],
    ]
    assert read("Entry (weeks),Age (days)\n1,9\n0,4\n").entry.tolist() == [7, 0]


@pytest.mark.parametrize(
    ("content", "unit", "message"),
    [
        ("Cycles\n2\n3\n", "hours", "row 2, column 'Cycles': cycles cannot be converted to hours"),
        ("Age\n2 h\n4 h\n3 km\n", None, "row 4, column 'Age': km cannot be converted to hours"),
        ("Age\n2 h\n5\n3 days\n", None, "row 3, column 'Age': the number has no unit.*--unit"),
        ("Age,UoM\n" + "2,h\n" * 4 + "3,shifts\n", None, "'shifts' cannot be converted to hours"),
        ("Life (Mrev)\n2\n3\n", "revs", "'Mrev' cannot be converted to revolutions; write it"),
        ("Time (dd:hh)\n2:04\n3:10\n", None, "written as dd:hh, which is not read"),
        ("Age\n2\n3\n", "furlongs", "unit .* must be one of .*hours"),
    ],
)
def test_what_cannot_be_converted_is_refused(read, content, unit, message):
    with pytest.raises(ValueError, match=message):
        read(content, unit=unit)


def test_a_bare_number_among_those_of_one_unit(read):
    with pytest.warns(ol.DataWarning, match=r"so it was taken in weeks.*--unit"):
        assert read("Age\n1200\n52 weeks\n").times.tolist() == [1200, 52]
