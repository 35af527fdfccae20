"""What each kind of row in a log comes to, in logs that are short enough to work out by hand."""

import datetime
import pickle

import pytest
import simulated_logs as logs

import outlast as ol
from outlast._data.history.history import observation_of
from outlast._data.history.reason_words import Event, event_of

REPLACEMENTS = """Date,Position,Part,Reason
2024-01-01,A,Seal,Failure
2024-01-11,A,Seal,Failure
2024-01-31,A,Seal,Planned
2024-01-06,B,Seal,Failure
2024-02-10,B,Seal,Failure
"""
SERVICES = """Part,Position,Installed,Removed,Reason
Seal,A,2024-01-01,2024-01-11,Failure
Seal,A,2024-01-11,2024-01-31,Planned
Seal,A,2024-01-31,,
Seal,B,2024-01-06,2024-02-10,Failure
Seal,B,2024-02-10,,
"""
SEAL = {"Seal": ([10, 35], [20], [0, 10])}


@pytest.fixture
def histories(tmp_path):
    def read(text, **keywords):
        (tmp_path / "log").write_text(text, "utf-8")
        return ol.read_history(tmp_path / "log", **keywords)

    return read


@pytest.fixture
def read(histories):
    return lambda text, **keywords: logs.summary(histories(text, **keywords))


@pytest.mark.parametrize("text", [REPLACEMENTS, SERVICES], ids=["replacements", "services"])
def test_both_layouts(read, text):
    assert read(text) == SEAL
    assert read(text, unit="hours") == {"Seal": ([240, 840], [480], [0, 240])}
    assert read(text, status="none") == {"Seal": ([10, 20, 35], [], [0, 10])}
    assert read(text, failed_value="Planned") == {"Seal": ([20], [10, 35], [0, 10])}
    assert read(text, part="none") == {"all": SEAL["Seal"]}
    assert read(text, where={"Position": "A"}) == {"Seal": ([10], [20], [10])}
    assert read(text, as_of="2024-02-20") == {"Seal": ([10, 35], [20], [10, 20])}
    assert read(text, as_of=datetime.date(2024, 1, 21)) == {"Seal": ([10], [], [10, 15])}


@pytest.mark.parametrize(
    ("text", "row", "message"),
    [
        (REPLACEMENTS, "2024-01-11,A,Seal,Failure", "duplicate"),
        (REPLACEMENTS, ",A,Seal,Failure", "no date"),
        (REPLACEMENTS, "2024-02-31,A,Seal,Failure", "no date"),
        (REPLACEMENTS, "2024-01-20,,Seal,Failure", "no position"),
        (REPLACEMENTS, "2024-01-20,A,,Failure", "no part"),
        (REPLACEMENTS, "2024-01-20,A,Seal,Inspection", "no replacement"),
        (REPLACEMENTS, "2024-01-31,A,Seal,Leak", "a life of 0"),
        (REPLACEMENTS, "2042-01-20,A,Seal,Failure", "long after all others"),
        (REPLACEMENTS, "1924-01-20,A,Seal,Failure", "long before all others"),
        (SERVICES, "Seal,B,2024-02-10,,", "duplicate"),
        (SERVICES, "Seal,C,2024-02-01,2024-01-20,Failure", "before the installation"),
        (SERVICES, "Seal,C,,,", "no date"),
        (SERVICES, "Seal,C,,2024-01-20,Failure", "not as a life"),
        (SERVICES, "Seal,C,2024-01-20,unknown,Failure", "no date"),
        (SERVICES, "Seal,C,2024-01-20,,Failure", "no date of removal"),
        (SERVICES, "Seal,C,2024-01-20,2024-01-20,Failure", "a life of 0"),
    ],
    ids=lambda value: value[:36].split("\n")[0],
)
def test_a_bad_row_is_named_and_changes_no_life(read, text, row, message):
    with pytest.warns(ol.DataWarning, match=message) as caught:
        assert read(text + row) == SEAL
    assert len(caught) == 1
    assert "1 row (row 7)" in str(caught[0].message)


