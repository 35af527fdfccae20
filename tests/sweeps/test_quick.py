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
