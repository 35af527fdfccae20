import json
import math
import pickle
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import outlast as ol

V1 = Path(__file__).parent / "v1"  # never to be written again: users hold such files
PUMPS = ol.ColdStandby(ol.Weibull(2.2, 12000), operating=4, spares=6)
GOOD = (V1 / "jump.table").read_bytes()


def test_version_1_with_a_jump():
    table, t = ol.load_table(V1 / "jump.table"), np.geomspace(1e-19, 140, 500)
    np.testing.assert_allclose(table.cdf(t), 0.75 * stats.gamma.cdf(t, 3) + 0.25 * (t >= 2), 1e-9)
    np.testing.assert_allclose(table.sf(t), 0.75 * stats.gamma.sf(t, 3) + 0.25 * (t < 2), 1e-9)
    assert table.mean() == pytest.approx(2.75, rel=1e-9)
    assert table.description.startswith("Mixture(components=[ColdStandby(")


def test_version_1_with_a_tree():
    table, t = ol.load_table(V1 / "closed-form.table"), np.geomspace(1e-29, 99, 500)
    cdf = -0.75 * np.expm1(3 * np.log1p(-0.25 * np.expm1(-t) ** 2)) + 0.25 * (t >= 2)
    np.testing.assert_allclose(table.cdf(t), cdf, 1e-9)
    assert table.mean() == math.inf


def test_version_1_with_a_periodic_term():
    table, t = ol.load_table(V1 / "pair.table"), np.geomspace(1, 1e7, 500)
    times = {"inspection": 100, "maintenance": ol.Exponential(8)}
    pair = ol.RepairablePair(ol.Exponential(1e4), ol.Exponential(5), **times)
    with warnings.catch_warnings(action="ignore"):  # it was made coarse, to be small
        np.testing.assert_allclose(table.cdf(t), pair.cdf(t), 1e-7)
        np.testing.assert_allclose(table.sf(t), pair.sf(t), 1e-7)
    assert table.var() == pytest.approx(pair.var(), rel=1e-9)


def test_the_header_is_as_documented(tmp_path):
    PUMPS.tabulate().save(tmp_path / "a")
    content = (tmp_path / "a").read_bytes()
    header = struct.unpack_from("<8sIIQ", content)
    assert header == (b"\x89OUTLAST", 1, zlib.crc32(content[16:]), len(content))
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


def test_a_loaded_table_needs_its_file_no_more(tmp_path):
    PUMPS.tabulate().save(tmp_path / "a")
    table = ol.load_table(tmp_path / "a")
    assert eval(repr(table), vars(ol)) == table == PUMPS.tabulate()
    (tmp_path / "a").unlink()
    twin = pickle.loads(pickle.dumps(table))
    plants = [ol.ColdStandby(distribution, spares=2).cdf(2e4) for distribution in (twin, PUMPS)]
    assert plants[0] == pytest.approx(plants[1], rel=1e-9, abs=0)


def resealed(content):
    return content[:12] + struct.pack("<I", zlib.crc32(content[16:])) + content[16:]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "cut short"),
        (GOOD[:20], "cut short"),
        (GOOD[:-1], "cut short"),
        (GOOD + b"\n", "altered"),
        (GOOD[:900] + bytes([GOOD[900] ^ 1]) + GOOD[901:], "checksum"),
        (GOOD[:8] + b"\2" + GOOD[9:], "newer"),
        (b"time,status\n", "not an outlast table"),
        (resealed(GOOD[:-8] + struct.pack("<d", math.nan)), "malformed"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_the_reason(tmp_path, content, reason):
    (tmp_path / "bad.table").write_bytes(content)
    with pytest.raises(ValueError, match=f"bad.table: .*{reason}"):
        ol.load_table(tmp_path / "bad.table")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["jump", "closed-form"])
def test_forged_files_are_refused_or_harmless(name):
    generator, opened = np.random.default_rng(0), 0
    for _ in range(150):
        words = np.frombuffer((V1 / f"{name}.table").read_bytes(), "<f8").copy()
        words[generator.integers(3, 200, 2)] = generator.choice([0, -1, 3, 1e308, math.inf], 2)
        try:
            table = ol.Table(resealed(words.tobytes()))
        except ValueError:
            continue
        opened += 1
        assert not (table.cdf([0, 1, 2, 1e300]) > 1).any()
        assert not (table.ppf([0.01, 0.6]) < 0).any()
    assert opened > 10


def test_saving_warns_of_what_c_could_not(tmp_path):
    pair = ol.RepairablePair(ol.Weibull(2, 1), 0.1, inspection=0.5, maintenance=0.01)
    with pytest.warns(ol.AccuracyWarning, match="a part of"):
        ol.WeakestLink(pair, 0.01).tabulate().save(tmp_path / "too-deep")


def test_a_tree_past_the_limit():
    distribution = ol.Mixture([ol.Fixed(1), ol.Never()], [0.5, 0.5])
    for _ in range(31):
        distribution = ol.Series([distribution])
    with pytest.raises(ol.LimitError, match="limit of 32"):
        distribution.tabulate()


@pytest.mark.parametrize(
    ("line", "distribution"),
    [
        (f"'{PUMPS!r}'", PUMPS),
        ("--life 'weibull(2.2, 12000)' --operating 4 --spares 6", PUMPS),
        ("--life 'Fixed(3)'", ol.Fixed(3)),
        (
            "--life 'Gamma(2, 9)' --spares 2 --dormancy 30%",
            ol.WarmStandby(ol.Gamma(2, 9), spares=2, dormancy=0.3),
        ),
        ("--life 'Gamma(2, 9)' --repair 1", ol.RepairablePair(ol.Gamma(2, 9), 1)),
        ("--strength 'Weibull(5, 1)' --fibers 9 --links 4", ol.BundleChain(ol.Weibull(5, 1), 9, 4)),
    ],
)
def test_export(run, tmp_path, line, distribution):
    status, out, err = run(f"export {line} --output '{tmp_path / 'a'}' --json")
    assert (status, err) == (0, "")
    assert json.loads(out)["bytes"] == (tmp_path / "a").stat().st_size
    assert ol.load_table(tmp_path / "a") == distribution.tabulate()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("'Fixed(1)' --links 3", "--links needs --fibers"),
        ("'Fixed(1)' --spares 1 --fibers 2", "different systems"),
        ("'Fixed(1)' --life-limit 3", "--life-limit needs --spares"),
        ("'Fixed(-1)'", "value"),
        ("", "required"),
    ],
)
def test_a_refused_export_leaves_the_old_file(run, tmp_path, line, cause):
    (tmp_path / "a").write_bytes(GOOD)
    status, out, err = run(f"export {line} --output '{tmp_path / 'a'}'")
    assert (status, out, (tmp_path / "a").read_bytes()) == (2, "", GOOD)
    assert cause in err
