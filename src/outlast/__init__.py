"""Exact reliability of systems with spares and of fibre bundles."""

from outlast import _interop as _interop  # lets as_distribution take their models
from outlast._bundles.asymptotics import BundleAsymptotics
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._catalog.columns import evaluate_catalog
from outlast._compose.hot_standby import HotStandby
from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.adapters import as_distribution
from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData
from outlast._data.lives.reader import read_life_data
from outlast._families.fixed import Fixed, Never
from outlast._families.gamma import Gamma
from outlast._families.lognormal import Lognormal
from outlast._families.weibull import Exponential, Weibull
from outlast._fitting.fit import Fit, fit
from outlast._lib.errors import AccuracyWarning, DataWarning, LimitError
from outlast._planning.inspection import InspectionPlan, best_inspection
from outlast._planning.kit import Kit, kit_frontier, optimize_kit
from outlast._planning.part import Part
from outlast._planning.sizing import spares_needed
from outlast._renewal.failure_count import FailureCount
from outlast._renewal.process import RenewalProcess
from outlast._repair.pair import PairAsymptotics, RepairablePair
from outlast._standby.approximations import standby_cdf_from_moments
from outlast._standby.cold_standby import ColdStandby
from outlast._standby.patterns import partitions
from outlast._tables.table import Table, get_include, load_table

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "Bundle",
    "BundleAsymptotics",
    "BundleChain",
    "ColdStandby",
    "DataWarning",
    "Distribution",
    "Exponential",
    "FailureCount",
    "Fit",
    "Fixed",
    "Gamma",
    "HotStandby",
    "InspectionPlan",
    "Kit",
    "LifeData",
    "LimitError",
    "Lognormal",
    "Mixture",
    "Never",
    "PairAsymptotics",
    "Part",
    "RenewalProcess",
    "RepairablePair",
    "Series",
    "Table",
    "WeakestLink",
    "Weibull",
    "as_distribution",
    "best_inspection",
    "evaluate_catalog",
    "fit",
    "get_include",
    "kit_frontier",
    "load_table",
    "optimize_kit",
    "partitions",
    "read_life_data",
    "spares_needed",
    "standby_cdf_from_moments",
]

# Pickles of foreign distributions name this function, and must not depend on where it is defined.
as_distribution.__module__ = __name__
