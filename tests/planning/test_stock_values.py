"""Figures of stores that were computed without this library, in ball arithmetic."""

import pytest
from checks import close
from scipy import stats

import outlast as ol

CASES = [
    (
        ol.Stock(ol.Exponential(scale=100.0), operating=1, lead_time=300.0, spares=7),
        {
            "risk": 0.03350853530884121,
            "fill_rate": 0.9664914646911588,
            "shortage": 0.011904503856357388,
            "backorders": 0.0171940789320219,
            "on_hand": 4.017194078932022,
            "mean_wait": 1.71940789320219,
            "availability": 0.9830965601470327,
        },
    ),
    (
        ol.Stock(ol.Weibull(shape=2.2, scale=12000.0), operating=20, lead_time=2000.0, spares=9),
        {
            "risk": 0.005003354262882277,
            "fill_rate": 0.9949966457371178,
            "shortage": 0.001802442327319658,
            "backorders": 0.002270020127130951,
            "on_hand": 5.238448724481743,
            "mean_wait": 1.2062316187844977,
            "availability": 0.9998865118746599,
        },
    ),
    (
        ol.Stock(ol.Weibull(shape=2.2, scale=12000.0), operating=20, lead_time=2000.0, spares=0),
        {
            "risk": 1.0,
            "fill_rate": 0.0,
            "shortage": 0.9841067521140291,
            "backorders": 3.7638212956453883,
            "on_hand": 0.0,
            "mean_wait": 2000.0,
            "availability": 0.8416154856233037,
        },
    ),
    (
        ol.Stock(ol.Weibull(shape=3.5, scale=1000.0), operating=4, lead_time=1500.0, spares=9),
        {
            "risk": 0.02181078020525097,
            "fill_rate": 0.978189219794749,
            "shortage": 0.008002362573058681,
            "backorders": 0.008737266225188053,
            "on_hand": 2.3401973066768207,
            "mean_wait": 1.9653326541166423,
            "availability": 0.9978204442833403,
        },
    ),
    (
        ol.Stock(ol.Weibull(shape=0.6, scale=5000.0), operating=12, lead_time=400.0, spares=30),
        {
            "risk": 1.3888988092706093e-23,
            "fill_rate": 1.0,
            "shortage": 3.892984066381901e-25,
            "backorders": 4.390988432869319e-25,
            "on_hand": 29.361946271558896,
            "mean_wait": 2.752738985538038e-22,
            "availability": 1.0,
        },
    ),
    (
        ol.Stock(ol.Weibull(shape=1.5, scale=9000.0), operating=3000, lead_time=500.0, spares=230),
        {
            "risk": 0.0005062661446595253,
            "fill_rate": 0.9994937338553405,
            "shortage": 0.00039874876207214176,
            "backorders": 0.001687306603609183,
            "on_hand": 45.37965940119153,
            "mean_wait": 0.0045696242825196505,
            "availability": 0.9999994375647818,
        },
    ),
    (
        ol.Stock(
            ol.Gamma(shape=3.0, scale=50.0),
            operating=10,
            lead_time=90.0,
            spares=14,
            order_quantity=6,
        ),
        {
            "risk": 0.01520287484975538,
            "fill_rate": 0.9847971251502446,
            "shortage": 0.00737219253418876,
            "backorders": 0.009891788622144598,
            "on_hand": 5.509891788622145,
            "mean_wait": 0.14837682933216897,
            "availability": 0.9990117986456768,
        },
    ),
    (
        ol.Stock(ol.Gamma(shape=1.7, scale=3.0, shift=2.0), operating=4, lead_time=9.0, spares=8),
        {
            "risk": 0.022184124080584403,
            "fill_rate": 0.9778158759194155,
            "shortage": 0.0077628941409409,
            "backorders": 0.008699680411034453,
            "on_hand": 2.9382771451997667,
            "mean_wait": 0.015441932729586152,
            "availability": 0.9978297999090462,
        },
    ),
    (
        ol.Stock(stats.invgauss(0.5, scale=2.0), operating=3, lead_time=1.5, spares=8),
        {
            "risk": 0.01612637836957071,
            "fill_rate": 0.9838736216304292,
            "shortage": 0.005340639813678943,
            "backorders": 0.006159324048893851,
            "on_hand": 3.5061593240488937,
            "mean_wait": 0.00205310801629795,
            "availability": 0.9979510985995919,
        },
    ),
]


@pytest.mark.parametrize(("store", "expected"), CASES, ids=[repr(case[0]) for case in CASES])
def test_reference_values(store, expected):
    assert {name: getattr(store, name) for name in expected} == close(expected, 2e-11)
