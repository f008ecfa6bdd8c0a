"""Coupons fall on 7 April, so 183 of the period's 366 days have passed."""

import numpy as np
import pytest

from tests.assets.step_up.small_book import BONDS, DAY, PRICES, RATINGS, TERMS, one, rows, run

# Steps earned on the coupon dates of 2001, 2002 and 2003: Moody's 3, 2, 1 and S&P 2, 0, 2. Then 0 and 0.
HISTORY = rows(
    RATINGS,
    "X,moodys,2001-01-01,Ba1",
    "X,sp,2001-04-07,BBB-",
    "X,moodys,2002-01-01,Baa3",
    "X,sp,2002-01-01,A",
    "X,moodys,2003-01-01,Baa2",
    "X,sp,2003-01-01,BBB-",
    "X,moodys,2003-04-08,A1",
    "X,sp,2003-04-08,A",
)
LATE_HISTORY = rows(RATINGS, "X,moodys,2000-01-01,WR", "X,sp,2000-01-01,NR", "X,sp,2003-06-01,BBB")


def quoted(coupon):
    return rows(f"{PRICES},current_coupon_pct", f"X-S,{DAY},104.5,{coupon}")


@pytest.mark.parametrize(
    ("rule", "steps", "without_step_down"),
    [("both", 2, 2), ("each", 3, 5), ("either", 2, 3), ("moodys", 1, 3), ("sp", 2, 2)],
)
def test_the_history_is_replayed_over_past_coupon_dates(rule, steps, without_step_down):
    for steps_down, expected in (("true", steps), ("false", without_step_down)):
        terms = rows(f"{TERMS},steps_down", f"X-S,BBB,{rule},25,{steps_down}")
        value = one(run(ratings=HISTORY, step_up_terms=terms)["values"])
        assert (value["steps"], value["status"]) == (expected, "ok")
        assert value["accrued_interest"] == pytest.approx((5 + 0.25 * expected) / 2)


def test_the_fixed_step_is_discounted_and_weighted_by_survival():
    results = run(ratings=HISTORY)
    coupon = results["coupons"].filter(bond_id="X-S").row(0, named=True)
    expected = 0.5 * np.exp(-0.03 * 183 / 365) * coupon["survival_probability"]
    assert one(results["values"])["triggered_value"] == pytest.approx(expected)
    assert (coupon["expected_step_bp"], coupon["step_up_probability"], coupon["theoretical_value"]) == (
        50,
        1,
        0,
    )


def test_the_first_coupon_has_no_step():
    new = rows(BONDS, "X-S,X,EUR,2003-04-07,2008-04-07,5.0")
    assert one(run(ratings=HISTORY, bonds=new)["values"])["steps"] == 0


@pytest.mark.parametrize(
    ("changes", "steps", "status", "flag"),
    [
        ({"ratings": LATE_HISTORY}, None, "steps_unknown", "one_agency"),
        ({"ratings": LATE_HISTORY, "bond_prices": quoted(5.25)}, 1, "ok", "one_agency"),
        ({"bond_prices": quoted(5.5)}, 2, "ok", "coupon_disagrees"),
        ({"bond_prices": quoted(5.1)}, None, "coupon_off_steps", "no_non_default_spread"),
        ({"bond_prices": quoted(4.75)}, None, "coupon_off_steps", "no_non_default_spread"),
        (
            {"ratings": rows(RATINGS, "X,sp,2000-01-01,NR", "X,sp,2003-06-01,A")},
            0,
            "ok",
            "one_agency_in_history",
        ),
    ],
)
def test_a_quoted_coupon_and_gaps_in_the_history(changes, steps, status, flag):
    value = one(run(**changes)["values"])
    assert (value["steps"], value["status"], value["flags"].split(", ")[0]) == (steps, status, flag)
    assert (value["npv"] is None) == (steps is None)


def test_a_step_that_takes_effect_at_once_accrues_pro_rata():
    """One step from 7 July and two from 7 September: 62 and 30 days."""
    results = run(
        step_up_terms=rows(f"{TERMS},takes_effect", "X-S,BBB,sp,25,at_once"),
        ratings=rows(RATINGS, "X,sp,2003-07-07,BBB", "X,sp,2003-09-07,BBB-"),
    )
    value, accrued_step = one(results["values"]), 0.25 * (62 + 2 * 30) / 366
    coupon = results["coupons"].filter(bond_id="X-S").row(0, named=True)
    assert (value["steps"], value["current_coupon_pct"]) == (2, 5.5)
    assert value["accrued_interest"] == pytest.approx(2.5 + accrued_step)
    paid = np.exp(-0.03 * 183 / 365) * coupon["survival_probability"]
    assert value["triggered_value"] == pytest.approx(accrued_step * paid)
    assert coupon["theoretical_value"] == pytest.approx(0.25 * paid, rel=0.1)


def test_todays_ratings_fix_a_coupon_that_falls_before_settlement():
    value = one(
        run(
            bonds=rows(f"{BONDS},settlement_days", "X-S,X,EUR,2000-10-09,2008-10-09,5.0,3"),
            bond_prices=quoted(5.0),
            ratings=rows(RATINGS, "X,sp,2003-09-01,BBB", "X,moodys,2003-09-01,Baa3", "X,sp,2003-10-08,B"),
        )["values"]
    )
    assert (value["steps"], value["flags"]) == (1, "no_non_default_spread")
    assert value["accrued_interest"] == pytest.approx(5.25 / 366)
