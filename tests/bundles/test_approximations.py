"""Smith (1982): the constants, psi, Table 1, and the approach to the exact distribution."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given
from scipy import integrate, optimize, special, stats

import outlast as ol
from outlast._bundles.approximations import BUNDLE_METHODS, CHAIN_METHODS
from outlast._bundles.asymptotics import BARBOUR
from outlast._bundles.psi import MAX_HEIGHT, Psi

FIBER = ol.Weibull(5, 1)
BUNDLE = ol.Bundle(FIBER, 40)
CHAIN = ol.BundleChain(FIBER, 40, 100)
EVERY_METHOD = [(BUNDLE, m) for m in BUNDLE_METHODS] + [(CHAIN, m) for m in CHAIN_METHODS]

# Total load and the logs Q0 to Q3. Q3 is recomputed: the printed one is not Theorem 7.1's.
TABLE_1 = np.array(
    [
        [16.0, -21.299, -12.037, -15.847, -27.242],
        [16.5, -18.937, -10.776, -14.376, -23.818],
        [17.0, -16.765, -9.592, -12.983, -20.709],
        [17.5, -14.773, -8.484, -11.667, -17.900],
        [18.0, -12.950, -7.451, -10.428, -15.373],
        [18.5, -11.287, -6.493, -9.266, -13.113],
        [19.0, -9.774, -5.610, -8.179, -11.103],
        [19.5, -8.403, -4.801, -7.168, -9.328],
        [20.0, -7.167, -4.063, -6.232, -7.770],
        [20.5, -6.057, -3.398, -5.370, -6.414],
        [21.0, -5.067, -2.803, -4.581, -5.243],
        [21.5, -4.190, -2.276, -3.865, -4.242],
        [22.0, -3.420, -1.815, -3.219, -3.394],
        [22.5, -2.750, -1.419, -2.644, -2.683],
        [23.0, -2.174, -1.083, -2.136, -2.094],
        [23.5, -1.686, -0.806, -1.695, -1.610],
        [24.0, -1.277, -0.581, -1.316, -1.216],
        [24.5, -0.941, -0.404, -0.998, -0.895],
        [25.0, -0.674, -0.271, -0.736, -0.632],
    ]
)


def constants(strength):
    return dataclasses.astuple(ol.Bundle(strength, 10).asymptotics)


def weibull_constants(shape, scale, share=1.0):
    """For a Weibull that holds the strongest `share` of the fibres."""
    stress, surviving = scale * shape ** (-1 / shape), share * math.exp(-1 / shape)
    broken = 1 - share - share * math.expm1(-1 / shape)
    spread = stress * math.sqrt(broken * surviving)
    return broken, stress * surviving, spread, BARBOUR * stress * (surviving / shape) ** (1 / 3)


def assert_printed(found, column, within):
    """Both sides are rounded to the table's three decimals."""
    assert np.abs(np.log(found) - TABLE_1[:, column]).round(3).max() <= within


def psi(z, a):
    return np.exp(Psi(np.atleast_1d(z).astype(float)).log(np.atleast_1d(a).astype(float)))


@given(log_uniform(0.05, 1e5), log_uniform(1e-200, 1e200))
def test_weibull_closed_forms(shape, scale):
    assert constants(ol.Weibull(shape, scale)) == close(weibull_constants(shape, scale))


def test_asymptotics_is_a_frozen_record():
    limit = BUNDLE.asymptotics
    expected = {
        "broken_fraction": 0.181269,
        "strength": 0.593399,
        "spread": 0.279215,
        "shift": 0.396518 * 0.99619,
    }
    assert dataclasses.asdict(limit) == close(expected, 1e-5)
    assert pickle.loads(pickle.dumps(limit)) == limit
    with pytest.raises(dataclasses.FrozenInstanceError):
        limit.shift = 0


def test_other_closed_forms():
    assert constants(stats.uniform()) == close((0.5, 0.25, 0.25, BARBOUR / 2 ** (5 / 3)))
    stress = 2 ** (-1 / 3)
    expected = 1 / 3, stress * 2 / 3, stress * 2**0.5 / 3, BARBOUR * stress / 3 ** (1 / 3)
    assert constants(stats.fisk(3)) == close(expected)
    assert constants(FIBER.tabulate()) == close(weibull_constants(5, 1))


