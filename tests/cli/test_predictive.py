"""With --data, spares and stock give the answer averaged over the posterior beside the best's."""

import json
import shlex
from pathlib import Path

import pytest
from scipy import stats

import outlast as ol
from outlast._cli import predictive
from outlast._cli.main import _parse

pytestmark = pytest.mark.filterwarnings("ignore:.*far past the data")
FAILURES, RUNNING = [2427, 3013, 3321, 4496, 4726, 5184], [5185] * 34
DATA = ol.LifeData(FAILURES + RUNNING, failed=[True] * 6 + [False] * 34)
HOURS = sum(FAILURES + RUNNING)
SPARES = "spares --operating 20 --mission 9000 --risk 1%"
STOCK = "stock --operating 20 --lead-time 9000 --risk 1%"
CONSTANT = "--data six.csv --family exponential"
COUNT = stats.nbinom(6, HOURS / (HOURS + 20 * 9000))


@pytest.fixture(autouse=True)
def _beside_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, failures in {"six": FAILURES, "one": FAILURES[:1], "none": []}.items():
        rows = [f"{t},Failed" for t in failures] + [f"{t},Running" for t in RUNNING]
        Path(f"{name}.csv").write_text("\n".join(["Hours,Status", *rows]))


@pytest.fixture
def answer(run):
    def of(line):
        status, out, err = run(f"{line} --json")
        assert status == 0, err
        return json.loads(out)

    return of


def close(value):
    return pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize(("command", "more"), [(SPARES, 0), (STOCK, 1)])
def test_a_constant_rate_gives_the_negative_binomial(answer, run, command, more):
    """A failure in a store waits if as many are on order as there are spares: hence one more."""
    found, poisson = answer(f"{command} {CONSTANT}"), stats.poisson(6 * 20 * 9000 / HOURS)
    best, averaged = poisson.isf(0.01), COUNT.isf(0.01)
    assert (found["spares"], found["risk"]) == (best + more, close(poisson.sf(best)))
    expected = {"spares": averaged + more, "risk": close(COUNT.sf(averaged))}
    expected["risk_of_best_estimate"] = close(COUNT.sf(best))
    assert {key: found["predictive"][key] for key in expected} == expected
    out = run(f"{command} {CONSTANT}")[1]
    assert f"needed: {averaged + more:g} with the uncertainty of the fit; the best estimate" in out
    assert f"\n  {averaged + more:g} " in out.partition("<- the best estimate's count")[2]
    assert "because the data hold only 6 failures" in out
    assert "--shape" not in out


def test_a_stock_that_is_rated_has_all_its_figures(answer):
    found = answer(f"stock {CONSTANT} --operating 20 --lead-time 9000 --spares 12")["predictive"]
    assert (found["spares"], found["shortage"]) == (12, close(COUNT.sf(12)))
    assert found["backorders"] == close(COUNT.sf(range(12, 500)).sum())
    assert found.keys() >= {"fill_rate", "on_hand", "mean_wait", "availability"}


@pytest.mark.parametrize(
    ("options", "terms"),
    [
        ("--ages 100 6000 --switch 0.9999", {"ages": [100, 6000], "switch": 0.9999}),
        ("--operating 2 --life-limit 5000", {"operating": 2, "life_limit": 5000}),
    ],
)
def test_the_whole_fleet_reaches_the_average(answer, options, terms):
    found = answer(f"spares --data six.csv --shape 2 --mission 6000 --risk 1% {options}")
    life, averaged = ol.posterior(DATA, shape=2), found["predictive"]
    assert averaged["spares"] == ol.spares_needed(life, **terms, mission=6000, risk=0.01)
    system = ol.ColdStandby(life, **terms, spares=averaged["spares"])
    assert averaged["risk"] == close(system.cdf(6000))


def test_a_risk_far_below_the_target_keeps_its_digits(answer):
    found = answer(f"spares {CONSTANT} --mission 0.001 --risk 10%")
    risk = stats.nbinom(6, HOURS / (HOURS + 0.001)).sf(0)
    assert (found["predictive"]["risk"], found["warnings"]) == (close(risk), [])


