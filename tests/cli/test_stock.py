import json
import re
from pathlib import Path

import pytest
from checks import close

import outlast as ol

EXAMPLES = Path(__file__).parents[2] / "examples"
PUMP = ol.Weibull(2.2, 12_000)
LIFE = "--life 'Weibull(2.2, 12000)'"
ONE = f"stock {LIFE} --operating 20 --lead-time 2000"
FIGURES = [
    "spares",
    "fill_rate",
    "risk",
    "shortage",
    "backorders",
    "on_hand",
    "mean_wait",
    "availability",
]
TABLE = "Part,MTBF (days),Qty,Cost,TAT\ndear,1000,100,5000,10 d\ncheap,250,100,1000,240 h\n"
PARTS = [
    ol.Part("dear", ol.Exponential(1000), operating=100, cost=5000, lead_time=10),
    ol.Part("cheap", ol.Exponential(250), operating=100, cost=1000, lead_time=10),
]


@pytest.fixture(autouse=True)
def _beside_a_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(TABLE)


@pytest.fixture
def answer(run):
    def of(line):
        status, out, err = run(f"{line} --json")
        assert status == 0, err
        return json.loads(out)

    return of


@pytest.mark.parametrize("quantity", [1, 6])
@pytest.mark.parametrize("goal", [{"fill_rate": 0.99}, {"risk": 1e-20}, {"availability": 0.9999}])
def test_one_part(answer, goal, quantity):
    ((name, value),) = goal.items()
    found = answer(f"{ONE} --{name.replace('_', '-')} {value} --order-quantity {quantity}")
    demand = {"operating": 20, "lead_time": 2000, "order_quantity": quantity}
    store = ol.Stock(PUMP, **demand, spares=ol.stock_needed(PUMP, **demand, **goal))
    assert all(found[key] == getattr(store, key) for key in [*FIGURES, *demand])
    assert (found["target"], found["warnings"]) == (goal, [])
    assert found["nearby"][0]["risk"] == ol.Stock(PUMP, **demand, spares=store.spares - 2).risk
    poisson = ol.stock_needed(ol.Exponential(PUMP.mean()), **demand, **goal)
    assert found["poisson"]["spares"] == poisson


def test_the_report(run):
    out = run(f"{ONE} --fill-rate 99%")[1]
    assert out.startswith("Stock needed: 9\n")
    assert "go on failing while they wait" in out
    assert "(Poisson demand) would ask for 10 spares" in out
    out = run(f"{ONE} --spares 12 --order-quantity 5")[1]
    assert re.search(r"min +7\n +max +12\n", out)
    assert "would give a fill rate of" in out
    assert "Poisson" not in run("stock --life 'Exponential(9)' --lead-time 5 --spares 4")[1]


def test_no_lead_time_and_no_spares(answer):
    assert answer(f"stock {LIFE} --lead-time 0 --spares 0")["backorders"] == 0
    found = answer(f"{ONE} --spares 0")
    assert found["backorders"] == close(20 * 2000 / PUMP.mean())
    assert "shortages are overstated" in found["warnings"][0]


def test_no_digits_are_shown_below_the_floor(run):
    assert not re.search(r"\de-(6[1-9]|[7-9]\d|\d\d\d)", run(f"{ONE} --spares 62")[1])


def test_data_and_units(answer):
    data = EXAMPLES / "failures.csv"
    found = answer(f"stock --data '{data}' --operating 20 --lead-time '6 weeks' --fill-rate 99%")
    life = ol.fit(ol.read_life_data(data))
    assert found["spares"] == ol.stock_needed(life, operating=20, lead_time=1008, fill_rate=0.99)
    low, high = found["spares_range"]
    assert (low < found["spares"] < high, found["warnings"]) == (True, [])


def test_a_fleet_that_outlives_its_data(answer):
    Path("a.csv").write_text("Hours,Status\n30,Failed\n70,Failed\n" + "100,Running\n" * 40)
    found = answer("stock --data a.csv --lead-time 10 --spares 1")
    assert any("one unit in 10 reaches an age" in text for text in found["warnings"])


@pytest.mark.parametrize("goal", [{"budget": 17000}, {"fill_rate": 0.95}, {"backorders": 0.01}])
def test_a_table(answer, goal):
    ((name, value),) = goal.items()
    found = answer(f"stock a.csv --{name.replace('_', '-')} {value} --frontier")
    plan = ol.optimize_stock(PARTS, **goal)
    assert {key: found[key] for key in vars(plan)} == vars(plan)
    assert found["frontier"] == list(map(vars, ol.stock_frontier(PARTS, budget=plan.cost)))
    assert sum(part["backorders"] for part in found["parts"]) == close(plan.backorders)
    assert (found["goal"], found["warnings"]) == (goal, [])


