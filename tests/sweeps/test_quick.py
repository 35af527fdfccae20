"""The first seeds of each sweep. `make sweep` runs thousands."""

import pytest
from sweeps import bad_inputs, valid_systems
from sweeps.judging import attempted, compared, outcomes
from sweeps.kinds import VALID

import outlast as ol


@pytest.mark.parametrize("kind", VALID + bad_inputs.KINDS[:-1])
def test_no_fault(kind):
    seeds = range(40 if kind in bad_inputs.KINDS else 6)
    found = [outcome for seed in seeds for outcome in outcomes(kind, seed)]
    assert [outcome for outcome in found if outcome.verdict == "FAULT"] == []
    assert sum(outcome.verdict == "warned" for outcome in found) < 0.005 * len(found)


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


@pytest.mark.parametrize(
    "distribution",
    [
        # A faint singularity of the integrand, which the quadrature's own terms do not show.
        ol.ColdStandby(
            ol.Lognormal(0.050710908047440134, 1.7898342026824232),
            ages=[0.3956949172858069, 36.438522567608686, 0.05549238275329476],
            spares=4,
        ),
        ol.ColdStandby(
            [
                ol.Weibull(1.3506783656853962, 0.8749655578617788),
                ol.Weibull(2.11309662644985, 0.7094946575679462),
                ol.Weibull(1.4887005119839753, 0.5764723405136958),
            ],
            spares=2,
        ),
        # Fits whose error, deep in a tail, is several times its estimate.
        ol.ColdStandby(ol.Weibull(35.6807554131705, 0.8893100824732464), spares=3),
        ol.ColdStandby(
            ol.Lognormal(-0.02153293756707185, 0.21661796022211866),
            ages=[0.6731868161402209, 0.5413774533141036, 0.5857948421058683],
            spares=12,
        ),
    ],
)
def test_curves_that_sweeps_have_broken(distribution):
    found = [compared(comparison) for comparison in valid_systems.at_the_worst_time(distribution)]
    assert [outcome.verdict for outcome in found] == ["right", "right"]
