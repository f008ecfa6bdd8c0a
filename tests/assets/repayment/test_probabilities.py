import numpy as np
import pytest

from assets.core.settings import parse_settings
from tests.bond_samples import bonds, events, flat_curves
from warehouse.errors import CreditmillError

CURVE = """currency,date,tenor_years,rate_pct,kind,compounding
USD,1999-12-01,1,3.375,par,semiannual
USD,1999-12-01,5,4,par,semiannual
USD,1999-12-01,15,6,par,semiannual
USD,2000-01-03,5,9,par,semiannual
"""
YEARS = 3653 / 365.25


def test_each_issue_against_the_latest_curve_within_31_days(mill):
    terms = bonds(
        {"coupons_per_year": 2},
        {"issue_yield_pct": 7.0, "maturity_date": "2030-01-01"},
        {"coupon_pct": 1.0},
        {"issue_date": "2000-01-02"},
        {"currency": "EUR"},
    )
    notes = (
        mill.write(bonds=terms, yield_curves=CURVE)
        .run("repayment", "2000-03-31")["repayment_probabilities"]
        .notes
    )
    found = mill.sql("FROM repayment_probabilities ORDER BY bond_id")
    simple = (1 + (0.04 + 0.002 * (YEARS - 5)) / 2) ** 2 / 1.04**2
    assert found["simple_probability"][:2].to_list() == pytest.approx([simple, 1.03**2 / 1.07], rel=1e-14)
    assert found["compound_probability"][0] == pytest.approx(simple**YEARS)
    assert found["annual_default_probability"][0] == pytest.approx((1 - simple) / 0.6)
    assert found["cumulative_default_probability"][0] == pytest.approx(1 - (1 - (1 - simple) / 0.6) ** YEARS)
    assert found["simple_probability"][2] > 1
    assert found["annual_default_probability"][2] == 0
    assert found["is_above_one"].to_list() == [False, False, True, None, None]
    assert found["status"].to_list() == ["ok", "ok", "ok", "no_curve", "no_curve"]
    assert {note[:6] for note in notes} == {"2 of 5", "1 of 5"}


def test_a_quarter_compounds_each_issue_first_and_then_weighs(mill):
    pair = ({"coupon_pct": 6.0, "amount": 300.0}, {"maturity_date": "2020-01-01"})
    terms = bonds(*pair, pair[0] | {"sector": "x"}, pair[1] | {"sector": "x", "amount": None})
    mill.write(bonds=terms, yield_curves=flat_curves(5.0)).run("repayment", "2000-01-31")
    compound = [(1.05 / 1.06) ** YEARS, (1.05 / 1.08) ** 20]
    found = mill.sql(
        "SELECT sector, weighting, is_complete, compound_probability FROM repayment_quality ORDER BY 1"
    )
    assert found.rows() == [
        ("unclassified", "amount", False, pytest.approx(np.average(compound, weights=[3, 1]))),
        ("x", "equal", False, pytest.approx(np.mean(compound))),
    ]


def test_the_call_adjustment_values_the_protection_that_is_missing(mill):
    long = {"maturity_date": "2020-01-01"}
    terms = bonds(
        long | {"sector": "a", "call_protection_years": 5.0},
        long | {"sector": "b", "is_callable": True},
        long | {"sector": "b"},
        long | {"sector": "c"},
    )
    mill.write(bonds=terms, yield_curves=flat_curves(4.0)).run("repayment", "2000-03-31")
    found = mill.sql("FROM repayment_quality ORDER BY sector")
    for_life = (18 + 27 + 29 + 50) / 4  # midway between both rows and both columns
    assert found["call_adjustment_bp"].to_list() == pytest.approx([for_life - 6.5, for_life / 2, None])
    assert found["call_adjusted_compound_probability"][0] == pytest.approx((1.04 / 1.08 + 0.00245) ** 20)


def test_priced_bonds_use_their_latest_price_and_say_why_they_cannot(mill):
    prices = """bond_id,date,clean_price,current_coupon_pct
b0,2004-12-20,50,
b0,2005-01-01,100,9
b0,2005-02-01,50,
b1,2005-01-20,30,
b2,2005-01-20,100,
b3,2005-01-20,100,
b4,2004-12-30,100,
"""
    happenings = events(
        ("b1", "2005-01-05", "default"), ("b2", "2005-01-25", "call", 100), ("b0", "2005-02-01", "default")
    )
    terms = bonds({}, {}, {}, {"maturity_date": "2005-01-20"}, {})
    mill.write(bonds=terms, bond_prices=prices, bond_events=happenings, yield_curves=flat_curves(5.0))
    mill.run("repayment", "2005-01-31")
    assert mill.sql(
        "SELECT status, compound_probability FROM market_repayment_probabilities ORDER BY bond_id"
    ).rows() == [
        ("ok", pytest.approx((1.05 / 1.09) ** (1826 / 365.25))),
        ("in_default", None),
        ("redeemed", None),
        ("redeemed", None),
    ]


