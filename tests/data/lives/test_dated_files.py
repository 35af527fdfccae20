import datetime
import io
import json
import random
import sys

import numpy as np
import pytest

import outlast as ol

START, END = datetime.date(2020, 1, 1), datetime.date(2024, 6, 30)


def _units():
    """Each unit's pump, installation, removal (None in service) and reason."""
    rng = random.Random(5)
    for pump in range(1, 7):
        day = START + datetime.timedelta(rng.randrange(60))
        while True:
            life = 1 + int(rng.weibullvariate(400, 2))
            end = day + datetime.timedelta(min(life, 500))
            if end > END:
                yield f"Pump {pump}", day, None, ""
                break
            yield f"Pump {pump}", day, end, "Failed" if life <= 500 else "Preventive"
            day = end


UNITS = list(_units())
LIVES = [((end or END) - start).days for _, start, end, _ in UNITS]
TRUE = sorted(zip(LIVES, [reason == "Failed" for *_, reason in UNITS], strict=True))
FAILURES = sum(failed for _, failed in TRUE)


def services(form="%Y-%m-%d", separator=",", **extra):
    rows = [["Machine", "Installed", "Removed", "Reason", *extra]]
    for k, (pump, start, end, reason) in enumerate(UNITS):
        dates = [day.strftime(form) if day else "" for day in (start, end)]
        rows.append([pump, *dates, reason, *(str(cells[k]) for cells in extra.values())])
    return "\n".join(separator.join(row) for row in rows)


def replacements():
    rows, reason = ["WO,Date,Machine,Reason,Site,Technician"], ""
    for k, (pump, start, _, ending) in enumerate(UNITS):
        site = "East" if pump < "Pump 4" else "West"
        rows.append(f"{700100 + k},{start:%d.%m.%Y},{pump},{reason or 'Installed'},{site},T{k % 2}")
        reason = ending
    return "\n".join(rows)


def lives(data):
    return sorted(zip(data.times.tolist(), data.failed.tolist(), strict=True))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "log.csv").write_text(content, encoding="utf-8")
        return tmp_path / "log.csv"

    return save


@pytest.mark.parametrize(
    "content",
    [
        services(),
        services("%d/%m/%Y", ";"),
        services('"%b %d, %Y"'),
        services("%d %B %Y", "\t"),
        services("%Y%m%d"),
        "Pump history\nExported,2024-06-30\n\n" + services("%m/%d/%y"),
        services(Cost=[100 + 37 * k % 91 for k in range(len(UNITS))]),
        replacements(),
    ],
    ids=["iso", "day first", "quoted", "names", "compact", "titled", "costs", "replacements"],
)
def test_lives_are_the_differences_of_the_dates(saved, content):
    assert lives(ol.read_life_data(saved(content), as_of=END)) == TRUE


def test_dates_alone_are_enough(saved):
    content = "Installed,Removed\n2024-01-01,2024-01-31\n2024-01-11,2024-03-01\n2024-02-01,"
    assert lives(ol.read_life_data(saved(content))) == [(29, False), (30, True), (50, True)]
    assert ol.read_life_data(saved(content), unit="hours").times.max() == 1200


def test_a_frame_of_dates():
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(services()), parse_dates=["Installed", "Removed"])
    found = ol.read_life_data(frame)
    last = max(end for _, _, end, _ in UNITS if end)
    assert found == ol.read_life_data(frame, as_of=last)
    assert lives(ol.read_life_data(frame, as_of=END)) == TRUE


@pytest.mark.filterwarnings("ignore::outlast.DataWarning")
@pytest.mark.parametrize("heading", ["Hours", "Standtid"])
def test_stated_lives_go_before_dates(saved, heading):
    hours = [17 * life for life in LIVES]
    path = saved(services(**{heading: hours}))
    assert ol.read_life_data(path, failed_value="Failed").times.tolist() == hours
    assert np.sort(ol.read_life_data(path, time="none").times)[-1] == 500
    with pytest.raises(ValueError, match=r"--as-of.*--time"):
        ol.read_life_data(path, time=heading, as_of=END)


