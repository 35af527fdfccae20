"""Carries the jumps and kinks of a fixed interval through millions of periods, in closed form.

Times are in periods. Let one state follow itself after exactly one period with the probability p,
and let K(s) be the Laplace transform of all its other ways back to itself. Late in life the cdf
less its trend solves the renewal equations without forcing. So it is a sum of c_k exp(s_k t), where

    p exp(-s) + K(s) = 1.

Harmonic k has the root s_k = log p + 2 pi i k + z_k, and that equation becomes

    z_k = -log(1 - K(log p + 2 pi i k + z_k)).

K is small, and tends to 0 for high harmonics. So z_k comes from a few fixed-point steps, and the
jumps, which the highest harmonics make, fade exactly as p^n. With R the periodic term in its first
period, at n periods and a phase f later it is

    p^n R(f) + p^(n + f) sum over k of c_k exp(2 pi i k f) (exp(z_k (n + f)) - exp(z_k f)).

The first part keeps the jumps sharp. The sum is continuous and small beside the tail, so an FFT
does no harm there. Its low harmonics are listed, and the others are summed on a grid of phases, as
a Taylor series in z_k t. docs/table-format.md gives the layout; continuation.py checks the result.
"""

import math
from typing import NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from outlast._kernels.pair.legendre import basis, unit_rule
from outlast._lib.arrays import Floats, Integers, grouped
from outlast._repair.scaled import ScaledCycle

Complexes = NDArray[np.complex128]

_MIN_STAY = 0.8  # with less, the jumps fall to 1e-12 in 125 periods, which the solver can afford
# The window that ends K is a normal sf. It leaks 5e-13 into the first harmonic, and its middle lies
# six of its widths past the last rough place.
_WINDOW_WIDTH, _WINDOW_REACH = 1.2, 7
_TAYLOR_TERMS = 10  # the columns of the table format's grid
_MAX_TAYLOR_RATE = 0.3  # of |z_k / log p|: so those terms converge while the jumps still count
# The rest are empirical; where they do not suffice, the check in continuation.py shows it.
_MAX_MODES = 400  # each listed harmonic adds to the cost of every value
_ROOT_STEPS, _AMPLITUDE_STEPS = 4, 3
_NEGLIGIBLE_MASS = 1e-12


