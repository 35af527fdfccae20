"""What a subclass of `Distribution` must give, and what it may."""

from abc import abstractmethod

import numpy as np

from outlast._lib.arrays import NO_POINTS, Floats
from outlast._lib.value import Value
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, RTOL, Estimate, Precision, Tails
from outlast._numerics.segment import Segment

CHUNK = 1 << 15  # points for one thread at a time: their temporaries stay within a core's cache


class Contract(Value):
    """The private methods from which `Distribution` derives all of its public ones.

    Its own algorithms, and the models that take it as a component, see nothing else of a
    distribution. These rules hold for every method:

    - Arrays are flat, hold floats, and are not changed. Times may be negative, infinite or NaN.
    - NumPy's floating-point warnings are off, and no method warns. Where a value may miss `_rtol`,
      return its error with it; the public method turns that into an `AccuracyWarning`.
    - Any method may run in several threads at once. Set attributes by `_set`, in the constructor,
      and make the rest a `cached_property`.

    tests/core/test_conformance.py holds a subclass to all of this.
    """

    # A subclass must give these four, and `Value._arguments`.

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value, from 0 to inf."""

    @abstractmethod
    def _log_tails(self, times: Times) -> Tails:
        """log cdf and log sf, each with its own digits: never one as 1 minus the other."""

    @abstractmethod
    def _log_density(self, times: Times) -> Estimate:
        """Of the continuous part. The error is absolute on the log."""

    @abstractmethod
    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        """A new, contiguous array. A model simulates its mechanism, and so checks its tails."""

    # It must declare each of these that is true of it, or results will be wrong.

    _quantity = "time"  # what its values are, for the label of a plot
    _parts: tuple["Contract", ...] = ()  # those whose tails at a time give its own at that time
    _is_averaged = False  # over an uncertain life that its units share, so it is no part of another

    @property
    def _rtol(self) -> float:
        """The relative error that it promises for the smaller tail."""
        return RTOL

    def _atoms(self) -> Floats:
        """The times at which the cdf jumps, rising; only the first ones, if they are endless."""
        return NO_POINTS

    def _kinks(self) -> Floats:
        """Times inside the support at which the density is known not to be smooth."""
        return NO_POINTS

    def _is_defective(self) -> bool:
        """Whether it has mass at infinity."""
        return False

    def _periods(self) -> tuple[float, ...]:
        """The periods with which jumps or kinks recur without end."""
        return ()

    # It may replace these where it has a closed form or a faster way. `Distribution` has defaults.

    @abstractmethod
    def _log_hazard(self, times: Times) -> Estimate:
        """The error is absolute on the log."""

    @abstractmethod
    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        """The least times at which log(cdf / sf) reaches finite values; the error is on those."""

    @abstractmethod
    def _raw_moment(self, order: int) -> float:
        """For an order of 1 or more. As its caller is public, it gives its own warning."""

    @abstractmethod
    def _tail(self, t: Floats, upper: bool) -> Estimate:
        """The sf or the cdf. The error is relative, and 0 below the floor of the promise."""

    @abstractmethod
    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        """Its log-odds as one curve between each two atoms. `segments_of` keeps the result."""

    @abstractmethod
    def _typical_excess(self, start: float) -> float:
        """How far above `start` the mass beyond it lies. It only sets a scale, so may be rough."""

    @abstractmethod
    def _breakpoints(self, low: float, high: float) -> Floats:
        """Rising times in (low, high), between which a 16-point Gauss rule integrates both tails.

        With periods, the default will not do; the range then spans a few thousand of them at most.
        """

    def _scalar_tail(self, t: float, upper: bool) -> float | None:
        """`_tail` at one time without arrays, or None if that may need a warning."""
        return None

    # It may tune these to its cost.

    _precisions: tuple[Precision, ...] = PRECISIONS  # which quantiles and moments try in turn
    _tails_per_chunk = CHUNK

    def _check_draws(self, count: int) -> None:
        """Raise a `LimitError` if so many draws would take too long."""

    def _draws_per_chunk(self) -> int:
        """Each chunk has a generator of its own, so a change here changes seeded samples."""
        return 1 << 16
