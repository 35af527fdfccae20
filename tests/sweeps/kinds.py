"""Every kind of random case that has a right answer."""

from sweeps import long_runs, replacement_policies, stocks, valid_systems

VALID = valid_systems.KINDS + stocks.KINDS + long_runs.KINDS + replacement_policies.KINDS
