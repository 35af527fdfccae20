"""psi(z; a), the probability that B(t) - t^2 + a t stays at or below z for all t >= 0.

It solves u_t + (2 t - a) u_z + u_zz / 2 = 0 with u = 0 at z = 0. With y = 4^(1/3) z and
s = a / 4^(1/3), taking out the factor exp(s y - s^3 / 3) leaves Airy's equation, so that

    psi = exp(s y - s^3 / 3) * sum over the zeros c of Ai of exp(s c) Ai(c + y) / Ai'(c)^2.

The sum converges fast for s >= 1, and keeps its relative accuracy however small psi is. Below
that it is turned into an integral for 1 - psi, along a path near the saddle point. Far below,
the expansion about that point is enough. The error of those two is absolute, at most 2e-10:
test_approximations.py measures it where the forms meet, and checks the differential equation.
"""

import math
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from outlast._lib.arrays import Floats
from outlast._lib.quadrature import gauss_legendre

_Complexes: TypeAlias = NDArray[np.complex128]

MAX_HEIGHT = 12.0  # the greatest z; 1 - psi(MAX_HEIGHT; 0) is below 1e-27
_UNIT = math.cbrt(4)
_ZEROS = 110  # the last is at -64, where its term is below rounding for any s >= 1
_PATH_NODES = 96  # on each of a path's two legs; empirical, for the error above
_PATH_SPACING = 4.0  # in |s|^(3/2); a path this near to the saddle loses less than one digit
_EXPANSION_BELOW = -50.0  # in s; the expansion meets the error above from here on
_PRODUCT = "ij,jk->ik"  # not by BLAS, whose threads stall small products on a busy machine


class Psi:
    """psi at fixed heights z from 0 to `MAX_HEIGHT`. Airy values are computed once, when needed."""

    def __init__(self, z: Floats) -> None:
        self._y = _UNIT * z
        self._paths: dict[int, tuple[_Complexes, _Complexes]] = {}

    def log(self, a: Floats) -> Floats:
        """One row for each finite a, one column for each z."""
        s = a / _UNIT
        logs = np.empty((s.size, self._y.size))
        by_sum, by_expansion = s >= 1, s < _EXPANSION_BELOW
        by_path = ~(by_sum | by_expansion)
        paths = np.rint(np.maximum(-s, 0) ** 1.5 / _PATH_SPACING)
        with np.errstate(divide="ignore", under="ignore"):
            logs[by_sum] = self._log_by_sum(s[by_sum, None])
            logs[by_expansion] = self._log_by_expansion(s[by_expansion, None])
            for path in np.unique(paths[by_path]):
                chosen = by_path & (paths == path)
                logs[chosen] = self._log_by_path(s[chosen, None], int(path))
        return logs

    @cached_property
    def _modes(self) -> Floats:
        zeros = _airy_zeros()[:, None]
        modes: Floats = scipy.special.airy(zeros + self._y)[0] / scipy.special.airy(zeros)[1] ** 2
        return modes

    def _log_by_sum(self, s: Floats) -> Floats:
        zeros = _airy_zeros()
        total = np.einsum(_PRODUCT, np.exp(s * (zeros - zeros[0])), self._modes)
        logs: Floats = s * (self._y + zeros[0]) - s**3 / 3 + np.log(np.maximum(total, 0))
        return logs

    def _log_by_expansion(self, s: Floats) -> Floats:
        y = self._y
        return np.log(-np.expm1(2 * s * y + y * y / (2 * s) - y / (2 * s * s)))

    def _log_by_path(self, s: Floats, path: int) -> Floats:
        root = (path * _PATH_SPACING) ** (2 / 3)
        if path not in self._paths:
            self._paths[path] = _path_terms(root, self._y)
        offsets, terms = self._paths[path]
        total = np.einsum(_PRODUCT, np.exp((s + root) * offsets), terms).real
        # -s^3 / 3 + s root^2 + 2 root^3 / 3, factored so that nothing cancels.
        exponent = s * self._y + (s + root) ** 2 * (2 * root - s) / 3
        logs: Floats = np.log1p(-np.minimum(np.exp(exponent) * total, 1))
        return logs


@cache
def _airy_zeros() -> Floats:
    zeros = scipy.special.ai_zeros(_ZEROS)[0]
    value, slope, _, _ = scipy.special.airy(zeros)
    polished: Floats = zeros - value / slope  # some of SciPy's are good to 12 digits only
    return polished


def _log_airy(x: _Complexes) -> _Complexes:
    # In parts, since SciPy does not look for Ctrl-C.
    parts = np.array_split(x.ravel(), 1 + x.size // 20_000)
    scaled = np.concatenate([scipy.special.airye(part)[0] for part in parts])
    logs: _Complexes = np.log(scaled).reshape(x.shape) - 2 / 3 * x * np.sqrt(x)
    return logs


def _path_terms(root: float, y: Floats) -> tuple[_Complexes, _Complexes]:
    """Nodes, as offsets from root^2, and their terms for each y at s = -root.

    The integrand is exp(s x) Ai(x + y): as it stands along the real axis, and times
    2 w Ai(w x) / Ai(x), with w = exp(-2 pi i / 3), straight upwards.
    """
    nodes, weights = gauss_legendre(_PATH_NODES)
    half = 10 + 6 * math.sqrt(root)  # the saddle's width grows as this square root
    along, weights = half * (1 + nodes), half * weights
    turn = np.exp(-2j * math.pi / 3)
    upwards = root * root + 1j * along
    log_factors = np.concatenate([0 * along, _log_airy(turn * upwards) - _log_airy(upwards)])
    offsets = np.concatenate([along, 1j * along], dtype=np.complex128)
    log_factors = log_factors - root * offsets - 2 / 3 * root**3
    logs = log_factors[:, None] + _log_airy(root * root + offsets[:, None] + y)
    return offsets, np.concatenate([weights, 2j * turn * weights])[:, None] * np.exp(logs)
