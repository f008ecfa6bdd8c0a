"""Each awkward input gives a right value or a status, and leaves other issuers alone."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from assets.step_up.statuses import REMEDIES
from tests.assets.step_up.small_book import (
    BONDS,
    CURVES,
    DAY,
    MATRICES,
    PRICES,
    RATINGS,
    issuer,
    one,
    rows,
    run,
)
from tests.support import REPOSITORY

EVENTS = "bond_id,date,event,amount"
LETTERS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC+", "D"]


@pytest.fixture(scope="module")
def usual():
    return run(robustness=True)


def prices(*lines):
    return {"bond_prices": rows(PRICES, *(line.replace(",", f",{DAY},") for line in lines))}


STATUSES = {
    "no_reference_bonds": {"without": ["X-1", "X-2"]},
    "reference_above_riskless": prices("X-1,110", "X-2,120"),
    "infeasible": {
        "bonds": rows(f"{BONDS},is_reference", "X-1,X,EUR,2000-10-10,2003-10-10,5.0,true"),
        "without": ["X-2"],
        **prices("X-1,40"),
    },
    "poor_fit": {"bonds": rows(BONDS, "X-2,X,EUR,2000-04-07,2006-06-07,5.0"), **prices("X-2,90")},
    "no_curve": {"bonds": rows(BONDS, "X-S,X,GBP,2000-04-07,2008-04-07,5.0")},
    "withdrawn": {"ratings": rows(RATINGS, "X,moodys,2003-06-01,WR", "X,sp,2003-06-01,NR")},
    "defaulted": {"ratings": rows(RATINGS, "X,sp,2003-06-01,SD")},
    "unrated": {"bonds": rows(BONDS, "X-S,Z,EUR,2003-04-07,2008-04-07,5.0")},
    "matured": {"bonds": rows(f"{BONDS},settlement_days", "X-S,X,EUR,2000-10-09,2003-10-09,5.0,2")},
    "over_a_century": {"bonds": rows(BONDS, "X-S,X,EUR,2000-12-31,9999-12-31,5.0")},
}


@pytest.mark.parametrize("status", STATUSES)
def test_a_bond_that_cannot_be_valued_says_why(usual, status):
    results = run(robustness=True, **STATUSES[status])
    value = one(results["values"])
    assert (value["status"], value["theoretical_value"], value["npv"]) == (status, None, None)
    assert one(results["robustness"], bond_id="X-S", specification="base")["status"] == status
    assert any(REMEDIES[status] in note for note in results["notes"])
    for name in ("values", "robustness", "coupons", "downgrades"):
        assert results[name].filter(bond_id="Y-S").equals(usual[name].filter(bond_id="Y-S"))


def test_the_manual_explains_every_status():
    manual = Path(REPOSITORY, "docs/step-up.md").read_text(encoding="utf-8")
    assert [status for status in REMEDIES if f"`{status}`" not in manual] == []


def test_one_reference_bond_is_matched_with_a_constant_theta():
    results = run(without=["X-2"])
    fit = one(results["calibrations"], issuer_id="X", agency="sp")
    assert (fit["alpha_short"], fit["reference_bonds"], fit["status"]) == (fit["alpha_long"], 1, "ok")
    assert one(results["reference_bonds"], bond_id="X-1")["model_price"] == pytest.approx(105.5, abs=1e-7)


@pytest.mark.parametrize("maturity", ["2006-06-07", "2006-04-07"])
def test_two_that_mature_in_one_year_share_a_constant_theta(maturity):
    results = run(bonds=rows(BONDS, f"X-2,X,EUR,2000-04-07,{maturity},5.0"), **prices("X-2,103.3"))
    fit = one(results["calibrations"], issuer_id="X", agency="sp")
    errors = (
        results["reference_bonds"].filter(issuer_id="X").select(pl.col("model_price") - pl.col("dirty_price"))
    )
    assert (fit["alpha_short"], fit["short_years"], fit["long_years"]) == (fit["alpha_long"], 3, 3)
    assert errors.to_series().product() < 0
    assert one(results["values"])["model_free_market_value"] is not None


def test_a_price_above_the_riskless_value_is_left_out_of_the_fit():
    results, without = run(**prices("X-2,120")), run(without=["X-2"])
    assert one(results["values"])["npv"] == one(without["values"])["npv"]
    assert "reference_above_riskless" in one(results["values"])["flags"]
    dear = one(results["reference_bonds"], bond_id="X-2")
    assert (dear["status"], dear["spread_bp"] < 0) == ("reference_above_riskless", True)


def test_a_distressed_step_up_bond_days_before_maturity():
    results = run(bonds=rows(BONDS, "X-S,X,EUR,2000-10-10,2003-10-10,5.0"), **prices("X-S,40"))
    value = one(results["values"])
    default = one(results["default_curves"], issuer_id="X", horizon_years=1)["cumulative_pd"] * 3 / 365
    assert (value["status"], value["theoretical_value"]) == ("ok", 0)
    regular = (105 * (1 - default) + 44 * default) * np.exp(-0.03 * 3 / 365)
    assert value["market_value"] == pytest.approx(40 + 5 * 362 / 365 - regular, abs=1e-6)


def test_a_distressed_reference_days_before_maturity_has_its_exact_spread():
    reference = one(run(**STATUSES["infeasible"])["reference_bonds"], bond_id="X-1")
    expected = np.log(105 / reference["dirty_price"]) * 365 / 3 - 0.03
    assert reference["spread_bp"] == pytest.approx(1e4 * expected)


def test_an_unchanged_or_absent_price_leaves_only_the_theoretical_value(usual):
    results = run(bond_prices=rows(PRICES, "X-S,2003-10-03,104.5", "Y-S,2003-10-01,104.5"))
    value = one(results["values"])
    assert (value["status"], value["market_value"]) == ("unchanged_price", None)
    assert value["theoretical_value"] == one(usual["values"])["theoretical_value"]
    assert one(results["values"], bond_id="Y-S")["status"] == "ok"
    assert results["liquidity"].filter("is_unchanged")["bond_id"].to_list() == ["X-S"]
    results = run(bond_prices=rows(PRICES, f"X-S,{DAY},"))
    assert (one(results["values"])["status"], one(results["liquidity"])["is_quoted"]) == ("no_price", False)


@pytest.mark.parametrize(
    ("column", "value", "settings", "status"),
    [
        ("amount", 499, {}, "too_small"),
        ("amount", 499, {"reference_min_amount": 0}, "ok"),
        ("amount,is_reference", "499,true", {}, "ok"),
        ("is_reference", "false", {}, "not_reference"),
        ("is_callable", "true", {}, "callable"),
        ("call_protection_years", 5, {}, "callable"),
        ("call_protection_years", 10, {}, "ok"),
        ("amount", 500, {"reference_issued_after": "2000-04-07"}, "issued_too_early"),
        ("amount", 500, {"reference_min_years": 7}, "near_maturity"),
    ],
)
def test_the_choice_of_reference_bonds(column, value, settings, status):
    results = run(settings, bonds=rows(f"{BONDS},{column}", f"X-2,X,EUR,2000-04-07,2010-04-07,5.0,{value}"))
    assert one(results["reference_bonds"], bond_id="X-2")["status"] == status


@pytest.mark.parametrize(
    ("amount", "least", "side"),
    [
        (1e9, 500, "far below"),
        (1e6, 500, "far below"),
        (1.0, 500, "above"),
        (1e3, 500, None),
        (1e9, 5e8, None),
        (1e9, 0, None),
    ],
)
def test_a_least_amount_in_another_unit_than_the_bonds_is_pointed_out(amount, least, side):
    bonds = issuer("X")["bonds"].with_columns(amount=amount)
    notes = run({"reference_min_amount": least}, bonds=bonds)["notes"]
    said = [note for note in notes if "reference_min_amount" in note]
    assert [f"is {side} the" in note for note in said] == ([True] if side else [])


@pytest.mark.parametrize(
    ("day", "treatment", "count"),
    [("2003-01-01", "series", 1), (DAY, "series", 0), ("2003-01-01", "none", 0)],
)
def test_a_stale_non_default_spread_is_pointed_out(day, treatment, count):
    series = rows("series,date,value", f"non_default_spread_bp_eur,{day},20.0")
    notes = run({"non_default_spread": treatment}, market_series=series)["notes"]
    assert sum("no non_default_spread_bp_eur" in note for note in notes) == count


def test_a_call_option_that_is_not_valued_is_flagged():
    bonds = rows(f"{BONDS},is_callable", "X-S,X,EUR,2000-04-07,2008-04-07,5.0,true")
    assert run({"non_default_spread": "none"}, bonds=bonds)["values"].sort("bond_id")["flags"].to_list() == [
        "call_ignored",
        None,
    ]


@pytest.mark.parametrize(
    ("day", "flag"), [("2003-10-01", "other_bond_defaulted"), ("1999-10-01", None), ("2003-10-08", None)]
)
def test_a_default_on_another_bond_in_this_ones_life_is_flagged(day, flag):
    bonds = rows(BONDS, "X-3,X,USD,1995-04-07,2009-04-07,5.0")
    results = run(
        {"non_default_spread": "none"}, bonds=bonds, bond_events=rows(EVENTS, f"X-3,{day},default,")
    )
    assert results["values"].sort("bond_id")["flags"].to_list() == [flag, None]


def test_a_bond_of_another_seniority_is_no_reference():
    lines = ["X-S,X,EUR,2000-04-07,2008-04-07,5.0,Senior", "X-2,X,EUR,2000-04-07,2010-04-07,5.0,junior"]
    references = run(bonds=rows(f"{BONDS},seniority", *lines))["reference_bonds"].filter(issuer_id="X")
    assert references.sort("bond_id")["status"].to_list() == ["ok", "other_seniority"]


def test_a_bond_quoted_with_another_coupon_than_its_own_is_no_reference():
    quotes = rows(f"{PRICES},current_coupon_pct", f"X-1,{DAY},103,5.0", f"X-2,{DAY},105,5.5")
    references = run(bond_prices=quotes)["reference_bonds"].filter(issuer_id="X")
    assert references.sort("bond_id")["status"].to_list() == ["ok", "coupon_not_fixed"]


def test_a_called_bond_leaves_the_book_and_a_defaulted_one_says_so():
    values = run(bond_events=rows(EVENTS, "X-S,2003-10-07,call,", "Y-S,2003-10-01,default,"))["values"]
    assert values.select("bond_id", "status").rows() == [("Y-S", "defaulted")]
    assert one(run(bond_events=rows(EVENTS, "X-S,2003-10-01,sinking_fund,10"))["values"])["status"] == "ok"


@pytest.mark.parametrize(
    ("kept", "status"),
    [
        (pl.col("from_rating").is_in(LETTERS) & (pl.col("agency") == "sp"), "matrix_by_letter_grade"),
        (~pl.col("from_rating").is_in(["BB+", "Ba1"]), "matrix_incomplete"),
        (pl.lit(False), "no_matrix"),
    ],
)
def test_a_matrix_that_cannot_price_a_notch_is_refused(kept, status):
    values = run(transition_matrices=MATRICES.filter(kept))["values"]
    assert values["status"].to_list() == [status, status]
    assert values["model_free_market_value"].null_count() == 0


def test_one_agency_stands_in_for_the_other(usual):
    only_sp = MATRICES.filter(agency="sp")
    borrowed = one(run(transition_matrices=only_sp)["values"])
    results = run(ratings=rows(RATINGS, "X,moodys,2003-06-01,WR"))
    alone = one(results["values"])
    assert alone["npv"] == borrowed["npv"] != one(usual["values"])["npv"]
    assert (alone["flags"].split(",")[0], borrowed["flags"].split(",")[0]) == (
        "one_agency",
        "borrowed_matrix",
    )
    changes = dict(
        results["downgrades"].filter(bond_id="X-S").select("downgraded_by", "bond_value_change").rows()
    )
    assert changes["moodys"] is None
    assert changes["sp"] == changes["both"] < 0


def test_a_withdrawn_column_is_dropped_and_the_latest_valid_matrix_serves(usual):
    withdrawn = MATRICES.unique(["agency", "from_rating"]).with_columns(
        to_rating=pl.lit("NR"), probability=0.1
    )
    latest = pl.concat([MATRICES.with_columns(pl.col("probability") * 0.9), withdrawn])
    older = MATRICES.with_columns(probability=1 / 18)
    matrices = pl.concat([latest.with_columns(valid_from=DAY), older], how="diagonal")
    npv = one(run(transition_matrices=matrices)["values"])["npv"]
    assert npv == pytest.approx(one(usual["values"])["npv"], abs=1e-7)


def test_the_non_default_spread_is_added_to_the_curve():
    series = rows("series,date,value", "non_default_spread_bp_eur,2003-09-30,20.0")
    with_series = one(run(market_series=series)["values"])
    higher = one(run(yield_curves=rows(CURVES, f"EUR,{DAY},1,3.2,continuous"))["values"])
    assert with_series["npv"] == pytest.approx(higher["npv"], abs=1e-8)
    assert with_series["flags"] is None


def test_a_new_bond_is_priced_on_the_references_issued_before_it():
    new = ["X-S,X,EUR,2003-10-06,2008-10-06,5.0", "X-2,X,EUR,2003-10-06,2010-10-06,5.0"]
    issued = run(bonds=rows(BONDS, *new))["issuance"]
    on_one = one(run(bonds=rows(BONDS, *new), without=["X-2"])["values"])
    assert one(issued)["npv"] == on_one["npv"]
    fixed = one(issued, bond_id="X-2")
    assert (fixed["kind"], fixed["theoretical_value"], fixed["status"]) == ("reference", None, "ok")
    earlier = run(bonds=rows(BONDS, *new), bond_prices=rows(PRICES, "X-S,2003-10-06,104"))
    assert earlier["issuance"]["bond_id"].to_list() == ["X-2"]


def test_the_cheapest_neighbour_can_be_the_base_case(usual):
    results = run({"fitting": "cheapest_neighbour"})
    expected = one(usual["robustness"], bond_id="X-S", specification="cheapest_neighbour")["npv"]
    assert one(results["values"])["npv"] == expected
    assert set(results["calibrations"].filter(issuer_id="X")["neighbour_bond_id"]) == {"X-1", "X-2"}
