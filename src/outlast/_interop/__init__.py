"""Carries other libraries' models over, without importing those libraries."""

from outlast._core.adapters import CONVERTERS
from outlast._interop import models, scipy_variables

CONVERTERS.extend([scipy_variables.convert, models.convert])
