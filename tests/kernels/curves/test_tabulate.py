import numpy as np
import pytest

from outlast._kernels.curves.samplers import FunctionSampler
from outlast._kernels.curves.tabulate import tabulate

U = np.linspace(-30, 30, 20_001)


def curve_of(function, kinks=(), **options):
    sampler = FunctionSampler(lambda u: (function(u), None))
    options |= {"tolerance": 1e-12, "max_log_odds": 100}
    return tabulate(sampler, kinks=np.array(kinks, float), **options)


@pytest.mark.parametrize(
    "function",
    [
        lambda u: 3 * u + np.sin(u),
        lambda u: u + np.maximum(u - 0.7, 0),
        lambda u: u + np.tanh(1000 * (u - 3)),
    ],
    ids=["smooth", "kink", "narrow step"],
)
def test_a_curve_meets_its_tolerance_and_inverts(function):
    curve = curve_of(function)
    np.testing.assert_allclose(curve.values(U), function(U), rtol=2e-11, atol=2e-11)
    np.testing.assert_allclose(curve.inverse(curve.values(U)), U, atol=1e-12)


def test_a_known_kink_becomes_an_edge():
    assert 0.7 in curve_of(lambda u: u + np.maximum(u - 0.7, 0), [0.7]).edges


@pytest.mark.parametrize("power", [4, 6, 8])
def test_a_soft_known_kink_does_not_fool_the_error_estimate(power):
    u = np.linspace(0, 6, 3001)
    for kink in np.linspace(0.3, 5, 40):

        def function(u, kink=kink):
            return 3 * u + np.sin(u) + 1e-6 * np.maximum(u - kink, 0) ** power

        curve = curve_of(function, [kink])
        np.testing.assert_allclose(curve.values(u), function(u), rtol=1e-12, atol=1e-12)


def test_a_jump_is_confined_to_a_narrow_line_that_records_its_error():
    curve = curve_of(lambda u: u + (u > 0.7))
    (jump,) = np.flatnonzero(curve.pieces[:, -1] > 1e-3)
    assert curve.edges[jump] <= 0.7 < curve.edges[jump + 1] < curve.edges[jump] + 1e-13
    assert not curve.pieces[jump, 4:-1].any()
    np.testing.assert_allclose(curve.values(U), U + (U > 0.7), rtol=2e-12, atol=2e-12)


def test_the_pieces_end_at_the_horizon():
    curve = curve_of(lambda u: 3 * u + np.sin(u), horizon=2.5)
    assert curve.edges[-2] == 2.5
    assert not curve.pieces[:, -1].any()


def test_noise_is_recorded_and_does_not_make_endless_pieces():
    rng = np.random.default_rng(0)
    pieces = curve_of(lambda u: u + 1e-8 * rng.standard_normal(u.size)).pieces
    assert len(pieces) < 500
    assert 1e-10 < pieces[:, -1].max() < 1e-6


@pytest.mark.parametrize("noise", [1e-8, 1e-10, 1e-11])
def test_no_run_of_luck_stalls_a_fit_through_noise(noise):
    rng = np.random.default_rng(1)
    for _ in range(50):
        assert len(curve_of(lambda u: u + noise * rng.standard_normal(u.size)).pieces) < 500


def test_an_inaccurate_tail_does_not_add_to_the_error_of_the_middle():
    sampler = FunctionSampler(lambda u: (u, np.where(u > 600, 1e3, 0.0)))
    curve = tabulate(sampler, tolerance=1e-12, max_log_odds=3000, kinks=np.empty(0))
    flawed = curve.edges[:-1][curve.pieces[:, -1] > 0]
    assert 400 < flawed.min() <= 600


def test_a_function_that_gives_out_leaves_a_ray_with_an_error():
    curve = curve_of(lambda u: np.where(u < 20, u, np.inf))
    assert curve.edges[-2] == pytest.approx(20, abs=1e-3)
    assert curve.pieces[[0, -1], -1].tolist() == [0, 1]


def test_an_error_in_the_function_comes_through():
    with pytest.raises(ZeroDivisionError):
        curve_of(lambda u: u if u.size == 1 else 1 / 0)