def test_realised_probabilities_of_extinguished_bonds(mill):
    terms = bonds(
        {},
        {"coupon_pct": 5.5},
        {},
        {"amount": None},
        {"amount": None},
        {"issue_date": "1999-12-31"},
        {"maturity_date": "2020-01-01"},
    )
    happenings = events(
        ("b1", "2004-01-01", "call"),
        ("b2", "2000-06-01", "default", None, 0),
        ("b3", "2001-01-01", "default"),
        ("b4", "2001-01-01", "call", 5),
        ("b6", "2001-01-01", "default", 5),
    )
    mill.configure("[mortality]\nhistory_start = 2000-01-01")
    mill.write(bonds=terms, bond_events=happenings, yield_curves=flat_curves(5.0)).run(
        "repayment", "2010-12-31"
    )
    found = mill.sql("FROM realised_repayment ORDER BY bond_id")
    assert found["realised_simple_probability"].to_list() == pytest.approx([1, 1, 0, 0.4 / 1.08, None, None])
    assert found["status"].to_list() == [*["ok"] * 4, "no_amount", "before_history"]
    assert found["recovery_assumed"].arg_true().to_list() == [3]
    classes = mill.sql("FROM cohan_realised WHERE sector IS NULL AND cut = 'spread_class'")
    assert classes.select("segment", "bonds", "realised_simple").rows() == [
        ("50-100", 1, 1),
        ("250 and over", 3, round((1.08 + 0 + 0.4) / 3 / 1.08, 4)),
    ]
    assert classes["realised_life_weighted"][1] == round((3653 + 366 * 0.4 / 1.08) / (3653 + 152 + 366), 4)


def test_indices_use_quarterly_mean_yields(mill):
    mill.configure(
        '[repayment]\nindex_series = ["baa", "typo"]\nindex_benchmark = "gov"\n'
        'index_compounding = "semiannual"'
    )
    series = "series,date,value\nbaa,2000-01-31,7\nbaa,2000-03-31,9\ngov,2000-02-29,6\nbaa,2000-04-30,8\n"
    notes = mill.write(market_series=series).run("repayment", "2000-06-30")["repayment_probabilities"].notes
    assert mill.sql("SELECT simple_probability, status FROM repayment_quality ORDER BY quarter").rows() == [
        (pytest.approx((1.03 / 1.04) ** 2), "ok"),
        (None, "no_benchmark"),
    ]
    assert any("market_series has no typo" in note for note in notes)


def test_a_proposal_may_take_its_government_yield_from_the_curve(mill):
    state = "states = [{ name = 'all', probability = 1, repayment_probability = 0.81 }]"
    mill.configure(
        "".join(
            f"[repayment.proposals.{c}]\nmaturity_years = 2\ncurrency = '{c}'\n{state}\n"
            for c in ("EUR", "USD")
        )
    )
    mill.write(yield_curves=flat_curves(8.0)).run("repayment", "2000-06-30")
    found = mill.sql(
        "SELECT required_yield_pct, status FROM required_yields WHERE state IS NULL ORDER BY proposal"
    )
    assert found.rows() == [(None, "no_curve"), (pytest.approx(20), "ok")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("index_series = ['a']", "needs index_benchmark"),
        ("call_value_bp = [[1, 2, 3]]", "needs 3 rows"),
        ("spread_classes_bp = [100, 50]", "must rise"),
        ("proposals.x = { maturity_years = 1, currency = 'USD', states = [] }", "add up to 0"),
    ],
)
def test_inconsistent_settings_are_refused(text, message):
    with pytest.raises(CreditmillError, match=message):
        parse_settings(f"[repayment]\n{text}")


def test_a_default_of_a_stated_amount_is_seen_in_a_bond_without_one(mill):
    prices = "bond_id,date,clean_price\nb0,2005-01-20,30\n"
    mill.write(bonds=bonds({"amount": None}), bond_prices=prices, yield_curves=flat_curves(5.0))
    (note,) = mill.run("repayment", "2005-01-31")["market_repayment_probabilities"].notes
    assert note.startswith("without bond_events")
    mill.write(bond_events=events(("b0", "2005-01-05", "default", 100)))
    assert not mill.run("repayment", "2005-01-31")["market_repayment_probabilities"].notes
    found = mill.sql("SELECT status, annual_default_probability FROM market_repayment_probabilities")
    assert found.rows() == [("in_default", None)]


@pytest.mark.parametrize(
    ("family", "step"), [("repayment", "repayment_probabilities"), ("mortality", "return_spreads")]
)
def test_zero_coupon_bonds_without_an_issue_yield_are_counted(mill, family, step):
    terms = bonds({}, {"coupon_pct": 0.0}, {"coupon_pct": 0.0, "issue_yield_pct": 7.0})
    mill.write(bonds=terms, bond_events=events(), yield_curves=flat_curves(5.0))
    notes = mill.run(family, "2005-01-31")[step].notes
    assert any(note.startswith("1 of 3 bonds have no coupon and no issue_yield_pct") for note in notes)
