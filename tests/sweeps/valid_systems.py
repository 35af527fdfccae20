"""Random valid systems, each against a second route. A case yields comparisons."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import mpmath as mp
import numpy as np
import oracles
from pair_oracles import Chain
from scipy import stats

import outlast as ol
from outlast._kernels.tables.saved import SavedTable


class Comparison(NamedTuple):
    what: str
    compute: Callable[[], float]
    expected: float
    promise: float = 1e-9


def spread(rng, low, high):
    return float(math.exp(rng.uniform(math.log(low), math.log(high))))


def count(rng, low, high):
    return round(spread(rng, low + 1, high + 1)) - 1


def any_scale(rng):
    return spread(rng, 1e-80, 1e80) if rng.random() < 0.2 else spread(rng, 1e-3, 1e6)


def family(rng, scale):
    shift = scale * spread(rng, 1e-3, 10) * (rng.random() < 0.2)
    scale *= spread(rng, 0.2, 5)
    return [
        ol.Weibull(spread(rng, 0.3, 30), scale, shift=shift),
        ol.Gamma(spread(rng, 0.1, 300), scale, shift=shift),
        ol.Lognormal(math.log(scale), spread(rng, 0.03, 2.5), shift=shift),
        ol.Exponential(scale, shift=shift),
    ][rng.integers(4)]


def continuous(rng, scale):
    if rng.random() < 0.75:
        return family(rng, scale)
    share = spread(rng, 1e-6, 0.5)
    return ol.Mixture([family(rng, scale), family(rng, scale)], [share, 1 - share])


def composition(rng, scale, depth):
    kind = rng.integers(4) if depth else 4 + rng.choice(3, p=[0.8, 0.12, 0.08])
    if kind >= 4:
        return [family(rng, scale), ol.Fixed(scale * spread(rng, 0.2, 5)), ol.Never()][kind - 4]
    parts = [composition(rng, scale, rng.integers(depth)) for _ in range(rng.integers(2, 4))]
    if kind == 0:
        return ol.Mixture(parts, rng.dirichlet([0.3] * len(parts)))
    if kind == 1:
        return ol.Series(parts)
    if kind == 2:
        return ol.WeakestLink(parts[0], spread(rng, 0.3, 1e12))
    return ol.HotStandby(parts[0], operating=count(rng, 1, 40), spares=count(rng, 0, 40))


def exact_tails(distribution, t):
    """The cdf and the sf, each without cancellation."""
    one, t = mp.mpf(1), mp.mpf(t)
    match distribution:
        case ol.Fixed():
            return (one, 0 * one) if t >= distribution.value else (0 * one, one)
        case ol.Mixture():
            tails = [exact_tails(part, t) for part in distribution.components]
            return tuple(mp.fdot(distribution.weights, side) for side in zip(*tails, strict=True))
        case ol.Series() | ol.WeakestLink():
            tails = [
                exact_tails(part, t)
                for part in getattr(distribution, "parts", None) or [distribution.part]
            ]
            logs = [mp.log1p(-cdf) if cdf < sf else mp.log(sf) for cdf, sf in tails]
            hazard = -getattr(distribution, "count", 1) * mp.fsum(logs)
        case ol.HotStandby():
            (cdf, sf), size = (
                exact_tails(distribution.life, t),
                distribution.operating + distribution.spares,
            )
            terms = [mp.binomial(size, k) * cdf**k * sf ** (size - k) for k in range(size + 1)]
            return mp.fsum(terms[distribution.spares + 1 :]), mp.fsum(
                terms[: distribution.spares + 1]
            )
        case _ if t <= distribution.shift:
            return 0 * one, one
        case ol.Gamma():
            return oracles.gamma_tails(
                distribution.shape, (t - distribution.shift) / distribution.scale
            )
        case ol.Lognormal():
            z = (mp.log(t - distribution.shift) - distribution.mu) / distribution.sigma
            return mp.ncdf(z), mp.ncdf(-z)
        case _:
            hazard = ((t - distribution.shift) / distribution.scale) ** getattr(
                distribution, "shape", 1
            )
    return (-mp.expm1(-hazard), mp.exp(-hazard)) if hazard < 1e6 else (one, 0 * one)


def times(rng, distribution, size=5):
    t = oracles.times_across(distribution, 0.5 * 10 ** -(59 * rng.random(size) ** 2))
    return np.unique(t[t < 1e300]).tolist()


def smaller_tail(distribution, t, cdf, sf, promise=1e-9):
    tail, expected = (distribution.cdf, cdf) if cdf < sf else (distribution.sf, sf)
    if expected > 1e-60:
        what = f"{distribution!r}.{tail.__name__}({t!r})"
        yield Comparison(what, partial(tail, t), float(expected), promise)


def gamma_fleets(rng):
    scale, spares = any_scale(rng), count(rng, 0, 400)
    lives = [
        ol.Gamma(
            spread(rng, 0.1, 100), scale * spread(rng, 0.3, 3), shift=scale * (rng.random() < 0.2)
        )
        for _ in range(1 if rng.random() < 0.7 else rng.integers(2, 4))
    ]
    copies = count(rng, 1, 1e6) if len(lives) == 1 else 1
    switch = 1 - spread(rng, 1e-12, 0.3) * (rng.random() < 0.25)
    life = lives if len(lives) > 1 else lives[0]
    system = ol.ColdStandby(life, operating=copies * len(lives), spares=spares, switch=switch)
    for t in times(rng, system, 2):
        distributions = [
            oracles.gamma_count_distribution(g.shape, g.scale, mp.mpf(t), spares, g.shift)
            for g in lives
        ]
        tails = oracles.system_tails(
            [(distribution, copies) for distribution in distributions], spares, switch
        )
        yield from smaller_tail(system, t, *tails)


def weibull_fleets(rng):
    shape, spares, copies = spread(rng, 0.4, 8), count(rng, 0, 10), count(rng, 1, 1e4)
    system = ol.ColdStandby(ol.Weibull(shape, 1), operating=copies, spares=spares)
    for t in [t for t in times(rng, system, 3) if t**shape < 12][:3]:
        distribution = oracles.count_distribution(
            oracles.weibull_power_tails(shape, t, spares + 1), spares
        )
        cdf, sf = oracles.system_tails([(distribution, copies)], spares)
        yield from smaller_tail(system, t, cdf, sf)
        row = {"shape": [shape], "scale": 1, "operating": copies, "mission": t, "spares": spares}
        name, expected = ("risk", cdf) if cdf < sf else ("reliability", sf)
        yield Comparison(
            f"catalog {row}", lambda r=row, n=name: ol.evaluate_catalog(r)[n][0], expected
        )


def aged_fleets(rng):
    """An Erlang life is a row of exponential stages, so its count is a Poisson one, divided."""
    stages, spares, scale = int(rng.integers(2, 7)), count(rng, 0, 60), any_scale(rng)
    ages = [spread(rng, 1e-3, 1e4) * scale for _ in range(count(rng, 1, 50))]
    system = ol.ColdStandby(ol.Gamma(stages, scale), spares=spares, ages=ages)
    for t in times(rng, system, 2):
        events = stats.poisson(t / scale).pmf(np.arange(stages * (spares + 1)))
        distributions = []
        for age in ages:
            passed = np.cumprod(np.append(1, age / scale / np.arange(1, stages)))
            passed /= passed.sum()
            probabilities = (
                np.convolve(passed, events)[: events.size].reshape(-1, stages).sum(axis=1)
            )
            over = passed @ stats.poisson(t / scale).sf(events.size - 1 - np.arange(stages))
            distributions.append(((probabilities, over), 1))
        yield from smaller_tail(system, t, *oracles.system_tails(distributions, spares))


def any_life(rng):
    """The moments of lives in a row add, and partitions are a second way to combine positions."""
    life, spares = continuous(rng, any_scale(rng)), count(rng, 0, 200)
    row = ol.ColdStandby(life, spares=spares)
    yield Comparison(f"{row!r}.mean()", row.mean, (spares + 1) * life.mean())
    yield Comparison(f"{row!r}.var()", row.var, (spares + 1) * life.var())
    system = ol.ColdStandby(life, operating=count(rng, 2, 1000), spares=min(spares, 15))
    t = system.isf(spread(rng, 1e-50, 0.5))
    if t > system.support()[0] * (1 + 1e-4):
        has_kink = len({part.shift for part in getattr(life, "components", [life])}) > 1
        sf = system.sf_by_partitions(t)
        yield from smaller_tail(system, t, 1, sf, 1e-6 if has_kink else 1e-9)


def whole_curves(rng):
    """At the worst of 4,000 times: a few random ones miss the peaks of a fit's error."""
    life, spares, kind = continuous(rng, 1), count(rng, 0, 40), rng.integers(4)
    if isinstance(life, ol.Mixture):
        spares //= 4
    if kind == 0:
        distribution = ol.ColdStandby([life, family(rng, 1), family(rng, 1)], spares=spares)
    elif kind == 1:
        distribution = ol.ColdStandby(life, ages=life.rvs(3, rng) * rng.random(), spares=spares)
    elif kind == 2:
        distribution = ol.ColdStandby(life, operating=count(rng, 1, 30), spares=spares)
    else:
        distribution = ol.ColdStandby(
            family(rng, 1), operating=count(rng, 1, 1e3), spares=15 * spares
        )
    yield from at_the_worst_time(distribution)


