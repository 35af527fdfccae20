"""What every distribution must do. A new family or model joins by a line in CASES."""

import copy
import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
import scipy
from checks import assert_sample_follows, close
from irregular_distributions import Defective, Train
from scipy import stats

import outlast as ol
from outlast._kernels.tables.saved import SavedTable

WEAR = ol.Weibull(2.2, 12_000)
JUMPY = ol.Mixture([ol.Fixed(1), ol.Fixed(2.5), ol.Gamma(2, 1)], [0.2, 0.3, 0.5])
DEAD_ON_ARRIVAL = ol.Mixture([ol.Fixed(0), WEAR], [0.1, 0.9])
PARTLY_IMMUNE = ol.Mixture([ol.Never(), WEAR], [0.2, 0.8])
DISCRETE = ol.Mixture([ol.Fixed(0.1), ol.Fixed(0.7), ol.Fixed(2)], [0.2, 0.3, 0.5])


def serviced(strategy, inspection=4000):
    return ol.RepairablePair(
        WEAR,
        ol.Lognormal(7.5, 0.5),
        inspection=inspection,
        maintenance=ol.Gamma(2, 400),
        strategy=strategy,
    )


PAIR = ol.RepairablePair(WEAR, ol.Lognormal(7.5, 0.5))
PAIR_WITH_JUMPS = ol.RepairablePair(
    ol.Weibull(2, 3), ol.Exponential(0.3), inspection=0.7, maintenance=ol.Exponential(0.2)
)
# Only maintenance takes long enough to stop it, and none follows a dropped inspection.
PAIR_THAT_MAY_ESCAPE = ol.RepairablePair(
    stats.uniform(3, 2), 2, inspection=1, maintenance=4, strategy="economical"
)
DISCRETE_PAIR_THAT_MAY_ESCAPE = ol.RepairablePair(
    ol.Mixture([ol.Fixed(3), ol.Fixed(5)], [0.25, 0.75]),
    2,
    inspection=1,
    maintenance=4,
    strategy="economical",
)
PAIR_THAT_NEVER_FAILS = ol.RepairablePair(stats.uniform(5, 5), 2)
CASES = {
    "exponential": ol.Exponential(3, shift=1),
    "weibull": WEAR,
    "weibull-falling": ol.Weibull(0.4, 1e-9),
    "weibull-narrow": ol.Weibull(50, 1e15),
    "gamma": ol.Gamma(2.5, 4, shift=0.5),
    "gamma-small": ol.Gamma(0.3, 1),
    "gamma-large": ol.Gamma(4000, 1),
    "lognormal": ol.Lognormal(2, 0.8),
    "fixed": ol.Fixed(7),
    "mixture": ol.Mixture([ol.Exponential(1), ol.Weibull(3, 1e5)], [0.3, 0.7]),
    "mixture-atoms": JUMPY,
    "mixture-of-systems": ol.Mixture([ol.ColdStandby(WEAR, spares=2), WEAR], [0.5, 0.5]),
    "scipy-invgauss": ol.as_distribution(stats.invgauss(0.5, scale=2)),
    "scipy-uniform": ol.as_distribution(stats.uniform(1, 2)),
    "scipy-normal": ol.as_distribution(stats.norm(10, 2)),
    "scipy-poisson": ol.as_distribution(stats.poisson(3)),
    "scipy-ecdf": ol.as_distribution(stats.ecdf([0.7, 1.1, 1.1, 4, 9.5])),
    "standby": ol.ColdStandby(WEAR, operating=4, spares=6),
    "standby-no-spares": ol.ColdStandby(ol.Exponential(1), operating=3, spares=0),
    "standby-shifted": ol.ColdStandby(ol.Exponential(1, shift=1), operating=2, spares=4),
    "standby-bounded": ol.ColdStandby(stats.uniform(), operating=2, spares=3),
    "standby-wide": ol.ColdStandby(ol.Lognormal(0, 1), operating=5000, spares=20),
    "standby-nested": ol.ColdStandby(
        ol.ColdStandby(WEAR, operating=2, spares=1), operating=2, spares=2
    ),
    "standby-steady": ol.ColdStandby(WEAR, operating=4, spares=6, ages="steady"),
    "standby-steady-shifted": ol.ColdStandby(ol.Gamma(2, 1, shift=1), spares=2, ages="steady"),
    "standby-steady-fixed": ol.ColdStandby(ol.Fixed(2), operating=3, spares=4, ages="steady"),
    "standby-fixed": ol.ColdStandby(ol.Fixed(2), operating=3, spares=7),
    "standby-fixed-switch": ol.ColdStandby(ol.Fixed(2), operating=2, spares=5, switch=0.9),
    "standby-part-fixed": ol.ColdStandby([ol.Fixed(1), ol.Weibull(2, 1)], spares=3),
    "standby-fleet": ol.ColdStandby(
        [WEAR, WEAR, ol.Gamma(3, 3000)], spares=4, ages=[0, 30_000, 500], switch=0.97
    ),
    "standby-unlike": ol.ColdStandby(WEAR, operating=2, spares=3, spare_life=ol.Gamma(3, 3000)),
    "standby-limit": ol.ColdStandby(WEAR, operating=2, spares=3, life_limit=9000),
    "standby-dead": ol.ColdStandby(DEAD_ON_ARRIVAL, operating=2, spares=3),
    "standby-immune": ol.ColdStandby(PARTLY_IMMUNE, operating=2, spares=3),
    "standby-discrete": ol.ColdStandby(DISCRETE, operating=2, spares=3),
    "warm": ol.WarmStandby(WEAR, operating=2, spares=3, dormancy=0.3),
    "warm-shelf": ol.WarmStandby(WEAR, ages=[0, 5000], spares=3, shelf_life=ol.Gamma(2, 9000)),
    "warm-limit": ol.WarmStandby(WEAR, spares=2, dormancy=0.5, life_limit=9000),
    "sum": ol.Sum([WEAR, ol.Exponential(500), ol.Lognormal(8, 0.5)]),
    "sum-atoms": ol.Sum([JUMPY, DISCRETE]),
    "hot": ol.HotStandby(WEAR, operating=2, spares=3),
    "hot-large": ol.HotStandby(ol.Lognormal(0, 1), operating=10**6, spares=3000),
    "hot-atoms": ol.HotStandby(JUMPY, operating=2, spares=1),
    "series": ol.Series([WEAR, ol.Exponential(50_000), ol.ColdStandby(WEAR, spares=1)]),
    "series-atoms": ol.Series([JUMPY, ol.Fixed(4), stats.uniform(0, 6)]),
    "weakest": ol.WeakestLink(ol.ColdStandby(WEAR, spares=3), 1e18),
    "weakest-fraction": ol.WeakestLink(ol.Gamma(3, 1), 0.1),
    "weakest-atoms": ol.WeakestLink(JUMPY, 2.5),
    "bundle": ol.Bundle(ol.Weibull(5, 1), 40),
    "bundle-large": ol.Bundle(ol.Lognormal(0, 0.3), 2000),
    "bundle-bounded": ol.Bundle(stats.uniform(1, 3), 3),
    "bundle-fixed": ol.Bundle(ol.Fixed(2), 10),
    "bundle-damaged": ol.Bundle(ol.Mixture([ol.Fixed(0), ol.Weibull(5, 1)], [0.1, 0.9]), 4),
    "bundle-capped": ol.Bundle(ol.Series([ol.Weibull(5, 1), ol.Fixed(0.9)]), 3),
    "bundle-discrete": ol.Bundle(ol.Mixture([ol.Fixed(0.4), ol.Fixed(1)], [0.7, 0.3]), 7),
    "bundle-unbreakable": ol.Bundle(ol.Mixture([ol.Weibull(5, 1), ol.Never()], [0.99, 0.01]), 4),
    "chain-capped": ol.BundleChain(ol.Series([ol.Weibull(5, 1), ol.Fixed(0.9)]), 3, 5),
    "chain": ol.BundleChain(ol.Weibull(5, 1), 10, 20),
    "chain-long": ol.BundleChain(ol.Weibull(10, 1), 300, 10**18),
    "table": WEAR.tabulate(),
    "table-atoms": JUMPY.tabulate(),
    "table-of-system": ol.ColdStandby(WEAR, operating=2, spares=3).tabulate(),
    "periodic-series": ol.Series([Train(0.7, 0.05, 0.5), ol.Weibull(2, 30), Defective(0.2)]),
    "periodic-hot": ol.HotStandby(Train(24.0, 1e-6, 0.3), operating=2, spares=1),
    "periodic-table": ol.WeakestLink(Train(0.1, 1e-3), 2.5).tabulate(),
    "defective-mixture": ol.Mixture([JUMPY, Defective(0.5), Train(0.7, 0.1)], [0.3, 0.4, 0.3]),
    "defective-table": ol.HotStandby(Defective(0.4), spares=1).tabulate(),
    "defective-series-that-ends": ol.Series([Defective(0.5), ol.Exponential(10)]),
    "never": ol.Series([Defective(0.0)]),
    "pair": PAIR,
    "pair-random-inspection": serviced("sliding", ol.Gamma(4, 1000)),
    "pair-rigid": serviced("rigid"),
    "pair-sliding": serviced("sliding"),
    "pair-economical": serviced("economical"),
    "pair-jumps": PAIR_WITH_JUMPS,
    "pair-fixed-life": ol.RepairablePair(ol.Fixed(0.7), ol.Exponential(0.2)),
    "pair-defective": DISCRETE_PAIR_THAT_MAY_ESCAPE,
    "pair-never": PAIR_THAT_NEVER_FAILS,
    "pair-table": PAIR.tabulate(),
    "pair-table-periodic": PAIR_WITH_JUMPS.tabulate(),
    "pair-table-defective": ol.Mixture(
        [DISCRETE_PAIR_THAT_MAY_ESCAPE, PAIR], [0.5, 0.5]
    ).tabulate(),
    "pair-table-rare": ol.RepairablePair(
        WEAR, ol.Exponential(20), inspection=4000, maintenance=ol.Exponential(300)
    ).tabulate(),
    "pair-standby": ol.ColdStandby(PAIR, spares=1),
    "pair-series": ol.Series([PAIR_WITH_JUMPS, PAIR_THAT_NEVER_FAILS, ol.Weibull(2, 30)]),
    "pair-series-that-ends": ol.Series([PAIR_THAT_MAY_ESCAPE, ol.Exponential(10)]),
    "pair-mixture": ol.Mixture([PAIR_WITH_JUMPS, PAIR_THAT_MAY_ESCAPE, WEAR], [0.5, 0.3, 0.2]),
    "pair-weakest": ol.WeakestLink(serviced("rigid"), 12),
    "pair-hot-table": ol.HotStandby(PAIR_WITH_JUMPS, operating=2, spares=1).tabulate(),
}
POINTWISE = ["pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "hazard", "ppf", "isf"]
SMALL = np.array([1e-59, 1e-40, 1e-20, 1e-9, 1e-4, 0.01, 0.1, 0.3, 0.5])


@pytest.fixture(params=CASES)
def distribution(request):
    return CASES[request.param]


def tolerance(distribution):
    """Pairs are held to their promise. The rest meet 1e-9, also where they promise less."""
    return 1e-7 if "RepairablePair" in repr(distribution) else 1e-9


def spread(distribution, probabilities):
    """Finite times with these shares of the finite values below them, and above them."""
    ever, never = distribution.cdf(math.inf), distribution.sf(math.inf)
    if not ever:
        return np.geomspace(1e-9, 1e9, 19)
    t = np.concatenate(
        [distribution.ppf(ever * probabilities), distribution.isf(never + ever * probabilities)]
    )
    return np.unique(t[t < math.inf] if distribution._is_defective() else t)


def grid(distribution, points=40):
    return spread(distribution, np.geomspace(1e-59, 0.5, points))


def late_breaks(distribution):
    """Those of twenty periods in the middle of the distribution."""
    start = spread(distribution, np.array([0.5]))[0]
    stop = start + 20 * max(distribution._periods())
    return np.union1d(distribution._breakpoints(start, stop), np.linspace(start, stop, 5))


def atoms_and_masses(distribution, breaks=()):
    """The listed atoms, and the later ones among the given breaks."""
    atoms = distribution._atoms()
    if distribution._periods():
        atoms = np.union1d(atoms, breaks)
    return atoms, distribution.cdf(atoms) - distribution.cdf(np.nextafter(atoms, -1))


def panel_edges(distribution):
    """Quantiles and breakpoints, close enough for a Gauss rule between them."""
    probabilities = np.concatenate([np.geomspace(1e-30, 0.01, 300), np.linspace(0.01, 0.5, 100)])
    edges = np.concatenate(
        [spread(distribution, probabilities), distribution._atoms(), distribution._kinks()]
    )
    if distribution._periods():
        edges = np.append(
            edges, distribution._breakpoints(0, min(edges.max(), resolved_until(distribution)))
        )
    if 0 in distribution._atoms():  # it holds the early quantiles, so none lie just after it
        edges = np.append(edges, 1e-15 * edges[edges > 0].min())
    edges = edges[edges > 0]
    if distribution.cdf(0) > 0 and edges.size:  # the quantiles leap past the start
        edges = np.append(edges, 1e-6 * edges.min())
    return np.unique(np.append(edges, np.geomspace(edges.min(), edges.max(), 300)))


def resolved_until(distribution):
    return 1000 * min(distribution._periods(), default=math.inf)


def gauss(low, high, order=20):
    """Nodes and weights, by panel."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (1 + nodes), half * weights


def test_tails_sum_to_one_and_match_their_logs(distribution):
    t = grid(distribution)
    np.testing.assert_allclose(distribution.cdf(t) + distribution.sf(t), 1, rtol=0, atol=1e-14)
    np.testing.assert_allclose(np.exp(distribution.logcdf(t)), distribution.cdf(t), rtol=1e-9)
    np.testing.assert_allclose(np.exp(distribution.logsf(t)), distribution.sf(t), rtol=1e-9)


def test_tails_are_monotone_also_below_the_floor(distribution):
    inner = grid(distribution)
    t = np.concatenate(
        [np.linspace(a, b, 30, endpoint=False) for a, b in pairwise(inner)] or [inner]
    )
    t = np.concatenate([t, np.geomspace(1e-300, 1e300, 2000)])
    # Times within rounding of each other may give values within rounding of each other.
    t = np.unique([float(f"{value:.9e}") for value in t])
    assert (np.diff(distribution.cdf(t)) >= 0).all()
    assert (np.diff(distribution.sf(t)) <= 0).all()


def test_ends_of_the_support(distribution):
    low, high = distribution.support()
    assert (distribution.ppf(0), distribution.ppf(1), distribution.isf(1), distribution.isf(0)) == (
        low,
        high,
        low,
        high,
    )
    before = [-math.inf, -1, np.nextafter(low, -1)]
    assert (distribution.cdf(before) == 0).all()
    assert (distribution.sf(before) == 1).all()
    assert (distribution.pdf(before) == 0).all()
    assert (distribution.hazard(before) == 0).all()
    assert (distribution.logcdf(before) == -math.inf).all()
    if distribution._is_defective():
        assert (high, distribution.pdf(high)) == (math.inf, 0)
        assert distribution.sf(high) > 0
        assert distribution.cdf(high) + distribution.sf(high) == close(1, 1e-14)
        assert distribution.cdf(1e300) == close(distribution.cdf(high), tolerance(distribution))
    else:
        assert (
            distribution.cdf(high),
            distribution.sf(high),
            distribution.cdf(math.inf),
            distribution.pdf(math.inf),
        ) == (1, 0, 1, 0)
    assert np.isnan(distribution.ppf([-0.1, 1.1])).all()


def test_quantiles_invert_both_tails(distribution):
    for quantile, tail, sign in (
        (distribution.ppf, distribution.cdf, 1),
        (distribution.isf, distribution.sf, -1),
    ):
        t = quantile(SMALL)
        is_reached = sign * SMALL <= sign * tail(math.inf)
        assert (t[~is_reached] == math.inf).all()
        t, probabilities = t[is_reached], SMALL[is_reached]
        step = sign * 8 * np.spacing(t)
        assert (tail(t + step) >= probabilities * (1 - tolerance(distribution))).all()
        assert (tail(t - step) <= probabilities * (1 + tolerance(distribution))).all()


def test_many_quantiles_at_once_agree_with_a_few(distribution):
    probabilities = np.linspace(0.0011, 0.9987, 2500)
    many, few = distribution.ppf(probabilities)[::100], distribution.ppf(probabilities[::100])
    np.testing.assert_allclose(
        distribution.cdf(many), distribution.cdf(few), rtol=tolerance(distribution)
    )


def test_quantile_of_the_cdf_at_an_atom_is_that_atom(distribution):
    atoms, masses = atoms_and_masses(
        distribution, late_breaks(distribution) if distribution._periods() else ()
    )
    atoms = atoms[masses > 1e-9]
    np.testing.assert_array_equal(distribution.ppf(distribution.cdf(atoms)), atoms)


def test_density_and_atoms_add_up_to_the_cdf(distribution):
    edges = panel_edges(distribution)
    assert_mass_adds_up(distribution, edges[edges < resolved_until(distribution)])
    if distribution._periods():
        assert_mass_adds_up(distribution, late_breaks(distribution))


def mass_errors(distribution, low, high, order=20):
    """By panel, the integral of the density and the atoms, less the rise of the cdf."""
    t, weights = gauss(low, high, order)
    density = np.nan_to_num(distribution.pdf(t), nan=math.nan, posinf=0)  # at a singular end
    atoms, masses = atoms_and_masses(distribution, np.union1d(low, high))
    jumps = np.append(0, np.cumsum(masses))[np.searchsorted(atoms, [low, high], "right")]
    before, after = distribution.cdf([low, high]) - jumps
    errors = (density * weights).sum(axis=1) - (after - before)
    rounding = 2 * np.spacing(high) * np.ptp(density, axis=1)  # of the nodes
    return errors - np.clip(errors, -rounding, rounding)


def assert_mass_adds_up(distribution, edges):
    """A cheap rule comes first, since a foreign density may take a millisecond for each value."""
    low, high, atol = edges[:-1], edges[1:], max(1e-8, tolerance(distribution))
    errors = mass_errors(distribution, low, high, 3)
    rough = np.abs(errors) > atol / edges.size
    if rough.any():
        errors[rough] = mass_errors(distribution, low[rough], high[rough])
    for _ in range(60):  # halve the worst panel, which may hold a cusp or a jump of the density
        if np.abs(errors).sum() <= atol:
            return
        worst = np.abs(errors).argmax()
        edges = np.insert(edges, worst + 1, edges[worst : worst + 2].mean())
        halves = mass_errors(distribution, edges[worst : worst + 2], edges[worst + 1 : worst + 3])
        errors = np.concatenate([errors[:worst], halves, errors[worst + 1 :]])
    np.testing.assert_allclose(np.cumsum(errors), 0, atol=atol)


def test_hazard_and_log_density_follow_from_the_density(distribution):
    t = spread(distribution, np.array([1e-6, 0.1, 0.4]))
    t = t[(distribution.sf(t) > 0) & ~np.isin(t, distribution._atoms())]
    np.testing.assert_allclose(
        distribution.hazard(t), distribution.pdf(t) / distribution.sf(t), rtol=1e-8
    )
    np.testing.assert_allclose(np.exp(distribution.logpdf(t)), distribution.pdf(t), rtol=1e-8)


def moment_beyond(distribution, t, order):
    """What a tail adds past t if it goes on as the power that it has from 1e-25 to 1e-30."""
    near, far = distribution.isf([1e-25, 1e-30])
    if near == far:
        return 0
    surplus = math.log(1e5) / math.log(far / near) - order
    return order * t**order * distribution.sf(t) / surplus if surplus > 1e-6 else math.inf


def test_moments_agree_with_the_sf(distribution):
    assert distribution.median() == distribution.ppf(0.5)
    assert distribution.interval(0.5) == (distribution.ppf(0.25), distribution.isf(0.25))
    if distribution._is_defective():
        assert [
            distribution.mean(),
            distribution.var(),
            distribution.std(),
            distribution.moment(3),
        ] == [math.inf] * 4
        return
    edges = panel_edges(distribution)
    t, weights = gauss(edges[:-1], edges[1:])
    rel = tolerance(distribution)
    if distribution._periods():
        # Past its breaks the rule only samples the periodic term,
        # which is a fraction of a period's loss.
        rel += (
            0.1
            * distribution.sf(resolved_until(distribution))
            * max(distribution._periods())
            / distribution.std()
        )
    start = distribution.sf(edges[0] / 2)  # below 1 after an atom at 0
    raw = [
        start * edges[0] ** k + np.sum(k * t ** (k - 1) * distribution.sf(t) * weights)
        for k in (1, 2, 3)
    ]
    raw = [part + moment_beyond(distribution, edges[-1], k) for k, part in enumerate(raw, 1)]
    assert [distribution.moment(k) for k in range(4)] == close([1, *raw], rel)
    assert distribution.mean() == close(raw[0], rel)
    assert distribution.var() + distribution.mean() ** 2 == close(raw[1], rel)
    assert distribution.std() ** 2 == close(distribution.var())


def test_draws_follow_the_cdf(distribution):
    assert_sample_follows(distribution, distribution.rvs(20_000, random_state=1))


def test_one_seed_gives_one_result_for_any_workers(distribution):
    size = 2 * min(distribution._draws_per_chunk(), 1 << 17) + 5
    first = distribution.rvs(size, random_state=5)
    np.testing.assert_array_equal(distribution.rvs(size, random_state=5, workers=3), first)
    low, high = distribution.support()
    assert low == high or (distribution.rvs(size, random_state=6) != first).any()


@pytest.mark.parametrize("name", POINTWISE)
def test_shapes(distribution, name):
    function = getattr(distribution, name)
    x = 0.37 if name in ("ppf", "isf") else distribution.ppf(0.37) * 1.01
    assert type(function(x)) is float
    assert math.isnan(function(math.nan))
    assert function([]).shape == (0,)
    block = np.full((4, 6), x)[::2, ::2]
    block.flags.writeable = False
    np.testing.assert_allclose(function(block), np.full((2, 3), function(x)), rtol=1e-14)
    np.testing.assert_allclose(function([x, math.nan], workers=-1), [function(x), math.nan], 1e-14)


def test_shapes_of_draws(distribution):
    assert type(distribution.rvs(random_state=0)) is float
    assert distribution.rvs(0).shape == (0,)
    assert distribution.rvs((2, 3), np.random.default_rng(0)).shape == (2, 3)
    assert distribution.rvs(4, np.random.RandomState(0)).shape == (4,)


def test_pickle_and_repr_make_the_same_distribution(distribution):
    t = grid(distribution, 5)
    rebuilt = eval(
        repr(distribution), vars(ol) | {"scipy": scipy, "Train": Train, "Defective": Defective}
    )
    for twin in (pickle.loads(pickle.dumps(distribution)), copy.deepcopy(distribution), rebuilt):
        assert twin == distribution
        assert hash(twin) == hash(distribution)
        np.testing.assert_array_equal(twin.cdf(t), distribution.cdf(t))
    assert b"outlast._" not in pickle.dumps(distribution)


def test_immutable(distribution):
    with pytest.raises(AttributeError, match="immutable"):
        distribution.scale = 2


def test_threads_share_one_distribution(distribution):
    fresh, t = copy.deepcopy(distribution), np.tile(grid(distribution), 1000)
    with ThreadPoolExecutor(3) as pool:
        for values in pool.map(lambda workers: fresh.sf(t, workers=workers), [1, 2, 3]):
            np.testing.assert_array_equal(values, distribution.sf(t))


def test_table_is_the_same_distribution(distribution):
    table, t = distribution.tabulate(), grid(distribution)
    assert isinstance(table, ol.Table)
    np.testing.assert_allclose(
        table.cdf(t), distribution.cdf(t), rtol=tolerance(distribution), atol=1e-69
    )
    np.testing.assert_allclose(
        table.sf(t), distribution.sf(t), rtol=tolerance(distribution), atol=1e-69
    )
    assert table.mean() == close(distribution.mean(), tolerance(distribution))


def test_its_file_is_the_same_distribution_in_python_and_in_c(distribution, tmp_path):
    distribution.tabulate().save(tmp_path / "a")
    table, in_c = ol.load_table(tmp_path / "a"), SavedTable((tmp_path / "a").read_bytes())
    atoms = distribution._atoms()[:20]
    t = np.concatenate(
        [grid(distribution), atoms, np.nextafter(atoms, 0), [-1, 0, math.inf, math.nan]]
    )
    assert table == distribution.tabulate()
    assert table.support() == close(distribution.support(), 1e-14)
    assert (*in_c.ppf(np.array([0.0, 1.0])),) == table.support()
    for upper, tail in enumerate((distribution.cdf, distribution.sf)):
        np.testing.assert_allclose(in_c.tail(t, upper), tail(t), tolerance(distribution), 1e-69)
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(in_c.pdf(t), table.pdf(t), 1e-9, 1e-300)
    q = np.concatenate([SMALL, [0.77, 0.999], in_c.tail(atoms, False)])
    # Where the cdf is flat to rounding, times far apart are the same quantile.
    found, expected = in_c.ppf(q), table.ppf(q)
    differs = ~np.isclose(found, expected, 1e-9, 1e-300)
    assert (table.pdf(expected[differs]) > 0).all()
    np.testing.assert_allclose(table.cdf(found[differs]), q[differs], 1e-13)
