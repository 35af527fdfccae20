"""Every kind of random case that has a right answer."""

from sweeps import (
    estimated_lives,
    imperfect_spares,
    long_runs,
    replacement_policies,
    stocks,
    valid_systems,
)

VALID = valid_systems.KINDS + stocks.KINDS + long_runs.KINDS + replacement_policies.KINDS
VALID += imperfect_spares.KINDS + estimated_lives.KINDS
