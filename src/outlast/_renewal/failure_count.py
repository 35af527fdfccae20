"""The distribution of the number of failures by one time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._core.averaging import AVERAGE_RTOL
from outlast._core.pointwise import Checked, elementwise_of_count, inverse_elementwise
from outlast._lib.arrays import Floats, log_expit, log_pmf_from_log_odds
from outlast._lib.errors import LimitError
from outlast._lib.sharing import lock_of
from outlast._lib.value import Value
from outlast._numerics.precision import DENSITY_RTOL, FLOOR_LOG_ODDS
from outlast._renewal.averaged_mission import MAX_AVERAGE_LOG_ODDS, AveragedMission
from outlast._renewal.mission import LOG_ODDS_TIE, TARGET_MARGIN, Mission
from outlast._renewal.positions import MAX_SPARES, Positions
from outlast._renewal.schedule import ENDLESS
from outlast._renewal.uncertain_positions import UncertainPositions

_MAX_LOG_ODDS = 170.0  # 1e-74, so that the differences at the floor of 1e-60 are right
_ROUNDING = 1e-13  # of a difference of two log-odds of that size
_AVERAGE_PMF_RTOL = 1e-4  # it is the difference of two tails, which fall slowly


class FailureCount(Value):
    """The distribution of the number of failures by one time, made by `RenewalProcess.count`.

    Its methods have the names of those of SciPy's discrete distributions. Probabilities below 1e-74
    are given as 0.

    Over a `Posterior`, `cdf` and `sf` are right to 1e-6 of the smaller tail down to 1e-9, and `pmf`
    to 1e-4 of itself; past that they warn.

    Parameters
    ----------
    process : RenewalProcess
        The positions whose failures are counted.
    t : float
        The time.

    Attributes
    ----------
    t : float
        The time.

    Examples
    --------
    >>> import outlast as ol
    >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
    >>> round(count.mean(), 4), round(count.sf(4), 4), count.ppf(0.999)
    (1.6881, 0.0089, 5.0)
    """

    t: float
    _process: Any
    _mission: Mission
    _max_count: int  # past which no probability is left; over a Posterior, the limit of the work

    def __init__(self, process: Any, t: float) -> None:
        positions: Positions | UncertainPositions = process._positions
        positions.check_limits(0, "positions")
        self._set(t=t, _process=process)
        if isinstance(positions, UncertainPositions):
            averaged = AveragedMission(positions, t, 1.0, MAX_AVERAGE_LOG_ODDS + TARGET_MARGIN)
            self._set(_mission=averaged, _max_count=MAX_SPARES)
            return
        mission = Mission(positions, t, 1.0, _MAX_LOG_ODDS)
        try:
            max_count = mission.least_spares(-_MAX_LOG_ODDS)
        except LimitError:
            raise LimitError(
                f"count({t:g}) reaches past the limit of {MAX_SPARES:,} failures; use mean and "
                "var, or approx_count_cdf"
            ) from None
        self._set(_mission=mission, _max_count=max_count)

    def __repr__(self) -> str:
        return f"{self._process!r}.count({self.t!r})"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._process.count, (self.t,)

    @elementwise_of_count
    def pmf(self, k: Floats) -> Checked:
        """The probability of exactly k failures.

        Parameters
        ----------
        k : int or array_like
            The numbers of failures.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of k.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> count.pmf([0, 1, 2]).round(4).tolist()
        [0.1351, 0.3264, 0.3196]
        """
        (above, above_error), (below, below_error) = self._log_odds(k - 1), self._log_odds(k)
        logs = np.where(k == np.floor(k), log_pmf_from_log_odds(above, below), -math.inf)
        # Each error moves its own tail, which may be a small part of this difference.
        error = _ROUNDING / -np.expm1(below - above)
        for log_odds, found in (above, above_error), (below, below_error):
            error += np.nan_to_num(
                found * np.exp(log_expit(log_odds) + log_expit(-log_odds) - logs)
            )
        if self._is_averaged:
            is_exact = (k != np.floor(k)) | (np.isinf(above) & np.isinf(below))
            return Checked(np.exp(logs), np.where(is_exact, 0.0, error), _AVERAGE_PMF_RTOL)
        return Checked(np.exp(logs), np.where(logs > -FLOOR_LOG_ODDS, error, 0.0), DENSITY_RTOL)

    @elementwise_of_count
    def cdf(self, k: Floats) -> Checked:
        """The probability of at most k failures.

        Parameters
        ----------
        k : int or array_like
            The numbers of failures.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of k.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> round(count.cdf(2), 4)
        0.7811
        """
        return self._tail(k, -1)

    @elementwise_of_count
    def sf(self, k: Floats) -> Checked:
        """The probability of more than k failures: the risk of running out with k spares.

        Parameters
        ----------
        k : int or array_like
            The numbers of failures.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of k.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> print(f"{count.sf(10):.3e}")
        1.275e-10
        """
        return self._tail(k, 1)

    @inverse_elementwise
    def ppf(self, q: Floats) -> Checked:
        """The least count at which `cdf` reaches q; -1 for a q of 0, as in SciPy.

        Parameters
        ----------
        q : float or array_like
            The probabilities, from 0 to 1.
        workers : int, default 1
            The number of threads for a long array.

        Returns
        -------
        float or ndarray
            Whole numbers as floats, in the shape of q; `inf` where no count is enough.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> count.ppf([0.5, 0.999]).tolist()
        [2.0, 5.0]
        """
        return self._inverse(np.log(1 - q + np.spacing(q) / 2 * (q < 1)) - np.log(q))

    @inverse_elementwise
    def isf(self, q: Floats) -> Checked:
        """The least count at which `sf` has fallen to q.

        Parameters
        ----------
        q : float or array_like
            The probabilities, from 0 to 1.
        workers : int, default 1
            The number of threads for a long array.

        Returns
        -------
        float or ndarray
            Whole numbers as floats, in the shape of q; `inf` where no count is enough.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> count.isf(1e-20)
        16.0
        """
        return self._inverse(np.log(q) - np.log1p(-q))

    def mean(self) -> float:
        """The expected number of failures.

        Returns
        -------
        float
            `RenewalProcess.mean` at this time.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> round(count.mean(), 4)
        1.6881
        """
        return float(self._process.mean(self.t))

    def var(self) -> float:
        """The variance of the number of failures.

        Returns
        -------
        float
            `RenewalProcess.var` at this time.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> round(count.var(), 4)
        1.2078
        """
        return float(self._process.var(self.t))

    def std(self) -> float:
        """The standard deviation of the number of failures.

        Returns
        -------
        float
            The square root of `var`.

        Examples
        --------
        >>> import outlast as ol
        >>> count = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4).count(8760)
        >>> round(count.std(), 4)
        1.099
        """
        return math.sqrt(self.var())

    def _arguments(self) -> dict[str, Any]:
        return {"process": self._process, "t": self.t}

    @property
    def _is_averaged(self) -> bool:
        return isinstance(self._mission, AveragedMission)

    def _past_the_limit(self, what: str) -> LimitError:
        return LimitError(
            f"{what} of count({self.t:g}) is past the limit of {MAX_SPARES:,} failures; use mean "
            "and var, or narrow the range of the shape"
        )

    def _log_odds(self, k: Floats) -> tuple[Floats, Floats]:
        """The log-odds of more than k failures, and their errors."""
        whole = np.clip(np.nan_to_num(np.floor(k)), -1, self._max_count)
        if self._is_averaged:
            if (beyond := k[(k >= MAX_SPARES + 1) & (k < math.inf)]).size:
                raise self._past_the_limit(f"k={beyond[0]:g}")
            whole[~np.isfinite(k)] = -1  # which needs no average
        counts, indices = np.unique(whole, return_inverse=True)
        read = self._mission.log_odds_and_error
        with lock_of(self):
            found = [read(int(n)) if n >= 0 else (math.inf, 0) for n in counts]
        log_odds, errors = np.array(found).reshape(-1, 2)[indices].T
        if self._is_averaged:
            return np.where(k == math.inf, -math.inf, log_odds), errors
        return np.where(np.abs(log_odds) >= _MAX_LOG_ODDS, log_odds * math.inf, log_odds), errors

    def _tail(self, k: Floats, sign: int) -> Checked:
        log_odds, errors = self._log_odds(k)
        logs = log_expit(sign * log_odds)
        error = np.where(logs > -self._mission.floor_log_odds, errors * -np.expm1(logs), 0.0)
        return Checked(np.exp(logs), error, self._mission.rtol)

    def _inverse(self, targets: Floats) -> Checked:
        positions = self._process._positions
        if self._is_averaged:
            counts, positions = self._decided(targets), positions.pattern
        else:
            counts = self._bisected(targets)
        most = positions.earliest.failures_by(self.t)
        counts[targets == -math.inf] = most if most < ENDLESS / 10 else math.inf
        counts[targets == math.inf] = -1
        counts[np.isnan(targets)] = math.nan
        is_too_far = np.isfinite(targets) & (np.abs(targets) > _MAX_LOG_ODDS)
        return Checked(counts, is_too_far.astype(float), self._mission.rtol)

    def _decided(self, targets: Floats) -> Floats:
        """By a mission that reaches no further than these targets, which is much faster."""
        counts, is_finite = np.zeros(targets.size), np.isfinite(targets)
        distinct, indices = np.unique(targets[is_finite], return_inverse=True)
        reach = np.abs(distinct).max(initial=0) + TARGET_MARGIN
        mission = AveragedMission(self._process._positions, self.t, 1.0, reach)
        try:
            # A tail that misses its target by less than its error meets it: ppf(cdf(k)) is k.
            found = [mission.least_spares(target + AVERAGE_RTOL) for target in distinct.tolist()]
        except LimitError:
            raise self._past_the_limit("a quantile") from None
        counts[is_finite] = np.array(found)[indices]
        return counts

    def _bisected(self, targets: Floats) -> Floats:
        too_few, enough = np.full(targets.size, -1.0), np.full(targets.size, float(self._max_count))
        while (enough - too_few > 1).any():
            middle = np.ceil((too_few + enough) / 2)
            is_met = self._log_odds(middle)[0] <= targets + LOG_ODDS_TIE
            too_few, enough = np.where(is_met, too_few, middle), np.where(is_met, middle, enough)
        return enough