def test_the_option_serves_parts_with_no_lead_time(run, answer):
    Path("a.csv").write_text(TABLE.replace("240 h", "").replace("10 d", "240 h"))
    assert "'cheap' has no lead time" in run("stock a.csv --budget 17000")[2]
    found = answer("stock a.csv --budget 17000 --lead-time '1 week'")
    assert [part["lead_time"] for part in found["parts"]] == [10, 7]
    assert answer("stock a.csv --budget 17000 --lead-time 10")["spares"] == {"dear": 2, "cheap": 7}


def test_a_table_names_what_it_doubts(run):
    assert "of 'cheap' is below 0.99" in run("stock a.csv --budget 2000")[2]
    Path("a.csv").write_text("Part,MTBF,Qty,Cost,TAT,Order qty\na,900,4,5,9,10\n")
    assert "ordered one at a time" in run("stock a.csv --budget 20")[2]
    Path("a.csv").write_text(TABLE.replace(" (days)", ""))
    assert "row 2, column 'TAT': the lead time is in days" in run("stock a.csv --budget 20")[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stock --fill-rate 0.9", "--life"),
        (ONE, "--fill-rate"),
        (f"stock {LIFE} --fill-rate 0.9", "give --lead-time"),
        (f"stock {LIFE} --spares 1 --lead-time=-1", "lead_time must be"),
        (f"stock {LIFE} --spares 1 --lead-time '6 weeks'", "--unit"),
        ("stock --life 'Never()' --spares 1 --lead-time 1", "life"),
        (f"{ONE} --spares 1.5", "spares must be"),
        (f"{ONE} --budget 5", "--budget is for a table"),
        (f"{ONE} --spares 5 --frontier", "--frontier is for a table"),
        (f"{ONE} a.csv --spares 5", "not allowed with"),
        ("stock a.csv --spares 5", "--spares is for one part"),
        ("stock a.csv --budget 5 --operating 3", "--operating is for one part"),
        ("stock a.csv --budget 5 --family gamma", "--family is for a file of life data"),
        ("stock a.csv --budget 5 --lead-time=-1", "--lead-time must be"),
        (f"standby {LIFE} --spares 1 --ages 4 steady", "give it alone"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_steady_ages_wherever_ages_are_taken(run, answer):
    system = ol.ColdStandby(PUMP, operating=4, spares=3, ages="steady")
    fleet = f"{LIFE} --operating 4 --ages Steady"
    assert answer(f"standby {fleet} --spares 3")["mean"] == system.mean()
    needed = ol.spares_needed(PUMP, operating=4, ages="steady", mission=8760, risk=1e-3)
    found = answer(f"spares {fleet} --mission 8760 --risk 1e-3")
    assert (found["spares"], found["ages"]) == (needed, "steady")
    text = 'ColdStandby(Weibull(2.2, 12000), operating=4, spares=3, ages="steady")'
    for source in f"{fleet} --spares 3", f"'{text}'":
        assert run(f"export {source} --output a.table")[0] == 0
        assert ol.load_table("a.table").cdf(5000) == close(system.cdf(5000))
    data = f"--data '{EXAMPLES / 'failures.csv'}' --ages steady"
    assert answer(f"spares {data} --mission 8760 --risk 1e-3")["warnings"] == []
    assert answer(f"standby {data} --spares 1 --at 1e5")["warnings"] == []


def test_a_kit_takes_ages_from_its_table(run, answer):
    rows = "a;2,2;500;2;10;0 | 1,5\nb;2,2;500;3;7;steady\nc;2,2;500;1;3;\nd;2,2;500;2;4;0,5\n"
    Path("a.csv").write_text("Part;Shape;Scale (days);Qty;Cost;Ages (years)\n" + rows)
    life, ages = ol.Weibull(2.2, 500), [[0, 547.5], "steady", None, 182.5]
    parts = [
        ol.Part(name, life, operating=count, cost=cost, ages=age)
        for name, count, cost, age in zip("abcd", [2, 3, 1, 2], [10, 7, 3, 4], ages, strict=True)
    ]
    found = answer("kit a.csv --mission 365d --risk 1%")
    assert found["risk"] == ol.optimize_kit(parts, mission=365, risk=0.01).risk
    assert ([part["ages"] for part in found["parts"]], found["warnings"]) == (ages, [])
    assert "0 days, 547.5 days" in run("kit a.csv --mission 365 --risk 1%")[1]


def test_spares_points_to_stock(run, capsys):
    assert "outlast stock" in run(f"spares {LIFE} --mission 9 --risk 1%")[1]
    for command, words in ("spares", "no resupply, and new units"), ("stock", "99%"):
        with pytest.raises(SystemExit):
            run(f"{command} --help")
        assert words in " ".join(capsys.readouterr().out.split())
