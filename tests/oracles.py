"""Second routes to the library's numbers, which share none of its code."""

import decimal
from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np


def gamma_tails(shape, x):
    """The regularised lower and upper incomplete gamma functions, in high precision."""
    with mp.workdps(40):
        shape, x = mp.mpf(shape), mp.mpf(x)
        if x <= 0:
            return mp.mpf(0), mp.mpf(1)
        if x < shape + 1:
            front = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1))
            lower = front * mp.hyp1f1(1, shape + 1, x, maxterms=10**7)
            return lower, 1 - lower
        upper = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape)) * _upper_fraction(shape, x)
        return 1 - upper, upper


def _upper_fraction(shape, x):
    """Legendre's continued fraction, from the back, with more terms until it settles."""
    with decimal.localcontext(prec=40):
        shape, x, terms, previous = Decimal(str(shape)), Decimal(str(x)), 16, 0
        while True:
            value = 0
            for k in range(terms, 0, -1):
                value = k * (shape - k) / (x - shape + 2 * k + 1 + value)
            value = 1 / (x - shape + 1 + value)
            if abs(previous / value - 1) < 1e-32:
                return mp.mpf(str(value))
            terms, previous = 2 * terms, value


def count_distribution(power_tails, spares):
    """P(N = j) for j up to the spares, and P(N > spares), from j -> (cdf, sf) of j lives."""
    probabilities, lower, upper = [], mp.mpf(1), mp.mpf(0)
    with mp.workdps(40):
        while len(probabilities) <= spares and lower > 1e-130:
            next_lower, next_upper = power_tails(len(probabilities) + 1)
            probabilities.append(lower - next_lower if lower < 0.5 else next_upper - upper)
            lower, upper = next_lower, next_upper
        return np.array([float(p) for p in probabilities]), float(lower)


def gamma_count_distribution(shape, scale, t, spares, shift=0.0):
    return count_distribution(
        lambda j: gamma_tails(j * mp.mpf(shape), (t - j * mp.mpf(shift)) / scale), spares
    )


def weibull_power_tails(shape, t, most):
    """j -> (cdf, sf) of j unit Weibull lives, by the series of Smith and Leadbetter (1963)."""
    x = float(t) ** shape * most ** max(1 - shape, 0)  # the terms grow like those of exp(x)
    terms = int(60 + most + 5 * x)
    with mp.workdps(int(90 + x)):
        shape, x = mp.mpf(shape), mp.mpf(t) ** shape
        gammas = [mp.gamma(k * shape + 1) for k in range(terms)]
        single = [0] + [(-1) ** (k - 1) * gammas[k] / mp.factorial(k) for k in range(1, terms)]
        series, tails = [1] + [0] * (terms - 1), {}
        for j in range(1, most + 1):
            series = [mp.fdot(series[: k + 1], single[k::-1]) for k in range(terms)]
            cdf = mp.fsum(series[k] * x**k / gammas[k] for k in range(terms))
            tails[j] = cdf, 1 - cdf
    return tails.__getitem__


def _combine(a, b, spares):
    terms = np.convolve(a[0], b[0])
    over = a[1] * (b[1] + b[0].sum()) + a[0].sum() * b[1] + terms[spares + 1 :].sum()
    # Rounding in the total would grow a millionfold in a millionth power. What is left, in the
    # ratios of the terms, grows only with the number of failures.
    total = terms[: spares + 1].sum() + over
    return terms[: spares + 1] / total, over / total


def system_tails(distributions, spares, switch=1.0):
    """The cdf and sf of a system, from pairs of a position's counts and how many have them."""
    total = np.ones(1), 0.0
    for distribution, copies in distributions:
        while copies:
            if copies % 2:
                total = _combine(total, distribution, spares)
            copies //= 2
            distribution = _combine(distribution, distribution, spares) if copies else distribution
    log_works = np.arange(total[0].size) * np.log(switch)
    return float(total[1] - total[0] @ np.expm1(log_works)), float(total[0] @ np.exp(log_works))


def poisson_probabilities(mean):
    """From 0 to far in the tail. Built outwards from the mode, since exp(-mean) may underflow."""
    mode, most = int(mean), int(mean + 22 * mean**0.5 + 70)
    below = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, most + 1))
    probabilities = np.concatenate([below, [1], above])
    return probabilities / probabilities.sum()


def fiber_load(load, survivors, fibers, atoms):
    """The load on each survivor, moved to the side of every atom that the documented rule gives."""
    carried = mp.mpf(load) * fibers / survivors
    for atom in atoms:
        if load >= float(Fraction(repr(atom)) * survivors / fibers):
            carried = max(carried, mp.mpf(atom))
        elif carried >= atom:
            carried = atom * (1 - mp.mpf(10) ** -30)
    return carried


def smaller_tail_error(distribution, t, cdf, sf):
    got, expected = (distribution.cdf(t), cdf) if cdf < sf else (distribution.sf(t), sf)
    return abs(got / float(expected) - 1)


def times_across(distribution, depths=(1e-59, 1e-25, 1e-8, 0.01, 0.4)):
    """Times in both tails that floats can tell apart from the ends of the support."""
    low, high = distribution.support()
    t = np.concatenate([distribution.ppf(depths), distribution.isf(depths)])
    return t[(t > max(low * (1 + 1e-4), 1e-300)) & (t < high * (1 - 1e-4))]
