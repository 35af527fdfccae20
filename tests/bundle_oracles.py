"""Second routes to the tails of a bundle."""

import math

import mpmath as mp
import numpy as np
from oracles import poisson_probabilities
from scipy import special


def boundary_tails(strength, fibers, load):
    loads = load * (fibers / np.arange(fibers, 0, -1))
    return strength.cdf(loads), strength.sf(loads)


def by_daniels(strength, fibers, load):
    """Smith's recursion (1.4) in effect: the volume under the boundary, in high precision."""
    with mp.workdps(200):
        tails = zip(*boundary_tails(strength, fibers, load), strict=True)
        bounds = [mp.mpf(cdf) if cdf < 0.5 else 1 - mp.mpf(sf) for cdf, sf in tails]
        volumes = [mp.mpf(1)]
        for m in range(1, fibers + 1):
            terms = (mp.binomial(m, k) * (-bounds[k]) ** (m - k) * volumes[k] for k in range(m))
            volumes.append(-mp.fsum(terms))
        return volumes[-1], 1 - volumes[-1]


def by_plain_walk(strength, fibers, load):
    """Every point of the boundary and every count, with no window and no jump."""
    cdfs, sfs = (
        np.append(start, tail)
        for start, tail in zip((0, 1), boundary_tails(strength, fibers, load), strict=True)
    )
    means = fibers * np.maximum(np.where(cdfs[:-1] < 0.5, np.diff(cdfs), -np.diff(sfs)), 0)
    pmf, held = np.ones(1), 0.0

    def rest(broken, sf):
        left = fibers - broken
        return np.exp(special.xlogy(left, fibers * sf) - math.lgamma(left + 1) - fibers * sf)

    for broken, mean in enumerate(means):
        pmf = np.convolve(pmf, poisson_probabilities(mean))[: fibers - broken + 1]
        held += pmf[0] * rest(broken, sfs[broken + 1])
        pmf = pmf[1:]
    whole = rest(0, 1.0)
    return pmf[0] * rest(fibers, sfs[-1]) / whole, held / whole
