"""The public names, and nothing else. The package loads this when one is first used."""

from outlast._bundles.asymptotics import BundleAsymptotics as BundleAsymptotics
from outlast._bundles.bundle import Bundle as Bundle
from outlast._bundles.chain import BundleChain as BundleChain
from outlast._catalog.columns import evaluate_catalog as evaluate_catalog
from outlast._compose.hot_standby import HotStandby as HotStandby
from outlast._compose.mixture import Mixture as Mixture
from outlast._compose.weakest import Series as Series
from outlast._compose.weakest import WeakestLink as WeakestLink
from outlast._core.adapters import as_distribution as as_distribution
from outlast._core.distribution import Distribution as Distribution
from outlast._data.life_data import LifeData as LifeData
from outlast._data.lives.reader import read_life_data as read_life_data
from outlast._families import *  # noqa: F403
from outlast._fitting.fit import Fit as Fit
from outlast._fitting.fit import fit as fit
from outlast._lib.errors import AccuracyWarning as AccuracyWarning
from outlast._lib.errors import DataWarning as DataWarning
from outlast._lib.errors import LimitError as LimitError
from outlast._planning.inspection import InspectionPlan as InspectionPlan
from outlast._planning.inspection import best_inspection as best_inspection
from outlast._planning.kit import Kit as Kit
from outlast._planning.kit import kit_frontier as kit_frontier
from outlast._planning.kit import optimize_kit as optimize_kit
from outlast._planning.part import Part as Part
from outlast._planning.sizing import spares_needed as spares_needed
from outlast._renewal.failure_count import FailureCount as FailureCount
from outlast._renewal.process import RenewalProcess as RenewalProcess
from outlast._repair.pair import PairAsymptotics as PairAsymptotics
from outlast._repair.pair import RepairablePair as RepairablePair
from outlast._standby.approximations import standby_cdf_from_moments as standby_cdf_from_moments
from outlast._standby.cold_standby import ColdStandby as ColdStandby
from outlast._standby.patterns import partitions as partitions
from outlast._tables.table import Table as Table
from outlast._tables.table import get_include as get_include
from outlast._tables.table import load_table as load_table