def test_overlaps(read):
    with pytest.warns(ol.DataWarning, match=r"overlap .* \(rows 5, 7\)"):
        found = read(SERVICES + "Seal,B,2024-01-20,2024-01-25,Failure")
    assert found == {"Seal": ([5, 10, 35], [20], [0, 10])}
    with pytest.warns(ol.DataWarning, match=r"overlaps a later one .* \(row 4\)"):
        assert read(SERVICES + "Seal,A,2024-02-03,,") == {"Seal": ([10, 35], [3, 20], [0, 7])}


def test_like_units_may_share_their_dates(read):
    text = "Installed,Removed\n" + "2024-01-01,\n" * 3 + "2024-01-01,2024-01-21\n"
    assert read(text) == {"all": ([20], [], [20, 20, 20])}


def test_an_end_on_the_day_of_the_export_is_no_removal(read):
    text = SERVICES.replace(",,\n", ",2024-02-20,In service\n")
    assert read(text) == {"Seal": ([10, 35], [20], [10, 20])}


def test_a_first_installation_starts_a_life_and_takes_no_spare(histories):
    found = histories(REPLACEMENTS + "2023-12-30,A,Seal,Installed\n2024-02-01,C,Seal,Installed")
    assert logs.summary(found) == {"Seal": ([2, 10, 35], [20], [0, 9, 10])}
    observation = observation_of(found["Seal"])
    assert observation.removed_ago.tolist() == [0, 10, 30, 35, 40]
    assert (observation.positions, observation.unaged_removals, observation.span) == (3, 1, 42)


def test_removals_and_installations_in_rows_of_their_own(read):
    text = """Date,Position,Action,Reason
2024-01-01,A,Install,
2024-01-11,A,Install,
2024-01-11,A,Remove,Failure
2024-01-21,A,Remove,Planned
2024-01-24,A,Install,
2024-01-01,B,Install,
2024-01-31,B,Remove,Failure
"""
    assert read(text) == {"all": ([10, 30], [10], [7])}


def test_an_action_beside_the_reason(read):
    text = REPLACEMENTS.replace("\n", ",Replace\n").replace("Reason,Replace", "Reason,Action")
    with pytest.warns(ol.DataWarning, match="no replacement"):
        assert read(text + "2024-01-20,A,Seal,Planned,Lubricate") == SEAL


def test_a_quantity_is_that_many_units(read):
    text = REPLACEMENTS.replace("\n", ",1\n").replace("Reason,1", "Reason,Qty")
    text += "2024-01-01,C,Seal,Failure,2\n2024-01-08,C,Seal,Failure,2\n"
    with pytest.warns(ol.DataWarning, match=r"above 1 in 2 rows \(rows 7, 8\)"):
        assert read(text) == {"Seal": ([7, 7, 10, 35], [20], [0, 10, 33, 33])}
    assert read(text, count="none") == {"Seal": ([7, 10, 35], [20], [0, 10, 33])}


def test_names_of_parts(read):
    with pytest.warns(ol.DataWarning, match="'SEAL' is 'Seal'"):
        assert read(REPLACEMENTS.replace("Seal", " SEAL", 1)) == SEAL
    assert read(REPLACEMENTS + "2024-01-20,A,007,Failure") == SEAL | {"007": ([], [], [21])}


def test_unknown_reasons_are_not_guessed_in_silence(read):
    text = REPLACEMENTS.replace("Failure", "Gremlins", 2)
    with pytest.warns(ol.DataWarning, match="'Gremlins' in 2 rows; taken as failures"):
        assert read(text) == SEAL
    assert read(text, failed_value=["Gremlins", "Failure"]) == SEAL


def test_columns_under_unknown_headings(read):
    text = REPLACEMENTS.replace("Date,Position,Part,Reason", "Kiedy,Gdzie,Co,Czemu")
    with pytest.raises(ValueError, match="no column says where"):
        read(text)
    assert read(text, position="Gdzie", part=3) == SEAL
    with pytest.warns(ol.DataWarning, match="'Co' was not used.* part"):
        read(text + "2024-01-20,A,Belt,Failure", position="Gdzie")


