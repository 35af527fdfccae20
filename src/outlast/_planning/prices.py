"""Money in the units that the knapsack adds."""

import math
from collections.abc import Sequence
from fractions import Fraction

from outlast._lib.errors import LimitError
from outlast._planning.knapsack.items import COST_TIE

_MAX_COST_RATIO = 1e100  # so that losses over costs, and their products, stay in a float's range
_MAX_UNITS = 10**150  # a budget that no choice can spend, and that does not overflow
_FLOAT_DIGITS = 15  # a float gives back any decimal of this many digits
_MAX_DIGITS = 12  # a cost with more digits is taken to be computed, and not a price as written


class Prices:
    """Costs in whole units where they are short decimals, so that three of 0.1 make 0.3.

    Other costs are scaled by a power of two, and add in floating point. `units` holds the costs.
    """

    def __init__(self, costs: Sequence[float]) -> None:
        if max(costs) > min(costs) * _MAX_COST_RATIO:
            raise LimitError(
                f"the costs of parts range from {min(costs):g} to {max(costs):g}, past the limit "
                f"of a factor of {_MAX_COST_RATIO:g}; size the cheap parts with spares_needed"
            )
        texts = [f"{cost:.{_FLOAT_DIGITS - 1}e}" for cost in costs]
        amounts = list(map(Fraction, texts))
        numerators, denominators = zip(*(x.as_integer_ratio() for x in amounts), strict=True)
        self._unit = Fraction(math.gcd(*numerators), math.lcm(*denominators))
        digits = max(len(text.partition("e")[0].rstrip("0")) - 1 for text in texts)
        self._is_whole = digits <= _MAX_DIGITS and max(amounts) <= 10**_MAX_DIGITS * self._unit
        if not self._is_whole:
            amounts = list(map(Fraction, costs))
            self._unit = Fraction(2) ** math.frexp(min(costs))[1]
        self.units = [float(amount / self._unit) for amount in amounts]

    def within(self, budget: float) -> float:
        """The most units that the budget buys."""
        units = min(Fraction(budget) / self._unit, Fraction(_MAX_UNITS))
        if self._is_whole:
            return float(math.floor(units * (1 + Fraction(1, 10**_FLOAT_DIGITS))))
        return self.rounded_up(float(units))

    def rounded_up(self, units: float) -> float:
        """The largest sum that counts as equal to this one."""
        return units if self._is_whole else units * (1 + COST_TIE)

    def money(self, units: float) -> float:
        try:
            return float(Fraction(units) * self._unit)
        except OverflowError:
            return math.inf
