"""The first seeds of each sweep. `make sweep` runs thousands."""

import pytest
from sweeps import bad_inputs, valid_systems
from sweeps.judging import attempted, outcomes


@pytest.mark.parametrize("kind", valid_systems.KINDS + bad_inputs.KINDS[:-1])
def test_no_fault(kind):
    seeds = range(6 if kind in valid_systems.KINDS else 40)
    found = [outcome for seed in seeds for outcome in outcomes(kind, seed)]
    assert [outcome for outcome in found if outcome.verdict == "FAULT"] == []
    assert sum(outcome.verdict != "warned" for outcome in found) >= 0.8 * len(found) > 0


@pytest.mark.parametrize("line", bad_inputs.PAST_A_LIMIT)
def test_each_limit_refuses(line):
    assert attempted(bad_inputs.past_a_limit(line)).verdict == "refused"


@pytest.mark.parametrize(
    "line",
    [
        "bundle --strength Weibull(1e-9,1) --fibers 9 --links 2 --gauge-length 2 --length 1",
        "spares --life Fixed(1) --mission 1e300 --risk 0.1",
        f"fit '{bad_inputs.EXAMPLES / 'failures.csv'}' --shape 1e-320",
    ],
)
def test_lines_that_sweeps_have_broken(run, line):
    status, _, err = run(line)
    assert status == 0 or (status == 2 and err.count("outlast: error") == 1)
