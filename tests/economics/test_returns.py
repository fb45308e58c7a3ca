import random

import pytest
from pytest import approx

from pinchworks.economics import returns_of
from pinchworks.economics.investment import cash_flow
from pinchworks.model import Costs
from pinchworks.model.costs import annuity


def life(rate, years):
    return Costs(interest_rate=rate, years=years)


def test_a_case_from_the_interest_tables():
    found = returns_of(1000, 300, life(0.1, 5))
    assert [found.payback_years, found.npv, found.irr] == approx([10 / 3, 137.236, 0.152382], rel=1e-5)
    assert found.discounted_payback_years == approx(4.254, abs=1e-3)


def test_npv_is_zero_at_the_internal_rate_and_at_the_discounted_payback():
    rng = random.Random(1)
    for _ in range(200):
        investment, years, rate = 10 ** rng.uniform(-2, 1.5), rng.uniform(1, 40), rng.choice([0, 0.05, 0.3])
        found = returns_of(investment, 1, life(rate, years))
        assert annuity(found.irr, years) == approx(investment)
        assert (found.npv > 0) == (found.irr > rate) == (found.discounted_payback_years is not None)
        if found.npv > 0:
            assert annuity(rate, found.discounted_payback_years) == approx(investment)


@pytest.mark.parametrize(
    ("investment", "saving", "missing"),
    [
        (100, 0, {"payback_years", "discounted_payback_years", "irr"}),
        (100, -5, {"payback_years", "discounted_payback_years", "irr"}),
        (0, 5, {"irr"}),
        (100, 5, {"discounted_payback_years"}),
        (1e15, 1e-30, {"discounted_payback_years"}),
        (1e-30, 1e15, set()),
        (None, 5, {"payback_years", "discounted_payback_years", "npv", "irr"}),
    ],
)
@pytest.mark.parametrize("years", [0.01, 200])
def test_every_null_has_its_reason(investment, saving, missing, years):
    found = returns_of(investment, saving, life(0.1, years))
    assert {name for name, value in vars(found).items() if value is None} == missing
    assert {reason.measure for reason in found.reasons} == missing


def test_the_cash_flow_ends_with_the_life_or_past_the_payback():
    assert [(year.year, year.cash_flow) for year in cash_flow(100, 40, life(0.1, 2.5))] == [
        (0, -100),
        (1, 40),
        (2, 40),
        (2.5, 20),
    ]
    last = cash_flow(100, 5, Costs())[-1]
    assert (last.year, last.cumulative, last.discounted_cumulative) == (30, 50, None)


def test_breaking_even_returns_exactly_nothing():
    assert returns_of(1000, 100, life(0.1, 10)).irr == 0