def at_the_worst_time(distribution):
    """Beside its table, which is built anew from other pieces, 50 times finer."""
    table, probabilities = distribution.tabulate(), np.geomspace(2e-60, 0.5, 2000)
    for tail, finer, t in [
        (distribution.cdf, table.cdf, distribution.ppf(probabilities)),
        (distribution.sf, table.sf, distribution.isf(probabilities)),
    ]:
        t = t[finer(t) > 1e-60]
        if t.size:
            worst = float(t[np.abs(tail(t) / finer(t) - 1).argmax()])
            what = f"{distribution!r}.{tail.__name__}({worst!r})"
            yield Comparison(what, partial(tail, worst), finer(worst), distribution._rtol)


def renewal_counts(rng):
    shape, scale = spread(rng, 0.1, 100), any_scale(rng)
    process, lives = ol.RenewalProcess(ol.Gamma(shape, scale)), spread(rng, 0.3, 300)
    t, powers = lives * shape * scale, [1]
    while len(powers) < lives or powers[-1] > 1e-25 * powers[min(len(powers) - 1, 1)]:
        powers.append(oracles.gamma_tails(len(powers) * mp.mpf(shape), mp.mpf(t) / scale)[0])
    mean = mp.fsum(powers[1:])
    var = mp.fsum((2 * j - 1) * power for j, power in enumerate(powers) if j) - mean**2
    for moment, expected in (process.mean, mean), (process.var, var):
        yield Comparison(
            f"{process!r}.{moment.__name__}({t!r})", partial(moment, t), float(expected)
        )


