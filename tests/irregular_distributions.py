"""Distributions in closed form that have a fixed period or mass at infinity."""

import math

import numpy as np
from scipy import special

import outlast as ol
from outlast._core.table_format import Kind, Node
from outlast._lib.arrays import between, log_complement
from outlast._numerics.precision import Estimate, Tails
from outlast._tables.tree import node_of, node_without_curves


class Train(ol.Distribution):
    """Each period takes the share 1 - exp(-rate): `sudden` of it at its end, the rest evenly."""

    def __init__(self, period, rate, sudden=1.0):
        self._set(period=period, rate=rate, sudden=sudden, even=-math.expm1(-rate) * (1 - sudden))

    def _arguments(self):
        return {"period": self.period, "rate": self.rate, "sudden": self.sudden}

    def support(self):
        return 0.0 if self.even else self.period, math.inf

    def _periods(self):
        return (self.period,)

    def _atoms(self):
        return self.period * np.arange(1.0, 257)

    def _breakpoints(self, low, high):
        assert high - low < 5000 * self.period
        counts = np.arange(math.floor(low / self.period), math.ceil(high / self.period) + 1)
        return between(self.period * counts, low, high)

    def _log_sf_after(self, count):
        return -self.rate * count

    def _split(self, t):
        t = np.maximum(t, 0)
        count = np.rint(t / self.period)
        count -= count * self.period > t
        return count, np.clip(np.nan_to_num(t / self.period - count), 0, 1)

    def _log_tails(self, times):
        count, phase = self._split(times.t)
        log_sf = self._log_sf_after(count) + np.log1p(-self.even * phase)
        return Tails(log_complement(log_sf), log_sf)

    def _log_density(self, times):
        logs = self._log_sf_after(self._split(times.t)[0]) + np.log(self.even / self.period)
        return Estimate(np.where(times.t < 0, -math.inf, logs))

    def _draw(self, generator, count):
        whole = np.floor(generator.standard_exponential(count) / self.rate)
        phase = np.where(generator.random(count) < self.sudden, 1, generator.random(count))
        return (whole + phase) * self.period

    def node(self):
        """Written out from docs/table-format.md: one plain period, then only a periodic term."""
        even, rate, last = self.even, self.rate, math.ceil(650 / self.rate)
        rise, edges = even / math.sqrt(12), np.append(0, 2.0 ** np.arange(-400, 1, 4))
        panels, cell = np.zeros((edges.size, 42)), np.zeros((1, 18))
        for row, low, high in zip(panels, edges[:-1], edges[1:], strict=False):
            mean, tilt = even * (low + high) / 2, rise * (high - low)
            row[[0, 1, 2, 3, 18, 19]] = low, high - low, mean, tilt, even * low, even * high
            row[[22, 23, 38, 39]] = 1 - mean, -tilt, 1 - even * low, 1 - even * high
        panels[-1, [0, 1, 2, 18, 19]] = 1, last, 1, 1, 1
        cell[0, 1:3] = math.exp(-rate) * (even / 2 - 1), math.exp(-rate) * rise
        head = [1e-9, *self.support(), 0, -math.inf, even > 0, self.period, math.nan, math.nan]
        head += [self.period / rate, 0, self.period, 1e-280, 0]
        head += [self.period * last, -rate * last, rate / self.period]
        periodic_term = np.array([[1, -rate, 0]]), cell, np.zeros((0, 4)), np.zeros((1, 10))
        blocks = np.array(head), self._atoms(), self._kinks(), panels, *periodic_term
        return Node(Kind.PANELS, blocks)

    def discounted_mean(self, scale):
        """The integral of sf(t) exp(-t / scale), period by period."""
        x = self.period / scale
        first = scale * (-math.expm1(-x) - self.even * special.gammainc(2, x) / x)
        return first / -math.expm1(-x - self.rate)


class HeavyTrain(Train):
    """sf = (n + 1)^-rate after n periods."""

    def _log_sf_after(self, count):
        return -self.rate * np.log1p(count)


class Defective(ol.Distribution):
    """With the given probability an exponential of mean 1, and otherwise infinite."""

    def __init__(self, probability):
        self._set(probability=probability)

    def _arguments(self):
        return {"probability": self.probability}

    def support(self):
        return 0.0 if self.probability else math.inf, math.inf

    def _is_defective(self):
        return True

    def node(self):
        parts = [ol.Exponential(1), ol.Never()]
        return node_of(ol.Mixture(parts, [self.probability, 1 - self.probability]))

    def _log_tails(self, times):
        log_cdf = np.log(self.probability) + np.log(-np.expm1(-np.maximum(times.t, 0)))
        return Tails(log_cdf, log_complement(log_cdf))

    def _log_density(self, times):
        return Estimate(np.where(times.t < 0, -math.inf, np.log(self.probability) - times.t))

    def _draw(self, generator, count):
        fails = generator.random(count) < self.probability
        return np.where(fails, generator.standard_exponential(count), math.inf)


node_without_curves.register(Train, Train.node)
node_without_curves.register(Defective, Defective.node)
