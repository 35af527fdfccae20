"""Life limits, and spares that age in store or differ, in the commands."""

import json
import math

import pytest
from checks import close
from scipy import integrate, stats

import outlast as ol

PUMP = ol.Weibull(2.2, 12_000)
LIFE = "--life 'Weibull(2.2, 12000)' --unit hours"
STORE = "--operating 20 --lead-time 2000 --fill-rate 99%"
REPLACE = f"replace {LIFE} --planned-cost 100 --failure-cost 500 --interval 6000"
ODD = "Mixture([Fixed(0), Exponential(1), Never()], [0.2, 0.5, 0.3])"
OPTIONS = {
    "--life-limit '250 days'": ({"life_limit": 6000}, "6000 hours: a unit of that age"),
    "--spare-life 'Gamma(2, 3000)'": ({"spare_life": ol.Gamma(2, 3000)}, "spare life"),
    "--dormancy 30%": ({"dormancy": 0.3}, "keep their age in service"),
    "--shelf-life '2 years'": ({"shelf_life": ol.Fixed(17_520)}, "17520 hours, from time 0"),
    "--shelf-life 'Exponential(4e4)'": ({"shelf_life": ol.Exponential(4e4)}, "dies in store"),
}
TIME_IN_SERVICE = integrate.quad(stats.weibull_min(2.2, scale=12_000).sf, 0, 6000)[0]


@pytest.fixture
def answer(run):
    def of(line):
        status, out, err = run(f"{line} --json")
        assert (status, err) == (0, "")
        return json.loads(out)

    return of


@pytest.mark.parametrize("option", OPTIONS)
def test_each_option(run, answer, option):
    (keywords, words), fleet = OPTIONS[option], f"{LIFE} --operating 2 {option}"
    spares = ol.spares_needed(PUMP, operating=2, mission=8760, risk=0.01, **keywords)
    kind = ol.WarmStandby if keywords.keys() & {"dormancy", "shelf_life"} else ol.ColdStandby
    risk = kind(PUMP, operating=2, spares=spares, **keywords).cdf(8760)
    sized = answer(f"spares {fleet} --mission 8760 --risk 1%")
    assert (sized["spares"], sized["risk"]) == (spares, close(risk, 1e-6))
    ((name, value),) = keywords.items()
    assert sized[name] == (str(value) if name.endswith("life") else value)
    assert (sized["life"], sized["switch"]) == (str(PUMP), 1)
    assert answer(f"standby {fleet} --spares {spares} --at 8760")["at"][0]["risk"] == close(risk)
    assert words in run(f"spares {fleet} --mission 8760 --risk 1%")[1]


def test_overdue_units(run):
    _, out, _ = run(f"standby {LIFE} --ages 0 6000 7000 --life-limit 6000 --spares 2")
    assert "2 units at or past the limit" in out


def test_a_system_that_may_fail_at_once_or_never(run, answer):
    line = f"standby --life '{ODD}' --spares 1"
    found, out = answer(f"{line} --at 0"), " ".join(run(line)[1].split())
    assert (found["mean"], found["median"], found["at"][0]["risk"]) == (None, None, close(0.04))
    times = [row["time"] for row in found["quantiles"]]
    assert times[:3] + times[4:] == [0, 0, 0, None, None]
    assert "risk at time 0 0.04 never fails with the probability 0.51" in out
    assert "0.9 never" in out