def compositions(rng):
    """Also as a table, in Python and in C."""
    distribution = composition(rng, any_scale(rng), 3)
    table = distribution.tabulate()
    in_c = SavedTable(table._saved.content)
    for t in [*times(rng, distribution), *distribution._atoms().tolist()]:
        cdf, sf = exact_tails(distribution, t)
        yield from smaller_tail(distribution, t, cdf, sf)
        for found in smaller_tail(table, t, cdf, sf):
            yield found

            def in_both(found=found, t=t, upper=sf <= cdf):
                found.compute()  # where Python warns, the C evaluator is excused
                return in_c.tail(np.array([t]), upper)[0]

            yield found._replace(what="in C: " + found.what, compute=in_both)


def any_strength(rng, scale):
    """Half are continuous. The others have atoms, mass at infinity, or both."""
    kind = rng.integers(8)
    if kind < 4:
        return continuous(rng, scale)
    fixed = [ol.Fixed(scale * spread(rng, 0.2, 5)) for _ in range(rng.integers(1, 4))]
    smooth = family(rng, scale)
    capped = ol.Series([smooth, ol.Fixed(smooth.ppf(rng.uniform(0.02, 0.999)))])
    parts = [[smooth], [capped], [smooth, fixed[0]], fixed][kind - 4]
    parts += [ol.Fixed(0)] * (rng.random() < 0.5) + [ol.Never()] * (rng.random() < 0.3)
    weights = np.array([spread(rng, 1e-4, 1) for _ in parts])
    weights[0] = 1
    return ol.Mixture(parts, weights / weights.sum())


