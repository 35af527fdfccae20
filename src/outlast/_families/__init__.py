"""The parametric families. A line here makes one public, and lets the command read it."""

from outlast._families.fixed import Fixed as Fixed
from outlast._families.fixed import Never as Never
from outlast._families.gamma import Gamma as Gamma
from outlast._families.lognormal import Lognormal as Lognormal
from outlast._families.weibull import Exponential as Exponential
from outlast._families.weibull import Weibull as Weibull
