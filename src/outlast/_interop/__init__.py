"""Carries other libraries' models over, without importing those libraries."""

from outlast._distributions.adapters import CONVERTERS
from outlast._libraries import models, scipy_variables

CONVERTERS.extend([scipy_variables.convert, models.convert])