def test_the_reasons_are_those_that_hold(run):
    far = run("spares --data six.csv --operating 20 --mission 9000 --risk 1%")[1]
    assert "an age of 9000 hours while the records end at 5185 hours" in far
    assert "the shape may be anywhere from" in far
    assert "(--shape LOW HIGH) or records of older units" in far
    near = run("spares --data six.csv --shape 2 --operating 200 --mission 4000 --risk 1%")[1]
    assert "because the data hold only 6 failures.\n  More records could" in near
    assert "differ" not in run("spares --data six.csv --shape 2 --mission 500 --risk 1%")[1]


@pytest.mark.parametrize(("command", "more"), [(SPARES, 0), (STOCK, 1)])
def test_no_failures(answer, run, command, more):
    line, hours = f"{command} --data none.csv", sum(RUNNING)
    found, known = answer(f"{line} --shape 1"), answer(f"{command} {CONSTANT}")
    geometric = stats.nbinom(1, hours / (hours + 20 * 9000))
    assert found["predictive"]["spares"] == geometric.isf(0.01) + more
    assert (found.keys(), found["predictive"].keys()) == (known.keys(), known["predictive"].keys())
    assert {found[key] for key in ("spares", "risk", "nearby", "life", "spares_range")} == {None}
    assert "assumes a Weibull shape from 1 to 1.2." in run(f"{line} --shape 1 1.2")[1]
    status, _, err = run(line)
    assert (status, "--shape" in err) == (2, True)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"{SPARES} --data one.csv", "--shape"),
        (f"{STOCK} --data one.csv", "--shape"),
        (f"{SPARES} {CONSTANT} --spare-life 'Exponential(9e4)'", "--spare-life"),
        (f"spares {CONSTANT} --mission 9000 --risk 1% --dormancy 0.1", "--dormancy"),
        (f"spares {CONSTANT} --mission 9e6 --operating 40 --risk 1%", "past 5,000 spares"),
        (f"spares {CONSTANT} --mission 9e4 --switch 0.9 --reliability 0.2", None),
    ],
)
def test_the_best_estimate_stands_in(answer, run, line, reason):
    found = answer(line)
    assert found["spares"] > 0
    assert (found["predictive"] is None) == (reason is not None)
    assert ("ignores the uncertainty" in run(line)[1]) == (reason is not None)
    assert (reason or "") in found.get("predictive_refused", "")


@pytest.mark.parametrize("command", [SPARES, STOCK])
def test_an_average_that_takes_too_long_is_given_up(answer, monkeypatch, command):
    monkeypatch.setattr(predictive, "MAX_SECONDS", 0)
    assert "took more than" in answer(f"{command} {CONSTANT}")["predictive_refused"]
    assert answer(f"{command} --data none.csv --shape 1")["predictive"]["spares"] > 0


@pytest.mark.parametrize(
    "line",
    ["standby --spares 1", "pair --repair 9", "bundle --fibers 3", "export --output a.table"],
)
def test_other_commands_say_that_they_use_the_best_estimate(run, line):
    assert "rests on the best estimate alone" in run(f"{line} --data six.csv")[1]
    assert run(f"{line} --data none.csv --shape 2")[0] == 2


@pytest.mark.parametrize(("command", "more"), [(SPARES, 0), (STOCK, 1)])
def test_the_picture_has_both_curves(command, more):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    options = _parse(shlex.split(f"{command} {CONSTANT} --plot a.png"))
    options.run(options).picture(figure)
    curves = {line.get_label(): line.get_xydata().T for line in figure.axes[0].lines}
    spares, risks = curves[predictive.AVERAGED]
    assert risks == pytest.approx(COUNT.sf(spares - more), rel=0.02)
    spares, risks = curves[predictive.BEST]
    assert risks == pytest.approx(stats.poisson(6 * 20 * 9000 / HOURS).sf(spares - more))
