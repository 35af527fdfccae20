import dataclasses
import json
import shlex

import pytest
from checks import close

import outlast as ol
from outlast._cli.main import main

FIBER = ol.Weibull(5, 1)
BUNDLE = '--strength "Weibull(5, 1)" --fibers 40'
AT_THE_EDGE = '--strength "Exponential(1, shift=2)"'


@pytest.fixture
def run(capsys):
    def command(line):
        status = main(["bundle", *shlex.split(line)])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def answer(run):
    def command(line):
        status, out, err = run(f"{line} --json")
        assert (status, err) == (0, "")
        return json.loads(out)

    return command


@pytest.mark.parametrize(
    ("links", "system", "methods"),
    [
        (
            1,
            ol.Bundle(FIBER, 40),
            ["normal", "shifted-normal", "convolved", "lower-tail", "corrected-lower-tail"],
        ),
        (100, ol.BundleChain(FIBER, 40, 100), ["gumbel", "adjusted-gumbel", "corrected-gumbel"]),
    ],
)
def test_json(answer, links, system, methods):
    found = answer(f"{BUNDLE} --links {links} --load 0.4 --total-load 22 --at 0.5")
    assert (found["strength"], found["fibers"], found["links"]) == (repr(FIBER), 40, links)
    assert (found["mean"], found["total_std"]) == close((system.mean(), 40 * system.std()))
    assert found["asymptotics"] == dataclasses.asdict(ol.Bundle(FIBER, 40).asymptotics)
    assert (found["unavailable"], found["warnings"]) == ({}, [])
    loads = [(row["load"], row["total_load"]) for row in found["at"]]
    assert loads == [(0.4, 16), (0.5, 20), (0.55, 22)]
    for row in found["at"]:
        x = row["load"]
        assert (row["risk"], row["reliability"]) == close((system.cdf(x), system.sf(x)))
        assert row["approximations"] == close({m: system.approx_cdf(x, m) for m in methods})
    for row in found["quantiles"]:
        assert system.cdf(row["total_load"] / 40) == close(row["risk"], 1e-8)
        assert list(row["approximations"]) == methods[: 2 if links == 1 else 3]
        for method, load in row["approximations"].items():
            assert system.approx_cdf(load, method) == close(row["risk"])


def test_report(run):
    out = run(f"{BUNDLE} --load 0.4")[1]
    assert out.startswith("Bundle\n")
    for text in ("5.62033449e-10", "1 - 5.62e-10", "corrected-lower-tail", "0.181269247"):
        assert text in out
    assert " lower-tail" not in out
    assert run(f"{BUNDLE} --load 0.9")[1].partition("Under load")[2].splitlines()[2].endswith(" -")
    assert run(f"{BUNDLE} --links 1e3")[1].startswith("Chain of bundles\n")


@pytest.mark.parametrize("strength", [ol.Weibull(5, 2, shift=0.1), ol.Lognormal(0, 0.3)], ids=repr)
def test_lengths(answer, run, strength):
    line = f'--strength "{strength}" --fibers 5 --gauge-length 20 --length 50 --load 0.6'
    found, expected = answer(line), ol.Bundle(ol.WeakestLink(strength, 2.5), 5)
    assert found["at"][0]["risk"] == close(expected.cdf(0.6))
    assert (found["gauge_length"], found["length"], found["strength"]) == (20, 50, repr(strength))
    assert found["fiber_strength"].startswith("Weibull") == isinstance(strength, ol.Weibull)
    assert found["fiber_strength"] in run(line)[1]


def test_a_failed_assumption_leaves_the_exact_figures(answer, run):
    line = f"{AT_THE_EDGE} --fibers 5 --load 2.2"
    found = answer(line)
    assert found["at"][0]["risk"] == close(ol.Bundle(ol.Exponential(1, shift=2), 5).cdf(2.2))
    assert (found["asymptotics"], found["at"][0]["approximations"]) == (None, {})
    assert "edge of the support" in found["unavailable"]["lower-tail"]
    assert run(line)[1].count("edge of the support") == 1


def test_past_the_exact_limit_the_approximations_remain(run):
    line = '--strength "Weibull(5, 1)" --fibers 1e12 --load 0.593399'
    status, out, err = run(f"{line} --json")
    found = json.loads(out)
    assert status == 0
    assert err.startswith("outlast: warning: exact figures are left out")
    assert (found["mean"], found["at"][0]["risk"], found["quantiles"][0]["load"]) == (None,) * 3
    expected = ol.Bundle(FIBER, 10**12).approx_cdf(0.593399, "convolved")
    assert found["at"][0]["approximations"]["convolved"] == close(expected)
    assert "nan" not in run(line)[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--fibers 4", "--strength"),
        (f"{BUNDLE} --fibers 0", "fibers must be a whole number"),
        (f"{BUNDLE} --links 2.5", "links must be a whole number"),
        (f"{BUNDLE} --load nan", "--load must be"),
        (f"{BUNDLE} --total-load -1", "--total-load must be"),
        (f"{BUNDLE} --length 5", "give both or neither"),
        (f"{BUNDLE} --gauge-length 5", "give both or neither"),
        (f"{BUNDLE} --gauge-length 0 --length 5", "--gauge-length must be"),
        (f"{BUNDLE} --gauge-length 1e-300 --length 1e300", "--length over --gauge-length"),
        ('--strength "Weibul(2, 1)" --fibers 4', "did you mean Weibull"),
        (f"{AT_THE_EDGE} --fibers 1e12", "no approximation holds"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_total_load_at_a_jump_breaks_the_bundle(answer):
    """0.6 / 3 is the float below 0.2, at which one sound fibre of three breaks."""
    found = answer(
        '--strength "Mixture([Fixed(0), Fixed(0.6)], [0.5, 0.5])" --fibers 3 --total-load 0.6'
    )
    assert found["at"][0]["risk"] == close(0.5)
    assert found["mean"] == close(0.3)
    assert "has an atom at 0" in found["unavailable"]["normal"]


def test_an_infinite_strength_is_null_and_has_a_picture(answer, tmp_path):
    strength, path = '"Mixture([Weibull(5, 1), Never()], [0.5, 0.5])"', tmp_path / "risk.svg"
    found = answer(f"--strength {strength} --fibers 2000 --plot {shlex.quote(str(path))}")
    assert found["mean"] is found["quantiles"][0]["load"] is None
    assert "<svg" in path.read_text(encoding="utf-8")


def test_past_the_limit_on_jumps_the_loads_are_answered(run):
    strength = '"Mixture([Fixed(0), Fixed(1)], [0.5, 0.5])"'
    status, out, err = run(f"--strength {strength} --fibers 1000001 --load 0.5 --json")
    assert status == 0
    assert "use a smooth strength" in err
    assert json.loads(out)["at"][0]["risk"] == close(0.5)