class RepeatingCycle(NamedTuple):
    """The state that follows itself after exactly one period, and the cycles that do otherwise."""

    others: ScaledCycle  # without that one atom
    state: int
    log_stay: float  # log p
    rough_end: float  # past it the other cycles are smooth over a period, and add nothing to K

    @classmethod
    def of(cls, cycle: ScaledCycle) -> Self | None:
        """None if no state repeats often enough, or nothing else ever happens in it."""
        at_one = cycle.atom_places == 1
        stays = cycle.atoms[at_one].sum(axis=0).diagonal() * [0, 1, 1]
        state = int(stays.argmax())
        others = cycle._replace(atoms=cycle.atoms.copy())
        others.atoms[at_one, state, state] = 0
        exits = others.densities[..., 0].sum(axis=0)[state] + others.atoms.sum(axis=0)[state]
        if stays[state] < _MIN_STAY or not exits.sum():
            return None
        visits = np.zeros(3)  # to each state, for one to the repeating state
        visits[state], visits[3 - state] = 1, exits[3 - state]
        return cls(others, state, math.log1p(-exits.sum()), _rough_end(others, visits))

    @property
    def memory(self) -> float:
        """The periods of the past that the periodic term depends on."""
        return min(self.rough_end + 2 * _WINDOW_REACH, max(self.others.edges[-1], self.rough_end))

    def harmonics(self, first_period: Floats) -> tuple[Floats, Floats, float]:
        """The table format's modes and grid, and the least rate at which a harmonic fades.

        `first_period` is R at the middles of an even grid.
        """
        count = first_period.size
        numbers = np.arange(count // 2 + 1)
        from_middles = np.exp(-1j * np.pi * numbers / count)  # an FFT counts from the first place
        rates = self._rates(count, from_middles)
        amplitudes = self._amplitudes(first_period, rates) * from_middles

        decays = -self.log_stay - rates.real
        needs_listing = np.abs(rates) > _MAX_TAYLOR_RATE * -self.log_stay
        listed = min(int(numbers[needs_listing].max(initial=0)), _MAX_MODES)
        modes = np.c_[amplitudes / count, rates][1 : listed + 1].view(np.float64)
        # An exponential filter, down to 2e-16, keeps a kink's ringing to a few places of the grid.
        high = amplitudes * (numbers > listed) * np.exp(-36 * (numbers / numbers[-1]) ** 8)
        powers = np.cumprod(np.tile(rates / -self.log_stay, (_TAYLOR_TERMS, 1)), axis=0)
        grid = np.fft.irfft(high * powers).T
        return np.ascontiguousarray(modes), np.ascontiguousarray(grid), float(decays[1:].min())

    def _amplitudes(self, first_period: Floats, rates: Complexes) -> Complexes:
        """The c_k, unscaled, from R(f) / p^f = sum of c_k exp(2 pi i k f) exp(z_k f).

        The last factor is expanded to second order, and moved to the left side by iteration.
        """
        phases = (np.arange(first_period.size) + 0.5) / first_period.size
        undamped = first_period * np.exp(-self.log_stay * phases)
        amplitudes = np.fft.rfft(undamped)
        for _ in range(_AMPLITUDE_STEPS):
            drifts = [np.fft.irfft(amplitudes * rates**m) * phases**m / m for m in (1, 2)]
            amplitudes = np.fft.rfft(undamped - drifts[0] - drifts[1])
        return amplitudes

    def _rates(self, count: int, from_middles: Complexes) -> Complexes:
        """The z_k. That of the trend, k = 0, is set to 0.

        The transforms go by power of t, state, next state and harmonic. The powers give them to
        second order in z_k. K is the direct step back, plus any number in the other state.
        """
        cycle = self.others
        transforms = np.fft.rfft(self._masses_by_phase(count)) * from_middles
        for place, atoms in zip(cycle.atom_places, cycle.atoms[:, 1:, 1:], strict=True):
            if atoms.any() and place <= self.rough_end:
                turns = np.exp(-2j * np.pi * np.arange(from_middles.size) * (place % 1))
                transforms += (self._weights(place) * atoms)[..., None] * turns
        own, other = self.state - 1, 2 - self.state
        rates = np.zeros(from_middles.size, complex)
        for _ in range(_ROOT_STEPS):
            steps = transforms[0] - rates * (transforms[1] - 0.5 * rates * transforms[2])
            detour = steps[own, other] * steps[other, own] / (1 - steps[other, other])
            rates = -scipy.special.log1p(-(steps[own, own] + detour))
        rates[0] = 0
        return rates

    def _weights(self, t: Floats) -> Floats:
        """The window times p^-t, times 1, t and t^2."""
        window = scipy.special.ndtr((self.rough_end + _WINDOW_REACH - t) / _WINDOW_WIDTH)
        tilted = window * np.exp(-self.log_stay * t)
        return np.array([tilted, tilted * t, tilted * t**2])[:, None, None]

    def _masses_by_phase(self, count: int) -> Floats:
        """The weighted continuous masses, summed over the periods into `count` bins of phase.

        A period with a breakpoint or a narrow panel is binned exactly. The others are smooth, so
        they are summed at the nodes of a Gauss rule, and that one sum is interpolated.
        """
        edges, densities = self.others.edges, self.others.densities[:, 1:, 1:]
        widths, middles = np.diff(edges), (np.arange(count) + 0.5) / count
        is_narrow = (widths < 0.5) & (densities[..., 0].max(axis=(1, 2)) > 0.1 * _NEGLIGIBLE_MASS)
        places = [edges[:-1][is_narrow], edges[1:][is_narrow], self.others.breakpoints, edges[-1:]]
        rough = np.concatenate(places)
        rough = rough[rough <= self.rough_end]
        # A place on the edge of a period makes the period before it rough too.
        rough = np.unique(np.floor(np.append(rough, np.maximum(rough - 1e-9, 0))))
        masses, integrals = np.zeros((3, 2, 2, count)), _integrated(densities)
        for period in rough[rough < edges[-1]]:
            cuts = np.clip(period + np.arange(count + 1) / count, edges[0], edges[-1])
            panels = np.minimum(np.searchsorted(edges, cuts, side="right") - 1, widths.size - 1)
            wholes = densities[panels[0] : panels[-1] + 1, ..., 0]
            before = (np.cumsum(wholes, axis=0) - wholes)[panels - panels[0]]
            running = _evaluated(edges, integrals, panels, cuts) + before
            masses += self._weights(period + middles) * np.moveaxis(np.diff(running, axis=0), 0, -1)

        nodes, weights = unit_rule()
        smooth = (np.setdiff1d(np.arange(math.ceil(self.memory)), rough)[:, None] + nodes).ravel()
        t = smooth[smooth < edges[-1]]
        panels = np.searchsorted(edges, t, side="right") - 1
        values = np.zeros((3, 2, 2, smooth.size))
        at_nodes = _evaluated(edges, densities, panels, t) / widths[panels, None, None]
        values[..., : t.size] = self._weights(t) * np.moveaxis(at_nodes, 0, -1)
        terms = (values.reshape(3, 2, 2, -1, nodes.size).sum(axis=3) * weights) @ basis(nodes)
        masses += terms @ basis(middles).T / count
        return masses


def _rough_end(cycle: ScaledCycle, visits: Floats) -> float:
    """The last atom, breakpoint, or panel of under two periods, that has a mass which counts."""
    widths, is_breakpoint = np.diff(cycle.edges), np.isin(cycle.edges, cycle.breakpoints)
    masses = cycle.densities[:, :, 1:, 0].sum(axis=2) @ visits
    counts = masses > _NEGLIGIBLE_MASS * np.maximum(widths, 1)
    ends = [
        cycle.edges[1:][counts & ((widths < 2) | is_breakpoint[1:])],
        cycle.edges[:-1][counts & is_breakpoint[:-1]],
        cycle.atom_places[cycle.atoms[:, :, 1:].sum(axis=2) @ visits > _NEGLIGIBLE_MASS],
    ]
    return float(np.concatenate(ends).max(initial=1))


def _integrated(terms: Floats) -> Floats:
    """The series of the integral from 0."""
    scales: Floats = np.sqrt(2 * np.arange(terms.shape[-1] + 1) + 1)
    return np.polynomial.legendre.legint(terms * scales[:-1], lbnd=-1, scl=0.5, axis=-1) / scales


def _evaluated(edges: Floats, terms: Floats, panels: Integers, t: Floats) -> Floats:
    """By time, state and next state: the series of the panel that holds each time."""
    rows = basis((t - edges[panels]) / (edges[panels + 1] - edges[panels]), terms.shape[-1])
    values = np.empty((t.size, 2, 2))
    for panel, chosen in grouped(panels):
        values[chosen] = (rows[chosen] @ terms[panel].reshape(4, -1).T).reshape(-1, 2, 2)
    return values