@pytest.mark.parametrize(("share", "is_far"), [(1.001e-6, True), (0.999e-6, False)])
def test_the_higher_of_two_narrow_and_distant_peaks_wins(share, is_far):
    mixture = ol.Mixture([ol.Weibull(2000, 1), ol.Weibull(2000, 1e6)], [1 - share, share])
    if is_far:
        assert constants(mixture) == close(weibull_constants(2000, 1e6, share))
    else:
        assert constants(mixture)[1] == close(weibull_constants(2000, 1)[1], 1e-5)


def equal_peaks():
    def height(share, near):
        mixture = ol.Mixture([ol.Weibull(8, 1), ol.Weibull(8, 3)], [1 - share, share])
        found = optimize.minimize_scalar(lambda x: -x * mixture.sf(x), bounds=(near / 2, near))
        return -found.fun

    share = optimize.brentq(lambda share: height(share, 1) - height(share, 3), 0.2, 0.5)
    return ol.Mixture([ol.Weibull(8, 1), ol.Weibull(8, 3)], [1 - share, share])


def plateau():
    """The load curve is driftless from 1 on, until the second part ends it."""
    return ol.Series([stats.pareto(1), ol.Weibull(2, 1, shift=2)])


def kinked(shape):
    """A second cause of failure sets in at the peak of the first, or just before it."""
    return ol.Series([ol.Exponential(1), ol.Weibull(shape, 0.1, shift=1 if shape > 1 else 0.9)])


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (equal_peaks, "two equal peaks"),
        (lambda: stats.uniform(0.6, 0.4), "edge of the support"),
        (lambda: stats.uniform(0.5, 0.5), "edge of the support"),
        (lambda: ol.Exponential(1, shift=2), "edge of the support"),
        (lambda: kinked(1), "at a kink"),
        (lambda: kinked(2), "at a kink"),
        (plateau, "flat peak"),
        (lambda: stats.lomax(1.5), "no finite variance"),
        (lambda: stats.lomax(2), "no finite variance"),
        (lambda: stats.lomax(1), "no peak"),
        (lambda: stats.lomax(0.5), "no peak"),
    ],
)
def test_a_failed_assumption_is_named(make, reason):
    strength = ol.as_distribution(make())
    bundle, message = ol.Bundle(strength, 2), f"{reason}.*the exact route still works"
    with pytest.raises(ValueError, match=message):
        _ = bundle.asymptotics
    with pytest.raises(ValueError, match=message):
        bundle.approx_cdf(1, "normal")
    with pytest.raises(ValueError, match=message):
        ol.BundleChain(strength, 2, 10).approx_cdf(1, "gumbel")
    x = strength.median()
    one, both = strength.cdf(x), strength.cdf(2 * x)
    assert bundle.cdf(x) == close(one * (2 * both - one))


def test_a_peak_that_floats_blur_warns():
    with pytest.warns(ol.AccuracyWarning, match="broken fraction"):
        constants(ol.Weibull(1e9, 1))


def test_psi_gives_barbours_constant():
    nodes, weights = special.roots_legendre(60)
    mean = MAX_HEIGHT / 2 * weights @ (1 - psi(MAX_HEIGHT / 2 * (1 + nodes), 0)[0] ** 2)
    assert 2 ** (1 / 3) * mean == close(BARBOUR, 1e-11)
    assert round(BARBOUR, 5) == 0.99619


def test_psi_against_its_differential_equation():
    """Chebyshev collocation, stepped from a = -24, where the parabola is nearly a line."""
    size = 70
    x = np.cos(np.pi * np.arange(size + 1) / size)
    signs = (-1.0) ** np.arange(size + 1) * np.r_[2, np.ones(size - 1), 2]
    slope = np.outer(signs, 1 / signs) / (x[:, None] - x + np.eye(size + 1))
    z = np.expm1(2 * (1 - x)) / 2  # crowds the points into the layer at 0
    slope = (slope - np.diag(slope.sum(axis=1))) / -(2 * z + 1)[:, None]
    z, first, second = z[1:-1], slope[1:-1], (slope @ slope)[1:-1]

    def operator(a):
        return (second / 2 - a * first) / 2

    drifts = np.array([-9.0, -4, -2, 0, 1.5, 1.7, 3])
    solved = integrate.solve_ivp(
        lambda a, u: operator(a) @ np.r_[0, u, 1],
        (-24, 3),
        -np.expm1(-48 * z),
        "LSODA",
        drifts,
        jac=lambda a, u: operator(a)[:, 1:-1],
        rtol=1e-11,
        atol=1e-12,
    )
    assert np.abs(psi(z[z < MAX_HEIGHT], drifts) - solved.y.T[:, z < MAX_HEIGHT]).max() < 1e-8