def small_bundles(rng):
    """Smith's recursion (1.4), with the hundreds of digits that it loses."""
    strength, fibers = any_strength(rng, any_scale(rng)), count(rng, 1, 40)
    bundle = ol.Bundle(strength, fibers)
    loads, atoms = times(rng, bundle, 2), strength._atoms().tolist()
    if atoms:
        jump = rng.choice(bundle._atoms())
        loads += [float(jump), math.nextafter(jump, 0)]
    for x in loads:
        tails = [
            exact_tails(strength, oracles.fiber_load(x, k, fibers, atoms))
            for k in range(1, fibers + 1)
        ]
        with mp.workdps(400):
            bounds, fails = [cdf if cdf < sf else 1 - sf for cdf, sf in tails], [1]
            for n in range(1, fibers + 1):
                terms = (
                    mp.binomial(n, r) * (-bounds[n - 1]) ** r * fails[n - r]
                    for r in range(1, n + 1)
                )
                fails.append(-mp.fsum(terms))
            cdf, sf = fails[-1], 1 - fails[-1]
        for found in smaller_tail(bundle, x, cdf, sf):
            yield found
            if atoms or strength._is_defective():
                curve = partial(by_curve, bundle.cdf if cdf < sf else bundle.sf, x)
                yield found._replace(what="by the curve: " + found.what, compute=curve)


def by_curve(tail, x):
    return tail(np.full(101, x))[0]


def erlang_pairs(rng):
    ranges = (1, 100), (1e-5, 30), (1, 100), (1e-5, 3)
    erlangs = [(int(rng.integers(1, 4)), spread(rng, *ends)) for ends in ranges]
    chain = Chain(*erlangs, str(rng.choice(["rigid", "sliding", "economical"])))
    pair = chain.pair()
    for t in times(rng, pair, 1):
        yield from smaller_tail(pair, t, *chain.tails(t), 1e-7)


def simulations(rng):
    """The share of 20,000 draws below a quantile, to 5.5 of its standard errors."""
    scale = any_scale(rng)
    life, kind = continuous(rng, scale), rng.integers(3)
    if kind == 0:
        ages = life.rvs(count(rng, 1, 20), rng) * rng.random()
        distribution = ol.ColdStandby(life, ages=ages, spares=count(rng, 0, 100))
    elif kind == 1:
        distribution = ol.BundleChain(life, count(rng, 1, 1e4), count(rng, 1, 5))
    else:
        typical = life.median()
        away = [typical * spread(rng, 0.1, 1) for _ in range(3)]
        repair, inspection, maintenance = (
            ol.Gamma(2, x) if rng.random() < 0.5 else x for x in away
        )
        strategy = str(rng.choice(["rigid", "sliding", "economical"]))
        distribution = ol.RepairablePair(
            life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
        )
        if not distribution.mean() < 2000 * typical:
            return
    draws = distribution.rvs(20_000, rng)
    t = min(distribution.ppf(rng.uniform(0.2, 0.8)), 1e300) * (1 + 1e-9)
    share = np.mean(draws <= t)
    if share > 0.1:
        allowed = 5.5 * math.sqrt(max(1 - share, 1e-4) / (share * draws.size))
        yield Comparison(
            f"{distribution!r}.cdf({t!r})", partial(distribution.cdf, t), share, allowed
        )


KINDS = [
    gamma_fleets,
    weibull_fleets,
    aged_fleets,
    any_life,
    whole_curves,
    renewal_counts,
    compositions,
    small_bundles,
    erlang_pairs,
    simulations,
]