@pytest.mark.parametrize(
    "line",
    [
        f"standby --life '{ODD}' --spares 1 --at 0 2",
        "standby --life 'Never()' --spares 1 --at 2",
        f"standby {LIFE} --life-limit 6000 --ages 7000 --spares 0 --at 0 5",
        f"standby {LIFE} --life-limit 6000 --spares 1 --at 12000",
        f"spares {LIFE} --life-limit 4000 --operating 3 --mission 8760 --risk 1%",
        f"spares --life '{ODD}' --mission 0 --risk 1%",
        f"stock {LIFE} {STORE} --life-limit 6000",
    ],
)
def test_pictures(run, tmp_path, line):
    pytest.importorskip("matplotlib")
    assert run(f"{line} --plot '{tmp_path / 'a.svg'}'")[::2] == (0, "")
    assert "</svg>" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"standby {LIFE} --spares 1 --dormancy 0.1 --shelf-life 9", "not allowed with"),
        (f"standby {LIFE} --spares 1 --dormancy 0.1 --switch 0.9", "--switch is for"),
        (f"standby {LIFE} --spares 1 --dormancy -1", "dormancy"),
        (f"standby {LIFE} --spares 1 --shelf-life Gamma", "--shelf-life 'Gamma'"),
        (f"spares {LIFE} --mission 9 --risk 1% --life-limit '9 cycles'", "cannot be converted"),
        (f"spares {LIFE} --mission 9 --risk 1% --life-limit 0", "life_limit"),
        (f"stock --life '{ODD}' {STORE}", "give --life-limit"),
        (f"stock {LIFE} {STORE} --dormancy 0.3", "--dormancy is for a mission"),
        ("stock a.csv --budget 9 --life-limit 5", "a column 'life_limit'"),
        (f"{REPLACE} --operating 20", "needs --lead-time"),
        (f"{REPLACE} --lead-time 20", "--fill-rate"),
        (f"{REPLACE} --lead-time 20 --risk 1% --operating 0", "operating"),
    ],
)
def test_refusals(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_stock_is_compared_with_poisson_demand_at_the_rate_of_removals(answer):
    found = answer(f"stock {LIFE} {STORE} --life-limit '6000 h'")
    poisson = stats.poisson(20 * 2000 / TIME_IN_SERVICE)
    assert (found["spares"], found["life_limit"], found["life"]) == (13, 6000, str(PUMP))
    assert found["poisson"]["spares"] == poisson.ppf(0.99) + 1
    assert found["poisson"]["fill_rate"] == close(poisson.cdf(poisson.ppf(0.99)))


def test_a_limit_within_the_data_needs_no_extrapolation(run, tmp_path):
    rows = "".join(f"{t},failed\n" for t in (300, 500, 800, 950)) + "1000,running\n" * 60
    (tmp_path / "a.csv").write_text(f"Hours,Status\n{rows}")
    line = f"stock --data '{tmp_path / 'a.csv'}' --shape 2 --lead-time 100 --spares 3"
    assert "far past the data" in run(line)[2]
    assert "far past the data" not in run(f"{line} --life-limit 1000")[2]


def test_the_stock_under_age_replacement(answer):
    found = answer(f"{REPLACE} {STORE}")
    best = ol.stock_needed(
        PUMP, operating=20, lead_time=2000, fill_rate=0.99, life_limit=found["interval"]
    )
    assert found["stock"] == {"best": best, "given": 13, "never": 9}
    assert found["demand"]["given"] == close(1 / TIME_IN_SERVICE)
    assert found["demand"]["never"] == close(1 / (12_000 * math.gamma(1 + 1 / 2.2)))
    assert answer(REPLACE)["stock"] is None


def test_the_stock_under_the_other_policies(answer):
    block = answer(f"{REPLACE} {STORE} --policy block")
    assert block["demand"]["given"] == close((1 + ol.RenewalProcess(PUMP).mean(6000)) / 6000)
    assert block["stock"] == {"best": None, "given": None, "never": 9}
    repaired = answer(f"{REPLACE} {STORE} --policy minimal-repair")
    assert repaired["demand"] == {"best": 1 / repaired["interval"], "given": 1 / 6000, "never": 0}
    assert set(repaired["stock"].values()) == {None}


def test_the_stock_where_no_interval_pays(answer):
    costs = f"--planned-cost 1 --failure-cost 5 {STORE}"
    found = answer(f"replace --life 'Exponential(10000)' {costs}")
    assert found["stock"] == {"best": 10, "given": None, "never": 10}
    found = answer(f"replace --life 'Never()' {costs} --interval 5000")
    assert found["demand"] == {"best": 0, "given": close(1 / 5000), "never": 0}
    assert found["stock"] == {
        "best": None,
        "given": stats.binom.ppf(0.99, 19, 0.4) + 1,
        "never": None,
    }
