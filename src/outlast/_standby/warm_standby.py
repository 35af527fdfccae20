"""The life of a system whose spares age, or die, while they wait in the store."""

from collections.abc import Iterable
from typing import Any

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._renewal.positions import Ages, AgesLike, Positions
from outlast._standby.system import StandbySystem


class WarmStandby(StandbySystem):
    """The life of a system whose spares age, or die, while they wait in the store.

    Each of `operating` positions holds one unit in service, and a failed unit is replaced at once.
    A spare that has died in the store is of no use, and is not replaced. The system fails when a
    failure finds no live spare. Give one of `dormancy` and `shelf_life`.

    Let a position draw spares until it gets a live one. With F the cdf of a life and F_j that of
    the time at which the position needs its j-th draw::

        dormancy k:    F_(j+1)(t) = the integral to t of F(t - (1 - k) u) dF_j(u)
        shelf life G:  F_(j+1)(t) = the integral to t of (G(u) + (1 - G(u)) F(t - u)) dF_j(u)

    The system is alive while the draws over all positions are at most the spares. It is a
    `Distribution`, as accurate as a `ColdStandby`. Its `rvs` simulates the store itself.

    Parameters
    ----------
    life : Distribution or list of Distribution
        The life in service of a new unit, or a list with one for each position.
    operating : int, optional
        The number of positions. By default it is the length of `life` or `ages`, or else 1.
    spares : int
        The number of units in the store at time 0, when all are new.
    dormancy : float, optional
        A waiting spare ages at this share of the working pace, and brings that age into service.
        0 is cold standby, and 1 is hot.
    shelf_life : Distribution or float, optional
        A waiting spare dies by this distribution, or at this time, and is as new if it has not.
    ages : float or list of float or "steady", optional
        The age of each unit in service at time 0, as in `ColdStandby`.
    spare_life : Distribution, optional
        The life of a spare, where that is not the life of the first units.
    life_limit : float, optional
        The age at which a unit is replaced if it has not failed. With `dormancy`, the age that a
        spare gathers in the store counts towards it.

    Attributes
    ----------
    life, operating, spares, dormancy, shelf_life, ages, spare_life, life_limit
        The arguments, with lists as tuples.

    Raises
    ------
    ValueError
        If there is a `dormancy`, the positions' lives differ, and `spare_life` is not given.
    LimitError
        From the methods that are exact, past 2,000 spares for each position, or the limits of
        `ColdStandby`.

    See Also
    --------
    spares_needed : The least number of spares for one mission, which takes both options.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(2.2, 12_000)
    >>> plant = ol.WarmStandby(pump, operating=4, spares=6, dormancy=0.1)
    >>> print(f"{plant.cdf(8760):.3e}")  # with cold spares it is 6.942e-05
    1.519e-04

    Seals that perish on the shelf:

    >>> seal, shelf = ol.Weibull(1.5, 10), ol.Weibull(1.5, 40)
    >>> round(ol.WarmStandby(seal, operating=5, spares=7, shelf_life=shelf).cdf(14), 4)
    0.4011
    """

    life: Distribution | tuple[Distribution, ...]
    operating: int
    spares: int
    dormancy: float | None
    shelf_life: Distribution | None
    ages: Ages
    spare_life: Distribution | None
    life_limit: float | None

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        operating: int | None = None,
        spares: int,
        dormancy: float | None = None,
        shelf_life: DistributionLike | None = None,
        ages: AgesLike = None,
        spare_life: DistributionLike | None = None,
        life_limit: float | None = None,
    ) -> None:
        check.exactly_one(dormancy=dormancy, shelf_life=shelf_life)
        positions = Positions.checked(
            life,
            operating,
            ages,
            "operating",
            life_limit=life_limit,
            spare_life=spare_life,
            dormancy=dormancy,
            shelf_life=shelf_life,
        )
        spares = check.whole("spares", spares, 0)
        names = "life", "dormancy", "shelf_life", "ages", "spare_life", "life_limit"
        self._set(**{name: getattr(positions, name) for name in names})
        self._set(operating=positions.count, spares=spares, _positions=positions, _spares=spares)

    def _arguments(self) -> dict[str, Any]:
        arguments = {"life": self.life, "operating": self.operating, "spares": self.spares}
        return arguments | self._positions.options