@pytest.mark.parametrize("s", [1, -(2 ** (2 / 3)), -(22 ** (2 / 3)), -50])
def test_the_forms_of_psi_meet(s):
    a = 4 ** (1 / 3) * s * np.array([1 - 1e-13, 1 + 1e-13])
    one, other = psi(np.geomspace(1e-4, MAX_HEIGHT, 20), a)
    assert np.abs(one - other).max() < 2e-10


@pytest.mark.parametrize(
    ("column", "method", "within"),
    [(1, None, 0.002), (2, "normal", 0.001), (3, "shifted-normal", 0.025), (4, "lower-tail", 0.01)],
)
def test_table_1(column, method, within):
    loads = TABLE_1[:, 0] / 40
    found = BUNDLE.approx_cdf(loads, method) if method else BUNDLE.cdf(loads)
    assert_printed(found, column, within)


def test_table_1_takes_barbours_constant_as_1():
    shift = BUNDLE.asymptotics.shift * 40 ** (-2 / 3)
    found = BUNDLE.approx_cdf(TABLE_1[:, 0] / 40 - shift * (1 / BARBOUR - 1), "shifted-normal")
    assert_printed(found, 3, 0.001)


@pytest.mark.parametrize("method", ["convolved", "lower-tail"])
@pytest.mark.parametrize(("shape", "fibers"), [(5, 40), (0.5, 10**6), (5000, 1)])
def test_the_integrals_as_the_paper_writes_them(method, shape, fibers):
    broken, center, spread, _ = weibull_constants(shape, 1)
    stress = center / (1 - broken)
    slope, k1 = stress / (1 - broken), shape * stress / (1 - broken) / 2
    k9, k14 = k1 ** (-1 / 3) * stress ** (4 / 3), slope * stress ** (-2 / 3) * k1 ** (-1 / 3)
    unit = k9 / spread / fibers ** (1 / 6)
    z, is_tilted = np.array([-6.0, -3, 0, 1, 3]), method == "lower-tail"
    a = -z * fibers ** (-1 / 6) * math.sqrt((1 - broken) / broken) * k14 * is_tilted
    skew = (1 - 2 * broken) / math.sqrt(36 * broken * (1 - broken) * fibers) * is_tilted

    nodes, weights = special.roots_legendre(120)
    top = min(MAX_HEIGHT, 14 / unit)
    w = top / 2 * (1 + nodes)
    *tilted, driftless = psi(w, np.append(a, 0))
    inner = (tilted * driftless * stats.norm.pdf(z[:, None] - unit * w)) @ weights * unit * top / 2
    expected = np.exp(skew * z**3) * (inner + (top == MAX_HEIGHT) * special.ndtr(z - unit * top))
    bundle = ol.Bundle(ol.Weibull(shape, 1), fibers)
    assert bundle.approx_cdf(center + spread * z / fibers**0.5, method) == close(expected, 1e-8)


@pytest.mark.parametrize("strength", [FIBER, ol.Lognormal(0, 0.3)], ids=repr)
def test_errors_fall_at_the_proved_rates(strength):
    def errors(fibers):
        bundle = ol.Bundle(strength, fibers)
        limit = bundle.asymptotics
        loads = limit.strength + limit.spread / fibers**0.5 * np.array([-1, 0, 1, 2])
        exact = bundle.cdf(loads)
        return np.array([abs(bundle.approx_cdf(loads, m) - exact).max() for m in BUNDLE_METHODS])

    few, many = errors(1000), errors(64_000)
    assert few[0] / many[0] == close(2, 0.15)
    assert (few[1:3] / many[1:3] > 3).all()
    assert many[1:3].max() < many[0] / 10


