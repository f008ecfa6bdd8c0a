"""Published yields to maturity and realised yields, against QuantLib."""

import pytest
import QuantLib as ql

from tests.bond_samples import bonds, events, flat_curves

DAY_COUNT = ql.Thirty360(ql.Thirty360.BondBasis)
TERMS = {
    "issue_date": "2000-03-15",
    "maturity_date": "2010-03-15",
    "coupons_per_year": 2,
    "day_count": "30/360",
}


def day(text):
    return ql.DateParser.parseISO(text)


def bond(coupon_pct):
    schedule = ql.MakeSchedule(day("2000-03-15"), day("2010-03-15"), ql.Period("6M"))
    return ql.FixedRateBond(0, 100, schedule, [coupon_pct / 100], DAY_COUNT)


def test_yields_from_negative_to_deeply_distressed(mill):
    prices = [160, 134.5, 100, 60, 12, 2]
    quotes = "bond_id,date,clean_price\n" + "".join(
        f"b{n},2005-11-29,{price}\n" for n, price in enumerate(prices)
    )
    mill.write(bonds=bonds(*[TERMS] * len(prices)), bond_prices=quotes, yield_curves=flat_curves(3.0))
    mill.run("repayment", "2005-11-30")
    found = mill.sql("FROM market_repayment_probabilities ORDER BY bond_id")
    today = day("2005-11-29")

    def annual_yield(price):
        quote = ql.BondPrice(price, ql.BondPrice.Clean)
        return bond(8).bondYield(quote, DAY_COUNT, ql.Compounded, ql.Annual, today, 1e-13, 500)

    expected = [annual_yield(price) for price in prices]
    assert expected[0] < 0 and expected[-1] > 5
    assert (found["promised_yield_pct"] / 100).to_list() == pytest.approx(expected, abs=1e-9)
    by_anniversaries = ql.MakeSchedule(today, day("2010-11-29"), ql.Period("1Y"))
    curve_time = ql.ActualActual(ql.ActualActual.ISMA, by_anniversaries)
    due = [flow for flow in bond(8).cashflows() if flow.date() > today]
    riskless = sum(flow.amount() * 1.03 ** -curve_time.yearFraction(today, flow.date()) for flow in due)
    government = annual_yield(riskless - bond(8).accruedAmount(today))
    assert found["simple_probability"].to_list() == pytest.approx(
        [(1 + government) / (1 + r) for r in expected]
    )


@pytest.mark.parametrize(("last", "coupons"), [("2004-09-15", 8), ("2004-11-15", 9), ("2010-03-15", 19)])
def test_the_realised_yield_of_a_discount_bond_that_is_sunk_called_and_defaults(mill, last, coupons):
    happenings = events(
        ("b0", "2002-03-15", "sinking_fund", 10),
        ("b0", "2003-06-15", "call", 30),
        ("b0", last, "default", None, 35),
    )
    mill.write(
        bonds=bonds(TERMS | {"issue_yield_pct": 9.0}), bond_events=happenings, yield_curves=flat_curves(5.0)
    )
    mill.run("repayment", "2010-12-31")
    issued = day("2000-03-15")
    flows = [
        (issued + ql.Period(6 * n, ql.Months), 0.04 * (100 if n <= 4 else 90 if n <= 6 else 60))
        for n in range(1, coupons + 1)
    ]
    flows += [(day("2002-03-15"), 10), (day("2003-06-15"), 30 * 1.02), (day(last), 60 * 0.35)]
    leg = [ql.SimpleCashFlow(amount, when) for when, amount in sorted(flows)]
    price = bond(8).dirtyPrice(0.09, DAY_COUNT, ql.Compounded, ql.Semiannual, issued)
    expected = ql.CashFlows.yieldRate(
        leg, price, DAY_COUNT, ql.Compounded, ql.Annual, False, issued, issued, 1e-13
    )
    found = mill.sql(
        "SELECT realised_yield_pct / 100, realised_simple_probability, defaulted_share"
        " FROM realised_repayment"
    )
    assert found.row(0) == pytest.approx((expected, (1 + expected) / 1.045**2, 0.6), abs=1e-10)