def test_an_export_of_only_the_closed_records(read):
    with pytest.warns(ol.DataWarning, match="only the closed records"):
        read("".join(line for line in SERVICES.splitlines(True) if ",," not in line))


def test_a_machine_that_was_retired(tmp_path):
    services = [
        one
        for one in logs.removals(logs.simulate(2))
        if one.machine != "P-102" or one.removed.year < 2022
    ]
    with pytest.warns(ol.DataWarning, match="records stop long before"):
        found = ol.read_history(logs.write_csv(tmp_path / "log", logs.maximo(services)))
    assert [observation_of(history).silent_units for history in found.values()] == [2, 2, 2]


def test_an_export_that_leaves_out_early_removals(tmp_path):
    services = [one for one in logs.simulate(3, 20) if (one.removed or logs.END).year > 2022]
    with pytest.warns(ol.DataWarning, match="leaves out earlier removals"):
        ol.read_history(logs.write_csv(tmp_path / "log", logs.rotables(services)))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"unit": "km"}, "unit must be a unit of time"),
        ({"as_of": "soon"}, "as_of must be a date"),
        ({"as_of": "2020-01-01"}, "no row is left"),
        ({"date": "Installed", "removed": "Removed"}, "but not both"),
        ({"position": ["Position", "Slot"]}, "the columns are 'Part'"),
    ],
)
def test_bad_arguments(read, keywords, message):
    with pytest.raises(ValueError, match=message):
        read(SERVICES, **keywords)


@pytest.mark.parametrize(
    ("event", "texts"),
    [
        (Event.FAILURE, "Seal leaking, not planned, ungeplant, Avería, UNSCHED, bearing failure"),
        (Event.OTHER_REMOVAL, "No fault found, cannibalised, life limit, kein Fehler, not failed"),
        (Event.NO_REPLACEMENT, "Lubrication, planned inspection, Inspektion, not replaced"),
        (Event.INSTALLATION, "First installation, Erstausrüstung, commissioning"),
        (Event.UNKNOWN, "C, complete, leak check, PM - found worn, no leak, other"),
    ],
)
def test_reasons(event, texts):
    assert {text: event_of(text) for text in texts.split(", ") if event_of(text) != event} == {}


def test_a_history_is_a_value(histories):
    history = histories(REPLACEMENTS)["Seal"]
    saved = pickle.dumps(history)
    copy = pickle.loads(saved)
    assert copy == history
    assert hash(copy) == hash(history)
    assert observation_of(copy).unaged_removals == 2
    assert b"_data" not in saved
    with pytest.raises(AttributeError, match="immutable"):
        history.ages = []
    with pytest.raises(ValueError, match="read-only"):
        copy.ages[0] = 1
    with pytest.raises(ValueError, match="ages must be"):
        ol.History([1], ages=[-1])


@pytest.mark.parametrize(
    "header",
    ["Failed part,Machine,Equipment status,Item,Comments", "Part number,Asset,Part state,Item,Why"],
)
def test_headings_that_could_mislead(read, header):
    text = f"""Date,{header}
2024-01-01,Seal,A,Up,1,failed
2024-01-11,Seal,A,Down,2,planned
2024-01-31,Seal,A,Up,3,failed
"""
    assert read(text) == {"Seal": ([20], [10], [0])}


def test_a_description_tells_an_inspection_from_a_replacement(read):
    days = [datetime.date(2024, 1, 1) + datetime.timedelta(5 * k) for k in range(41)]
    rows = [f"{day},A,{('Replace', 'Inspect')[k % 2]} seal {k}" for k, day in enumerate(days)]
    with pytest.warns(ol.DataWarning, match="no replacement.* in 20 rows"):
        assert read("\n".join(["Date,Asset,Description", *rows])) == {"all": ([10] * 20, [], [0])}


def test_a_log_in_which_nothing_was_removed(read):
    text = "Installed,Removed\n2024-01-01,in service\n2024-01-11,in service\n"
    assert read(text) == {"all": ([], [], [0, 10])}


def test_a_log_without_a_header(read):
    text = REPLACEMENTS.partition("\n")[2]
    assert read(text, position=2, part=3) == SEAL
