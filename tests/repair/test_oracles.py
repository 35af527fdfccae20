"""The second routes are right themselves."""

import math

import pytest
from checks import close
from pair_oracles import Chain, FixedInterval

import outlast as ol


def test_the_chain_gives_the_reference_values():
    chain = Chain((3, 1000.0), (1, 0.5), (1, 2000.0), (1, 0.05), "sliding")
    assert chain.tails(100.0)[0] == close(2.4270155836337095e-14, 1e-12)
    assert chain.tails(100000000.0)[0] == close(2.633858878938396e-06, 1e-12)
    assert (chain.mean(), *chain.asymptotics()) == close(
        (37966736755193.25, 3.706948676061328e-11, 1407.4074074074074), 1e-12
    )
    chain = Chain((2, 5.0), (1, 3.0), (1, 8.0), (1, 1.0), "rigid")
    assert chain.tails(2000.0)[1] == close(2.1281674512828354e-35, 1e-12)


def test_the_chain_keeps_its_digits_over_1e17_cycles():
    chain = Chain((3, 1.0), (2, 1e-6), (2, 1.0), (2, 1e-6), "sliding")
    assert chain.asymptotics()[0] < 1e-17
    assert chain.tails(100 * chain.mean())[1] == close(math.exp(-100), 1e-11)


@pytest.mark.parametrize("t", [0.01, 2.5, 3e6])
def test_a_fixed_interval_that_changes_nothing_gives_the_chain(t):
    # The life does not age, and both kinds of work are over long before the next inspection.
    oracle = FixedInterval(100.0, ol.Exponential(0.01), 1.0, ol.Fixed(0), "economical")
    assert oracle.tails(t) == close(Chain((1, 100.0), (1, 0.01)).tails(t), 1e-12)


def test_the_two_contours_of_a_fixed_interval_agree():
    oracle = FixedInterval(10.0, ol.Fixed(0.5), 1.0, ol.Exponential(0.2))
    on_circle = oracle.tails(80.5 - 1e-13)
    assert oracle.tails(80.5 + 1e-13) == close(on_circle, 1e-12)
