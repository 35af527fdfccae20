"""Carries the jumps and kinks of a fixed interval through millions of periods, in closed form.

Late in life the cdf is a smooth trend plus a ripple with the period of the inspections. Each
harmonic of the ripple decays at its own rate, which follows from the transform of the cycles that
break the rhythm. Times are in periods.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from outlast._kernels.pair.legendre import basis, gauss
from outlast._lib.arrays import Floats, grouped
from outlast._repair.scaled import ScaledCycle

Complexes = NDArray[np.complex128]

FILTER_REACH = 14
_FILTER_WIDTH = 1.5
_MIN_STAY = 0.8  # with less, marching is soon over
_WINDOW_WIDTH, _WINDOW_REACH = 1.2, 7
_TAYLOR_TERMS = 10
_MAX_MODES = 400


class Harmonics(NamedTuple):
    modes: Floats
    grids: Floats
    slowest_decay: float


class Rhythm(NamedTuple):
    """The state that repeats after exactly one period, and how far the other cycles are rough."""

    cycle: ScaledCycle
    state: int
    log_stay: float
    rough_end: float

    @classmethod
    def of(cls, cycle: ScaledCycle) -> Self | None:
        at_one = cycle.atom_places == 1
        stays = cycle.atoms[at_one].sum(axis=0).diagonal() * [0, 1, 1]
        state = int(stays.argmax())
        if stays[state] < _MIN_STAY:
            return None
        atoms = cycle.atoms.copy()
        atoms[at_one, state, state] = 0
        others = cycle._replace(atoms=atoms)
        masses = others.masses
        if not masses[state].sum():
            return None

        visits = np.zeros(3)
        visits[state], visits[3 - state] = 1, masses[state, 3 - state]
        weights = cycle.densities[:, :, 1:, 0].sum(axis=2) @ visits
        widths = np.diff(cycle.edges)
        is_break = np.isin(cycle.edges, cycle.breaks)
        is_rough = weights > 1e-12 * np.maximum(widths, 1)
        ends = [
            cycle.edges[1:][is_rough & ((widths < 2) | is_break[1:])],
            cycle.edges[:-1][is_rough & is_break[:-1]],
            cycle.atom_places[atoms[:, :, 1:].sum(axis=2) @ visits > 1e-12],
        ]
        rough_end = float(np.concatenate(ends).max(initial=1))
        return cls(others, state, math.log1p(-masses[state].sum()), rough_end)

    @property
    def reach(self) -> float:
        """The periods of the past that the ripple depends on."""
        return min(self.rough_end + 2 * _WINDOW_REACH, max(self.cycle.edges[-1], self.rough_end))

    def harmonics(self, shape: Floats) -> Harmonics:
        """From the ripple over one period, at the middles of a grid."""
        count = shape.size
        phases, numbers = (np.arange(count) + 0.5) / count, np.arange(count // 2 + 1)
        to_edges = np.exp(-1j * np.pi * numbers / count)
        rates = self._rates(count, to_edges)
        level = shape * np.exp(-self.log_stay * phases)
        amplitudes = np.fft.rfft(level)
        for _ in range(3):
            # The harmonics decay within the period too, which looks like a jump at its end.
            drifts = [np.fft.irfft(amplitudes * rates**m) * phases**m / m for m in (1, 2)]
            amplitudes = np.fft.rfft(level - drifts[0] - drifts[1])
        amplitudes *= to_edges

        decays = -self.log_stay - rates.real
        is_slow = np.abs(rates) > 0.3 * (decays + rates.real)
        low = min(int(numbers[is_slow].max(initial=0)), _MAX_MODES)
        modes = np.c_[amplitudes / count, rates][1 : low + 1].view(np.float64)
        # A smooth cut keeps the ringing of a kink to a few places of the grid.
        high = amplitudes * (numbers > low) * np.exp(-36 * (numbers / numbers[-1]) ** 8)
        powers = np.cumprod(np.tile(rates / -self.log_stay, (_TAYLOR_TERMS, 1)), axis=0)
        grids = np.ascontiguousarray(np.fft.irfft(high * powers).T)
        return Harmonics(np.ascontiguousarray(modes), grids, float(decays[1:].min()))

    def _rates(self, count: int, to_edges: Complexes) -> Complexes:
        """By how much each harmonic decays more slowly than the jumps do."""
        folded = np.fft.rfft(self._folded(count)) * to_edges
        for place, atoms in zip(self.cycle.atom_places, self.cycle.atoms[:, 1:, 1:], strict=True):
            if atoms.any() and place <= self.rough_end:
                turns = np.exp(-2j * np.pi * np.arange(to_edges.size) * (place % 1))
                folded += (self._weights(place) * atoms)[..., None] * turns
        own, other = self.state - 1, 2 - self.state
        rates = np.zeros(to_edges.size, complex)
        for _ in range(4):
            steps = folded[0] - rates * (folded[1] - 0.5 * rates * folded[2])
            detour = steps[own, other] * steps[other, own] / (1 - steps[other, other])
            rates = -special.log1p(-(steps[own, own] + detour))
        rates[0] = 0
        return rates

    def _weights(self, places: Floats) -> Floats:
        """For the transform and two derivatives. Past the window, cycles only smooth things out."""
        window = special.ndtr((self.rough_end + _WINDOW_REACH - places) / _WINDOW_WIDTH)
        tilted = window * np.exp(-self.log_stay * places)
        return np.array([tilted, tilted * places, tilted * places**2])[:, None, None]

    def _folded(self, count: int) -> Floats:
        """By derivative, state, next state and place in the period: the continuous masses."""
        edges, densities = self.cycle.edges, self.cycle.densities[:, 1:, 1:]
        widths, middles = np.diff(edges), (np.arange(count) + 0.5) / count
        is_narrow = (widths < 0.5) & (densities[..., 0].max(axis=(1, 2)) > 1e-13)
        integrals = _integrated(densities)
        rough = np.concatenate(
            [edges[:-1][is_narrow], edges[1:][is_narrow], self.cycle.breaks, edges[-1:]]
        )
        rough = rough[rough <= self.rough_end]
        rough = np.unique(np.floor(np.concatenate([rough, np.maximum(rough - 1e-9, 0)])))
        folded = np.zeros((3, 2, 2, count))
        for period in rough[rough < edges[-1]]:
            cuts = np.clip(period + np.arange(count + 1) / count, edges[0], edges[-1])
            first, stop = np.searchsorted(edges, cuts[[0, -1]], side="right") - [1, 0]
            pieces = np.minimum(np.searchsorted(edges, cuts, side="right") - 1, widths.size - 1)
            before = (
                np.cumsum(densities[first:stop, ..., 0], axis=0) - densities[first:stop, ..., 0]
            )
            running = _series(edges, integrals, pieces, cuts) + before[pieces - first]
            folded += self._weights(period + middles) * np.moveaxis(np.diff(running, axis=0), 0, -1)

        nodes, weights = gauss(16)
        places = np.setdiff1d(np.arange(math.ceil(self.reach)), rough)[:, None] + nodes
        flat = places.ravel()[places.ravel() < edges[-1]]
        pieces = np.searchsorted(edges, flat, side="right") - 1
        values = np.zeros((3, 2, 2, places.size))
        values[..., : flat.size] = self._weights(flat) * np.moveaxis(
            _series(edges, densities, pieces, flat) / widths[pieces, None, None], 0, -1
        )
        terms = (values.reshape(3, 2, 2, -1, 16).sum(axis=3) * weights) @ basis(nodes)
        folded += terms @ basis(middles).T / count
        return folded


def trend(cells: Floats, places: Floats) -> Floats:
    """Smooth out the period. `cells` holds series by period and tail, from place 0 on.

    The filter is a Gaussian times the polynomial that makes it flat to the eighth order.
    """
    nodes, weights = gauss(16)
    periods = np.floor(places).astype(int)[:, None] + np.arange(-FILTER_REACH + 1, FILTER_REACH)
    z = (periods[..., None] + nodes - places[:, None, None]) / _FILTER_WIDTH
    flattening = (105 - z**2 * (105 - z**2 * (21 - z**2))) / 48
    taps = weights * flattening * np.exp(-0.5 * z**2)
    taps /= taps.sum(axis=(1, 2), keepdims=True)
    values: Floats = np.einsum("pnk,pntk->pt", taps @ basis(nodes), cells[periods])
    return values


def _integrated(terms: Floats) -> Floats:
    """The series of the integral from 0."""
    scales = np.sqrt(2 * np.arange(17) + 1)
    return np.polynomial.legendre.legint(terms * scales[:-1], lbnd=-1, scl=0.5, axis=-1) / scales


def _series(edges: Floats, terms: Floats, pieces: NDArray[np.intp], places: Floats) -> Floats:
    rows = basis((places - edges[pieces]) / (edges[pieces + 1] - edges[pieces]), terms.shape[-1])
    values = np.empty((places.size, 2, 2))
    for piece, chosen in grouped(pieces):
        values[chosen] = (rows[chosen] @ terms[piece].reshape(4, -1).T).reshape(-1, 2, 2)
    return values
