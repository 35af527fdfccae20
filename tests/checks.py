"""Comparisons and strategies that several test modules use."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import stats


def close(expected, rel=1e-9):
    """Relative only: pytest's default absolute tolerance would pass any tiny probability."""
    return pytest.approx(expected, rel=rel, abs=0)


def output_of(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stderr, done.returncode) == ("", 0)
    return done.stdout


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def counts(low, high):
    return log_uniform(low + 1, high + 1).map(lambda x: round(x) - 1)


def assert_sample_follows(distribution, sample):
    """Binomial tests at several quantiles, which also hold where there are atoms."""
    for t in distribution.ppf([0.002, 0.05, 0.25, 0.5, 0.75, 0.95, 0.998]):
        t = min(t, 1e300) * (1 + 1e-12)  # a simulated sum of fixed times may round differently
        observed = int(np.count_nonzero(sample <= t))
        assert stats.binomtest(observed, sample.size, distribution.cdf(t)).pvalue > 1e-6
