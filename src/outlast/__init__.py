"""Exact reliability of systems with spares, right to nine digits in the tails."""

from outlast._distributions.adapters import as_distribution
from outlast._distributions.base import Distribution
from outlast._distributions.fixed import Fixed
from outlast._distributions.gamma import Gamma
from outlast._distributions.lognormal import Lognormal
from outlast._distributions.mixture import Mixture
from outlast._distributions.table import Table
from outlast._distributions.weibull import Exponential, Weibull
from outlast._errors import AccuracyWarning, LimitError
from outlast._standby.cold_standby import ColdStandby
from outlast._standby.sizing import spares_needed

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "ColdStandby",
    "Distribution",
    "Exponential",
    "Fixed",
    "Gamma",
    "LimitError",
    "Lognormal",
    "Mixture",
    "Table",
    "Weibull",
    "as_distribution",
    "spares_needed",
]

# Pickles of foreign laws name this function, and must not depend on where it is defined.
as_distribution.__module__ = __name__
