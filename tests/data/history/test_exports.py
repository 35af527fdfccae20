"""Logs as different systems export them, against the history that was simulated."""

import numpy as np
import pytest
import simulated_logs as logs

import outlast as ol
from outlast._data.history.history import observation_of
from outlast._data.history.reader import read_history_file
from outlast._data.sheets.options import Options

SERVICES = logs.simulate(1)
ALL_LIVES = logs.truth(SERVICES, has_first_lives=True)
LATER_LIVES = logs.truth(SERVICES, has_first_lives=False)


def test_sap_orders_need_only_the_meaning_of_their_codes(tmp_path):
    path = logs.write_csv(tmp_path / "log", logs.sap(SERVICES), "\t", "utf-16")
    with pytest.raises(ValueError, match=r"'Order Type' has 'PM01' in .* failed_value"):
        ol.read_history(path)
    found = read_history_file(path, Options(), failed_value="PM01")
    assert logs.summary(found.histories) == LATER_LIVES
    assert not found.reading.warnings
    assert found.reading.columns["position"] == "Functional Location"
    assert "those of 'Actual finish date', and not of 'Created on'" in found.reading.assumed[0]


def test_maximo_work_orders(tmp_path):
    path = logs.write_csv(tmp_path / "log", logs.maximo(SERVICES))
    found = logs.summary(ol.read_history(path))
    for part, lists in LATER_LIVES.items():
        for times, expected in zip(found[part], lists, strict=True):
            assert times == pytest.approx(expected, abs=1e-9)


def test_a_report_of_rotables(tmp_path):
    path = logs.write_csv(tmp_path / "log", logs.rotables(SERVICES))
    assert logs.summary(ol.read_history(path)) == ALL_LIVES


def test_a_german_export(tmp_path):
    path = logs.write_csv(tmp_path / "log", logs.german(SERVICES), ";", "utf-8-sig")
    assert logs.summary(ol.read_history(path)) == ALL_LIVES


def test_a_workbook_with_a_sheet_for_each_machine(tmp_path):
    pytest.importorskip("openpyxl")
    path = logs.write_workbook(tmp_path / "log.xlsx", logs.by_hand(SERVICES))
    found = read_history_file(path, Options())
    assert logs.summary(found.histories) == LATER_LIVES
    assert not found.reading.warnings
    skipped = [text.split("'")[1] for text in found.reading.assumed if "skipped" in text]
    assert skipped == ["Legend", "Totals"]
    one = ol.read_history(path, sheet="P-102", as_of=logs.END)
    assert one == ol.read_history(path, where={"sheet": "P-102"}, as_of=logs.END)
    assert observation_of(one["004711"]).positions == 2


def test_a_workbook_with_a_sheet_for_each_year(tmp_path):
    pytest.importorskip("openpyxl")
    sheets = {}
    for one in logs.removals(SERVICES):
        rows = sheets.setdefault(str(one.removed.year), [["Date", "Tag", "Pos", "Part", "Failed"]])
        rows.append([one.removed, one.machine, one.slot, one.part, "yes" if one.failed else "no"])
    path = logs.write_workbook(tmp_path / "log.xlsx", sheets)
    assert logs.summary(ol.read_history(path)) == LATER_LIVES


def test_a_workbook_with_a_sheet_for_each_part(tmp_path):
    pytest.importorskip("openpyxl")
    sheets = {part: [["Date", "Machine", "Slot", "Scheduled"]] for part in logs.PARTS}
    for one in logs.removals(SERVICES):
        sheets[one.part].append([one.removed, one.machine, one.slot, "N" if one.failed else "Y"])
    path = logs.write_workbook(tmp_path / "log.xlsx", sheets)
    with pytest.warns(ol.DataWarning, match="If each sheet is a part"):
        ol.read_history(path)
    assert logs.summary(ol.read_history(path, part="sheet")) == LATER_LIVES


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    fields = zip(logs.Service._fields, zip(*SERVICES, strict=True), strict=True)
    frame = pytest.importorskip(library).DataFrame({name: list(cells) for name, cells in fields})
    with pytest.warns(ol.DataWarning, match="has failed but has no date of removal"):
        ol.read_history(frame)
    columns = {name: frame[name] for name in frame.columns}
    columns["failed"] = [bool(one.failed and one.removed) for one in SERVICES]
    assert logs.summary(ol.read_history(type(frame)(columns))) == ALL_LIVES


HEADINGS = {
    "part": ["Part", "PART_NO", "Material", "Artikelnummer", "Pièce", "Repuesto", "Component"],
    "machine": ["Machine", "Asset ID", "Equipment No.", "Anlage", "Équipement", "Vehicle"],
    "slot": ["Position", "Slot", "Einbauplatz", "Emplacement", "Posición"],
    "installed": ["Installed", "InstallDate", "Start date", "Eingebaut am", "Date de pose", "From"],
    "removed": ["Removed", "removal_date", "End date", "Ausgebaut am", "Date de dépose", "To"],
    "date": ["Date", "Replaced on", "Datum", "Completed", "Fecha", "Posting Date"],
    "reason": ["Reason", "Removal type", "Grund", "Motif", "Cause of removal", "Xyz"],
    "order": ["Work order", "WO #", "Auftrag", "ID", "Serial No"],
}
REASONS = [("Failure", "Planned"), ("Ausfall", "Wartung"), ("Panne", "Préventif"), ("U", "S")]
FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%b %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00Z"]


@pytest.mark.parametrize("seed", range(60))
def test_a_log_in_any_dress(tmp_path, seed):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    services, has_lives = logs.simulate(seed, machines=1 + seed % 3), bool(seed % 2)
    form, reasons = pick(FORMATS), pick(REASONS)
    cells = {
        "part": lambda one: one.part,
        "machine": lambda one: one.machine,
        "slot": lambda one: one.slot,
        "reason": lambda one: reasons[not one.failed] if one.removed else "",
        "order": lambda one: 700_000 + 7 * one.serial,
        "removed" if has_lives else "date": lambda one: one.removed and f"{one.removed:{form}}",
    }
    if has_lives:
        cells["installed"] = lambda one: f"{one.installed:{form}}"
    fields = rng.permutation(list(cells)).tolist()
    listed = services if has_lives else logs.removals(services)
    rows = [[cells[field](listed[k]) for field in fields] for k in rng.permutation(len(listed))]
    header = [pick(HEADINGS[field]) for field in fields]
    rows.insert(pick([0, 20]), pick([[], header, [""] * len(header)]))
    rows = [*pick([[], [["Maintenance log"], []]]), header, *rows]
    path = logs.write_csv(tmp_path / "log", rows, pick(",;\t|"), pick(["utf-8", "utf-16"]))
    assert logs.summary(ol.read_history(path)) == logs.truth(services, has_first_lives=has_lives)
