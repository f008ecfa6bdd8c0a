import numpy as np
import pytest

from models import fixed_income as fi


def payments(terms):
    return fi.coupon_schedule(terms).payment_date.astype(str).tolist()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["2003-08-31", "2004-02-29", "2004-08-31"]),
        ({"end_of_month": False}, ["2003-08-28", "2004-02-28", "2004-08-28"]),
        ({"first_coupon_date": "2003-08-28"}, ["2003-08-28", "2004-02-28", "2004-08-28"]),
        ({"first_coupon_date": "2003-08-30"}, ["2003-08-30", "2004-02-29", "2004-08-30"]),
    ],
)
def test_the_roll_day_of_a_bond_that_matures_at_the_end_of_february(options, expected):
    assert payments(fi.BondTerms.of("2003-03-10", "2005-02-28", 5, 2, **options)) == [*expected, "2005-02-28"]


@pytest.mark.parametrize(
    ("issue", "maturity", "frequency"),
    [
        ("2004-02-28", "2009-02-28", 1),
        ("2003-12-30", "2009-06-30", 2),
        ("2003-12-31", "2009-06-30", 2),
        ("2003-08-30", "2009-02-28", 2),
        ("2003-08-30", "2009-08-30", 2),
    ],
)
def test_a_bond_issued_on_its_roll_day_has_only_whole_coupons(issue, maturity, frequency):
    assert set(fi.coupon_schedule(fi.BondTerms.of(issue, maturity, 6, frequency)).coupon) == {6 / frequency}


def test_a_long_first_coupon_counts_days_against_each_notional_period():
    terms = fi.BondTerms.of("2002-08-15", "2005-01-15", 10, 2, first_coupon_date="2003-07-15")
    assert fi.coupon_schedule(terms).coupon == pytest.approx([5 * 153 / 184 + 5, 5, 5, 5])
    assert fi.accrued_interest(terms, "2003-02-15") == pytest.approx([5 * 153 / 184 + 5 * 31 / 181])


def test_notional_dates_keep_the_roll_day_after_a_short_month():
    terms = fi.BondTerms.of("2002-12-01", "2005-08-30", 10, 2)  # notional period: 30 August to 28 February
    assert fi.coupon_schedule(terms).coupon[0] == pytest.approx(5 * 89 / 182)


def test_a_single_coupon_can_span_several_periods():
    terms = fi.BondTerms.of("2000-06-15", "2003-06-15", 4, first_coupon_date="2003-06-15")
    assert fi.coupon_schedule(terms).amount == pytest.approx([112])


def test_a_coupon_paid_on_the_settlement_day_is_the_sellers():
    terms = fi.BondTerms.of("2000-03-01", "2003-03-01", 6).take([0] * 5)
    days = ["1999-01-01", "2001-02-28", "2001-03-01", "2003-03-01", "2010-01-01"]
    flows = fi.coupon_schedule(terms, days)
    assert flows.total(flows.amount).tolist() == [118, 118, 112, 0, 0]
    assert flows.offsets[1:4].tolist() == [3, 6, 8]
    assert fi.accrued_interest(terms, days) == pytest.approx([0, 6 * 364 / 365, 0, 0, 0])


def test_without_a_lag_a_weekend_trade_settles_that_day():
    assert fi.settlement_date("2005-11-19", [0, 1]).astype(str).tolist() == ["2005-11-19", "2005-11-21"]


@pytest.mark.parametrize("first", ["2001-03-02", "2001-06-01", "2000-03-01", "2004-03-01"])
def test_a_first_coupon_off_the_schedule_is_refused(first):
    with pytest.raises(ValueError, match="first coupon"):
        fi.BondTerms.of("2000-03-01", "2003-03-01", 6, first_coupon_date=first)


def test_no_bonds_give_no_rows():
    none = fi.BondTerms.of([], [], [])
    assert len(fi.coupon_schedule(none).amount) == len(fi.yield_to_maturity(none, "2000-01-01", [])) == 0


def test_a_yield_that_does_not_exist_is_nan():
    terms = fi.BondTerms.of("2000-03-01", "2003-03-01", 6).take([0] * 4)
    days = ["2003-03-01", "2003-02-28", "2001-03-01", "2001-03-01"]  # matured, overflowing, unpriced, at par
    expected = [np.nan, np.nan, np.nan, 0.06]
    assert fi.yield_to_maturity(terms, days, [100, 1, np.nan, 100]) == pytest.approx(expected, nan_ok=True)


def test_a_bond_bought_before_issue_is_discounted_from_settlement():
    terms = fi.BondTerms.of("2000-03-01", "2003-03-01", 6)
    assert fi.yield_to_maturity(terms, "1999-03-01", 100 / 1.06) == pytest.approx([0.06])


def test_the_yield_of_receipts_in_any_order():
    owner, years = np.array([2, 0, 2, 0, 1]), np.array([2.0, 1, 0, 2, 1])
    rates = fi.continuous_yield(owner, years, np.array([20.0, 10, 20, 110, 0]), np.full(4, 100.0))
    assert np.expm1(rates) == pytest.approx([0.1, np.nan, -0.5, np.nan], nan_ok=True)


def test_a_yield_does_not_depend_on_the_other_bonds():
    random, count = np.random.default_rng(0), 4000
    maturity = np.datetime64("2006-01-01") + random.integers(12_000, size=count)
    frequency, day_count = random.choice([1, 2, 12], count), random.integers(5, size=count)
    terms = fi.BondTerms.of("2000-01-01", maturity, random.uniform(0, 12, count), frequency, day_count)
    prices, some = random.uniform(20, 150, count), random.permutation(count)[:500]
    together = fi.yield_to_maturity(terms, "2005-06-30", prices)
    assert (fi.yield_to_maturity(terms.take(some), "2005-06-30", prices[some]) == together[some]).all()


@pytest.mark.parametrize(
    ("penultimate", "maturity", "last_period"),
    [("2003-02-28", "2003-08-30", 0.5), ("2003-02-15", "2003-08-20", 0.5 + 5 / 184 / 2)],
    ids=["in step, in a short month", "five days out"],
)
def test_a_last_period_is_odd_only_if_its_dates_are_out_of_step(penultimate, maturity, last_period):
    terms = fi.BondTerms.of("2002-01-10", maturity, 6, 2, penultimate_coupon_date=penultimate)
    schedule = fi.coupon_schedule(terms)
    assert schedule.payment_date[-2:].astype(str).tolist() == [penultimate, maturity]
    assert schedule.accrual[-1] == pytest.approx(last_period)
