"""Figures printed in Cohan, "The Ex Ante Quality of Direct Placements, 1951-61"."""

import numpy as np
import polars as pl
import pytest

from assets.repayment.classes import realised_classes
from assets.repayment.settings import RepaymentSettings
from models.repayment import (
    CallValues,
    call_adjusted,
    compound_probability,
    required_yield,
    simple_probability,
)

SETTINGS = RepaymentSettings()
TABLE_5_1 = """
[repayment.proposals.illustration]
maturity_years = 10
government_yield_pct = 4
states = [
    { name = "1", probability = 0.25, repayment_probability = 0.95 },
    { name = "2", probability = 0.65, repayment_probability = 0.80 },
    { name = "3", probability = 0.10, repayment_probability = 0.50 },
]
"""


def test_table_5_1(mill):
    mill.configure(TABLE_5_1).run("repayment", "2000-12-31")
    found = mill.sql("FROM required_yields ORDER BY state NULLS LAST")
    assert found["compound_probability"].to_list() == pytest.approx([0.2375, 0.52, 0.05, 0.8075])
    assert round(found["simple_probability"][-1], 3) == 0.979
    assert found["required_yield_pct"][-1] == pytest.approx(100 * (1.04 / 0.8075**0.1 - 1))
    assert round(100 * required_yield([1], [0.979**10], 10, 0.04).rate, 2) == 6.23  # from the rounded root


def test_other_views_of_the_states_of_nature():
    for states, printed in (([0, 0.9, 0.1], 0.77), ([0, 0.8, 0.2], 0.74)):
        assert required_yield(states, [0.95, 0.8, 0.5], 10, 0.04).compound_probability == pytest.approx(
            printed
        )


def test_footnote_2():
    assert round(1 + required_yield([1], [0.895], 10, 0.05).rate, 4) == 1.0617


def test_the_three_year_illustration():
    assert round(simple_probability(0.04, 0.06), 5) == 0.98113
    assert round(compound_probability(simple_probability(0.04, 0.06), 3), 4) == 0.9445


def test_ten_basis_points_on_twenty_one_years():
    assert round(call_adjusted(0.800, 21, 10), 3) == 0.817


@pytest.mark.parametrize(("maturity", "printed"), [(15.0, [5, 14, 20]), (25.0, [11, 23, 41])])
def test_table_5_12(maturity, printed):
    values = CallValues(
        SETTINGS.call_protection_years, SETTINGS.call_one_year_rates_pct, SETTINGS.call_value_bp
    )
    assert (
        values.missing(np.full(3, maturity), np.full(3, 5.0), np.array([2.125, 3.375, 4.625])).tolist()
        == printed
    )


def classes(ratings, realised, spreads_bp, amounts, issue_shares, years):
    """The classes of one extinguished bond for each rating or spread."""
    bonds = pl.DataFrame(
        {
            "sector": "any",
            "status": "ok",
            "original_rating": ratings,
            "amount": amounts,
            "maturity_years": years,
            "life_years": years,
            "government_yield": 0.03,
            "yield_spread_bp": spreads_bp,
            "realised_simple_probability": realised,
        }
    ).with_columns(promised_yield=0.03 + pl.col("yield_spread_bp") / 1e4)
    bonds = bonds.with_columns(
        realised_yield=pl.col("realised_simple_probability") * (1 + pl.col("promised_yield")) - 1
    )
    issues = bonds.with_columns(amount=pl.Series(issue_shares))
    return realised_classes(bonds, issues, SETTINGS.spread_classes_bp).filter(sector="any")


@pytest.mark.parametrize(
    ("realised", "shares", "years", "simple", "compound"),
    [
        ([1.000, 0.994, 0.991, 0.975], [0.042, 0.076, 0.376, 0.505], 16.0, 0.9825, 0.754),
        # The text prints 0.721, but 0.9867 to the power 24 is 0.725.
        ([0.999, 1.000, 0.999, 0.992, 0.976], [0.008, 0.030, 0.272, 0.222, 0.468], 24.0, 0.9867, 0.725),
    ],
)
def test_table_5_14(realised, shares, years, simple, compound):
    ratings = ["AAA", "AA", "A", "BBB", "BB"][-len(shares) :]
    found = classes(ratings, realised, 100.0, 1.0, shares, years).filter(cut="issue_mix")
    # The industrials' shares add up to 0.999, and the paper does not divide by that; we do.
    assert round(found["realised_simple_probability"].item() * sum(shares), 4) == simple
    assert round(compound_probability(simple, years), 3) == compound


@pytest.mark.parametrize(
    ("amounts", "printed"), [([5.7, 7.6, 4.8, 2.9, 1.1, 0.8], 100), ([1.2, 3.1, 3.0, 2.7, 1.4, 1.1], 138)]
)
def test_tables_5_16_and_5_17(amounts, printed):
    found = classes("A", 1.0, [25.0, 75.0, 125.0, 175.0, 225.0, 275.0], amounts, amounts, 20.0)
    assert found.filter(cut="spread_class").sort("position")["amount"].to_list() == amounts
    assert round(found.filter(cut="all")["yield_spread_bp"].item()) == printed


def test_footnote_56():
    found = classes("B", 0.987, 1e4 * (1.03 / 0.974 - 1.03), 1.0, [1.0], 10.0).filter(segment="250 and over")
    assert round(found["compound_probability"].item(), 3) == 0.768
    assert round(found["realised_compound_probability"].item(), 3) == 0.877
