"""Each instruction set against NumPy, and against the portable one."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats

import outlast as ol
from outlast._core.segments import segments_of
from outlast._kernels.common import vector
from outlast._numerics.precision import STANDARD

LENGTHS = [1, 3, 7, 8, 9, 31, 32, 33, 100, 1001]


def on_portable(function):
    chosen = vector.in_use()
    vector.use("portable")
    try:
        return function()
    finally:
        vector.use(chosen)


@pytest.mark.usefixtures("instruction_set")
class TestEachSet:
    @pytest.mark.parametrize("length", LENGTHS)
    def test_elementary_functions(self, length):
        x = np.random.default_rng(length).uniform(-700, 700, length) * 10.0 ** -(
            np.arange(length) % 4
        )
        np.testing.assert_allclose(vector.elementwise("exp", x), np.exp(x), rtol=5e-16)
        np.testing.assert_allclose(vector.elementwise("log", np.exp(x)), np.log(np.exp(x)), 5e-16)
        np.testing.assert_allclose(vector.elementwise("expit", x), special.expit(x), rtol=1e-15)

    def test_exp_at_the_ends_of_its_range(self):
        got = vector.elementwise("exp", np.array([-np.inf, -800, -740, 0, 800, np.inf, np.nan]))
        np.testing.assert_array_equal(got, [0, 0, np.exp(-740), 1, np.inf, np.inf, np.nan])

    @pytest.mark.parametrize("first", LENGTHS)
    @pytest.mark.parametrize("second", [1, 8, 45, 300])
    def test_convolution_keeps_tiny_terms(self, first, second):
        rng = np.random.default_rng(0)
        a, b = (rng.random(n) * np.geomspace(1, 1e-100, n) for n in (first, second))
        expected = np.convolve(a, b)
        for terms in {1, expected.size // 2 + 1, expected.size}:
            np.testing.assert_allclose(vector.convolve(a, b, terms), expected[:terms], rtol=1e-13)
        assert vector.dot(a, a) == pytest.approx(a @ a, rel=1e-14)

    def test_curve_values_do_not_depend_on_their_order(self):
        (segment,) = segments_of(ol.Gamma(3, 1), STANDARD)
        u = np.linspace(-60, 5, 4001)
        order = np.random.default_rng(0).permutation(u.size)
        values = segment.curve.values(u)
        np.testing.assert_array_equal(segment.curve.values(u[order]), values[order])
        expected = on_portable(lambda: segment.curve.values(u))
        np.testing.assert_allclose(values, expected, rtol=1e-14, atol=1e-14)

    @pytest.mark.parametrize("life", [ol.Weibull(2, 1, shift=0.1), stats.uniform(0, 3)])
    def test_one_time_gives_the_same_bits_as_many(self, life):
        system, t = ol.ColdStandby(life, spares=2), [-1, 0, 1e-320, *np.linspace(0, 12, 99), 1e299]
        for tail in system.cdf, system.sf, system.tabulate().sf:
            assert [tail(x) for x in t] == tail(t).tolist()

    @pytest.mark.parametrize("life", [ol.Weibull(0.7, 1), stats.beta(2, 3, scale=4)])
    def test_systems_agree(self, life):
        def answers():
            system = ol.ColdStandby(life, operating=5, spares=23)
            t = np.geomspace(0.5, 15, 50)
            return np.concatenate([system.cdf(t), system.sf(t), system.rvs(50, random_state=3)])

        np.testing.assert_allclose(answers(), on_portable(answers), rtol=2e-10)


def run_python(code, simd):
    environment = os.environ | {"OUTLAST_SIMD": simd}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True
    )


IN_USE = "from outlast._kernels.common import vector; print(vector.in_use())"


@pytest.mark.parametrize("name", vector.instruction_sets())
def test_the_environment_forces_a_set(name):
    assert run_python(IN_USE, name).stdout.strip() == name


def test_an_unknown_set_warns_and_gives_the_best():
    result = run_python(IN_USE, "mmx")
    assert result.stdout.strip() == vector.instruction_sets()[0]
    assert "OUTLAST_SIMD='mmx'" in result.stderr


def test_subnormals_survive_the_import():
    assert run_python("import outlast; x = 1e-310; print(x / 2 > 0)", "").stdout.strip() == "True"
