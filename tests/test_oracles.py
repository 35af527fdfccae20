"""The oracles that work in plain floats keep far more digits than the tests ask of them."""

import mpmath as mp
import pytest
from oracles import gamma_count_distribution, gamma_tails, poisson_probabilities, system_tails


@pytest.mark.parametrize("positions", [3, 10**6 - 1, 10**9])
@pytest.mark.parametrize(
    ("spares", "failures"), [(0, 1e-59), (0, 135), (60, 2.7), (60, 290), (2000, 1400), (2000, 2800)]
)
def test_a_high_power_of_a_count_distribution(positions, spares, failures):
    """Exponential lives have a Poisson total."""
    with mp.workdps(40):
        distribution = gamma_count_distribution(1, 1, mp.mpf(failures) / positions, spares)
    expected = [float(tail) for tail in gamma_tails(spares + 1, failures)]
    assert system_tails([(distribution, positions)], spares) == pytest.approx(
        expected, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("mean", [0.0, 1e-30, 0.7, 40.0, 1499.5])
def test_poisson_probabilities(mean):
    probabilities = poisson_probabilities(mean)
    with mp.workdps(40):
        exact = [
            mp.exp(-mean) * mp.mpf(mean) ** k / mp.factorial(k) for k in range(probabilities.size)
        ]
    assert probabilities == pytest.approx([float(p) for p in exact], rel=1e-13, abs=1e-300)