def test_the_lower_tail_form_gains_relative_accuracy():
    def log_errors(fibers):
        bundle = ol.Bundle(FIBER, fibers)
        x = bundle.asymptotics.strength - 4 * bundle.asymptotics.spread / fibers**0.5
        return np.log([bundle.approx_cdf(x, m) / bundle.cdf(x) for m in BUNDLE_METHODS])

    few, many = log_errors(10**4), log_errors(10**6)
    assert few[3] / many[3] == close(10, 0.05)
    assert np.argsort(np.abs(many))[:2].tolist() == [4, 3]
    assert (few[4], many[4]) == close((0.0125, 0.0008), 0.07)  # on the safe side
    # What is left as printed is twice the skewness term, whose sign is the wrong one.
    assert many[3] == close(2 * 0.275785 * (-4) ** 3 / 1000, 0.05)


@pytest.mark.parametrize("links", [2, 100, 10**18])
def test_gumbel_forms(links):
    fibers, log_links = 10**5, math.log(links)
    chain, bundle = ol.BundleChain(FIBER, fibers, links), ol.Bundle(FIBER, fibers)
    _, center, spread, _ = weibull_constants(5, 1)
    scale = spread / math.sqrt(2 * fibers * log_links)
    plain = center + scale / 2 * (math.log(4 * math.pi) + math.log(log_links) - 4 * log_links)
    adjusted, corrected = (
        optimize.brentq(lambda x, m=m: links * bundle.approx_cdf(x, m) - 1, 0.58, 0.595, xtol=1e-16)
        for m in ("lower-tail", "corrected-lower-tail")
    )
    y = np.array([-300, -30, 0, 2])
    for method, location in zip(CHAIN_METHODS, (plain, adjusted, corrected), strict=True):
        assert chain.approx_cdf(location + scale * y, method) == close(-np.expm1(-np.exp(y)))


def test_chains_approach_both_gumbel_forms_and_the_adjusted_one_sooner():
    def errors(fibers):
        chain = ol.BundleChain(ol.Weibull(10, 1), fibers, 10**5)
        median = chain.median()
        return np.array([abs(chain.approx_cdf(median, m) - 0.5) for m in CHAIN_METHODS])

    few, many = errors(1000), errors(10**5)
    assert (many < few).all()
    assert many[1] < many[0] / 5


@pytest.mark.parametrize(("system", "method"), EVERY_METHOD, ids=[m for _, m in EVERY_METHOD])
def test_shapes_and_special_loads(system, method):
    assert type(system.approx_cdf(0.5, method)) is float
    assert system.approx_cdf(np.empty((0, 2)), method).shape == (0, 2)
    found = system.approx_cdf([[0.5, math.nan], [-math.inf, math.inf]], method)
    top = {"lower-tail": math.inf, "corrected-lower-tail": 0}.get(method, 1)
    np.testing.assert_allclose(found, [[system.approx_cdf(0.5, method), math.nan], [0, top]])
    # The corrected formula turns back above the limit strength, where it does not apply.
    last = system.asymptotics.strength if method == "corrected-lower-tail" else 0.7
    assert (np.diff(system.approx_cdf(np.linspace(0, last, 2500), method)) >= 0).all()


@pytest.mark.parametrize(
    ("system", "x", "method", "error", "message"),
    [
        (BUNDLE, 0.5, "gumbel", ValueError, "method must be one of 'normal'"),
        (CHAIN, 0.5, "normal", ValueError, "method must be one of 'gumbel'"),
        (BUNDLE, "0.5", "normal", TypeError, "x must be a real number"),
        (CHAIN, None, "gumbel", TypeError, "x must be a real number"),
        (ol.BundleChain(FIBER, 40, 1), 0.5, "gumbel", ValueError, "2 links or more"),
        (ol.Bundle(ol.Weibull(0.03, 1), 5), 1, "convolved", ValueError, "more fibres"),
    ],
)
def test_bad_input(system, x, method, error, message):
    with pytest.raises(error, match=message):
        system.approx_cdf(x, method)
