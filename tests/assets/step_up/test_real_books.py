"""Bonds that cannot be priced, steps below the initial coupon, and how the values add up."""

import pytest

from tests.assets.step_up.small_book import BONDS, DAY, PRICES, RATINGS, TERMS, one, rows, run
from warehouse.errors import CreditmillError

KINDS = f"{BONDS},is_reference,coupon_type,is_convertible"


@pytest.fixture(scope="module")
def usual():
    return one(run()["values"])


def test_the_npv_is_what_the_model_adds_to_the_price(usual):
    assert abs(usual["market_value"]) > 0.01
    dirty_price = 104.5 + 5 * 183 / 366
    assert usual["npv"] == pytest.approx(usual["regular_value"] + usual["theoretical_value"] - dirty_price)


def test_a_bond_that_cannot_be_priced_is_never_a_reference(usual):
    results = run(
        bonds=rows(
            KINDS,
            "X-F,X,EUR,2000-04-07,2007-04-07,2.0,true,floating,false",
            "X-C,X,EUR,2000-04-07,2007-04-07,1.0,true,fixed,true",
            "X-P,X,EUR,2000-04-07,,7.0,true,fixed,false",
            "X-S,X,EUR,2000-04-07,2008-04-07,5.0,,step,false",
            "Y-S,Y,EUR,2000-04-07,2008-04-07,5.0,,floating,false",
        ),
        bond_prices=rows(PRICES, *(f"X-{kind},{DAY},90" for kind in "FCP")),
    )
    statuses = [one(results["reference_bonds"], bond_id=f"X-{kind}")["status"] for kind in "FCP"]
    assert statuses == ["floating_coupon", "convertible", "perpetual"]
    assert one(results["values"]) == usual
    floater = one(results["values"], bond_id="Y-S")
    assert (floater["status"], floater["theoretical_value"]) == ("floating_coupon", None)


@pytest.mark.parametrize(("terms", "steps"), [("-3,", -2), ("-1,", -1), ("-3,A", -1), ("-3,AAA", 0)])
def test_upgrades_take_the_coupon_below_its_initial_level(terms, steps):
    upgraded = rows(RATINGS, "X,moodys,2002-01-01,A2", "X,sp,2002-01-01,A+")
    floored = one(run(ratings=upgraded)["values"])
    changed = rows(f"{TERMS},min_steps,step_down_rating", f"X-S,BBB,both,25,{terms}")
    value = one(run(ratings=upgraded, step_up_terms=changed)["values"])
    assert (value["steps"], value["current_coupon_pct"]) == (steps, 5 + 0.25 * steps)
    assert value["triggered_value"] == pytest.approx(0.25 * steps, rel=0.03)
    assert value["theoretical_value"] < floored["theoretical_value"]


def test_a_quoted_coupon_may_be_below_the_initial_one():
    terms = rows(f"{TERMS},min_steps", "X-S,BBB,both,25,-1")
    quote = rows(f"{PRICES},current_coupon_pct", f"X-S,{DAY},104.5,4.75")
    assert one(run(step_up_terms=terms, bond_prices=quote)["values"])["steps"] == -1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("-1,,false", "steps_down is false"),
        (",A,true", "without min_steps"),
        ("-1,BB,true", "not a notch above"),
    ],
)
def test_terms_that_contradict_a_step_down_are_refused(mill, cells, message):
    with pytest.raises(CreditmillError, match=message):
        mill.write(
            step_up_terms=f"{TERMS},min_steps,step_down_rating,steps_down\nS,BBB,both,25,{cells}\n"
        ).load()