def test_a_meter_is_not_taken_for_serial_numbers_of_days(saved, run):
    rows = "\n44000,44100\n44050,44300\n44020,44400"
    for headings, unit in ("Installed,Removed", None), ("Install date,Removal date", "days"):
        found = json.loads(run(f"fit '{saved(headings + rows)}' --json")[1])
        assert (found["failures"], found["unit"]) == (3, unit)


def test_the_month_of_a_date_is_no_life(saved):
    path = saved(services(Month=[start.month for _, start, _, _ in UNITS]))
    assert max(ol.read_life_data(path).times) == 500


def test_the_hours_of_a_job_draw_a_warning(saved):
    rows = [f"{start},{pump},{1.5 + k % 7}" for k, (pump, start, _, _) in enumerate(UNITS)]
    with pytest.warns(ol.DataWarning) as caught:
        ol.read_life_data(saved("\n".join(["Date,Machine,Hours", *rows])))
    assert any("far shorter" in str(each.message) for each in caught)


def test_the_order_of_day_and_month_is_asked_for(saved, run):
    path = saved("Installed,Removed\n01/02/2023,01/03/2023\n01/02/2023,02/04/2023\n01/02/2023,")
    status, _, err = run(f"fit '{path}'")
    assert (status, "--dayfirst" in err, "--monthfirst" in err) == (2, True, True)
    assert ol.read_life_data(path, dayfirst=True).times.tolist() == [28, 60, 60]
    assert "1 to 33 days" in run(f"fit '{path}' --monthfirst")[1]


def test_fit_says_that_it_read_dates(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(services().encode())))
    found = json.loads(run("fit - --json")[1])
    assert (found["failures"], found["unit"]) == (FAILURES, "days")
    assert "from the dates" in found["assumed"][0]


def test_parts_are_not_pooled_in_silence(saved, run):
    path = saved(services(Part=["Seal" if pump < "Pump 3" else "Belt" for pump, *_ in UNITS]))
    with pytest.warns(ol.DataWarning, match="'Part' names 2 parts"):
        assert lives(ol.read_life_data(path, as_of=END)) == TRUE
    found = json.loads(run(f"fit '{path}' --by Part --as-of {END} --json")[1])
    seals = ol.read_life_data(path, where={"Part": "Seal"}, as_of=END)
    assert found["groups"]["Seal"]["distribution"] == repr(ol.fit(seals).distribution)
    assert not any("pooled" in text for text in found["warnings"])


def test_groups_must_divide_the_positions(saved, run):
    line = f"fit '{saved(replacements())}' --as-of {END} --json --by"
    groups = json.loads(run(f"{line} Site")[1])["groups"]
    east = sum(pump < "Pump 4" and reason == "Failed" for pump, _, _, reason in UNITS)
    assert [groups[site]["failures"] for site in ("East", "West")] == [east, FAILURES - east]
    assert "one value at each position" in run(f"{line} Technician")[2]


@pytest.mark.parametrize(
    "command",
    ["spares --mission '1 year' --reliability 0.9", "stock --lead-time '6 weeks' --fill-rate 0.9"],
)
def test_planned_removals_take_spares_too(saved, run, command):
    line = f"{command} --data '{saved(services())}' --family exponential --json"
    said = " ".join(json.loads(run(line)[1])["warnings"])
    planned = sum(reason == "Preventive" for *_, reason in UNITS)
    assert f"{planned} removals without a failure" in said
    assert "outlast plan" in said
    saved(services().replace("Preventive", "Failed"))
    assert "outlast plan" not in " ".join(json.loads(run(line)[1])["warnings"])


def test_dates_that_go_before_a_downtime_draw_a_warning_until_one_is_chosen(tmp_path):
    path = tmp_path / "log.csv"
    rows = [f"2024-0{month}-13,{'AB'[month % 2]},{month}.5" for month in range(1, 7)]
    path.write_text("\n".join(["Date,Machine,Downtime (h)", *rows]))
    with pytest.warns(ol.DataWarning, match="not taken from 'Downtime"):
        assert ol.read_life_data(path).failures == 4
    assert ol.read_life_data(path, time="none").failures == 4
    assert ol.read_life_data(path, time="Downtime (h)", ignore="Machine").times.max() == 6.5
