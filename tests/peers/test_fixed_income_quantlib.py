"""Schedules, accrued interest, discounting and yields against QuantLib, on seeded random terms."""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
import QuantLib as ql

from models import fixed_income as fi
from models.fixed_income.terms import FREQUENCIES

TODAY = ql.Date(15, 11, 2005)
ACTUAL = ql.Actual365Fixed()
COMPOUNDINGS = {
    0: (ql.Continuous, ql.Annual),
    1: (ql.Compounded, ql.Annual),
    2: (ql.Compounded, ql.Semiannual),
}
DAY_COUNTERS = {
    "ACT/ACT ICMA": ql.ActualActual(ql.ActualActual.ISMA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/365F": ACTUAL,
    "ACT/360": ql.Actual360(),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "ACT/ACT ISDA": ql.ActualActual(ql.ActualActual.ISDA),
    "NL/365": ql.Actual365Fixed(ql.Actual365Fixed.NoLeap),
}


def close(expected):
    return pytest.approx(expected, abs=1e-8, rel=1e-10)


def peer_bond(
    issue, maturity, coupon, frequency, day_count, first=None, end_of_month=False, penultimate=None
):
    calendar, tenor = ql.NullCalendar(), ql.Period(12 // frequency, ql.Months)
    rule = (ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, end_of_month)
    schedule = ql.Schedule(
        issue, maturity, tenor, calendar, *rule, first or ql.Date(), penultimate or ql.Date()
    )
    counter = DAY_COUNTERS.get(day_count) or ql.Thirty360(ql.Thirty360.ISDA, maturity)
    if (
        day_count == "ACT/ACT ICMA" and end_of_month
    ):  # only with the schedule do notional dates keep to month ends
        counter = ql.ActualActual(ql.ActualActual.ISMA, schedule)
    return ql.FixedRateBond(0, 100, schedule, [coupon / 100], counter, ql.Unadjusted)


def random_bond(random, frequency, day_count):
    """Half mature late in a month. First and last periods are regular, short or long."""
    maturity = ql.Date(1, 1, 2020) + int(random.integers(3000))
    if random.random() < 0.5:
        maturity = ql.Date.endOfMonth(maturity) - int(random.choice([0, 0, 1, 2]))
    sticky = bool(random.random() < 0.7)
    at_ends = sticky and ql.Date.isEndOfMonth(maturity)

    def regular(number):
        day = maturity - ql.Period(number * 12 // frequency, ql.Months)
        return ql.Date.endOfMonth(day) if at_ends else day

    coupons, shape = int(random.integers(2, 12 * frequency)), random.choice(["regular", "short", "long"])
    days = int(random.integers(2, 28 * 12 // frequency))
    issue = regular(coupons) + {"regular": 0, "short": days, "long": -days}[shape]
    first = regular(coupons - 1) if shape == "long" or random.random() < 0.3 else None
    if day_count == "ACT/ACT ICMA" and maturity.dayOfMonth() > 28 and not at_ends:
        # QuantLib counts notional dates back from the first coupon, so a short month moves its roll day.
        return random_bond(random, frequency, day_count)
    coupon = float(random.choice([0, random.uniform(0, 15)], p=[0.1, 0.9]))
    penultimate = None
    # Given its schedule, QuantLib's ICMA count goes wrong with two odd periods: a regular year pays a half.
    if random.random() < 0.3 and not (day_count == "ACT/ACT ICMA" and at_ends and shape != "regular"):
        penultimate = regular(0)
        maturity = penultimate + int(random.integers(6, 56 * 12 // frequency - 3))
        if not abs(maturity - regular(-1)) > 3:
            maturity += 7
    if day_count == "30E/360 ISDA" and maturity.month() == 2 and ql.Date.isEndOfMonth(maturity):
        return random_bond(
            random, frequency, day_count
        )  # QuantLib cannot discount it: see the day counts' test
    ours = (issue.to_date(), maturity.to_date(), coupon, frequency, day_count, first and first.to_date())
    peer = peer_bond(issue, maturity, coupon, frequency, day_count, first, at_ends, penultimate)
    return (*ours, 0, sticky, penultimate and penultimate.to_date()), peer


@pytest.fixture(scope="module")
def book():
    random = np.random.default_rng(1)
    kinds = list(product(FREQUENCIES, fi.DAY_COUNTS)) * 20
    rows, peers = zip(*(random_bond(random, *kind) for kind in kinds), strict=True)
    return fi.BondTerms.of(*zip(*rows, strict=True)), peers


def settlements(terms, seed):
    """A third in the first period, a third at month ends, and a third anywhere."""
    random = np.random.default_rng(seed)
    kind = random.integers(3, size=len(terms))
    end = np.where(kind == 0, terms.first_coupon_date, terms.maturity_date - 3)
    days = terms.issue_date + random.integers((end - terms.issue_date).astype(int))
    month_ends = (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    days = np.where(kind == 1, np.minimum(month_ends, end), days)
    return days, [ql.Date.from_date(day) for day in days.tolist()]


@pytest.mark.parametrize("day_count", fi.DAY_COUNTS[1:])
def test_day_counts_between_the_ends_of_months(day_count):
    ends = [ql.Date.endOfMonth(ql.Date(1, month, year)) for year in (2023, 2024, 2025) for month in (1, 2, 4)]
    days = [end + shift for end in ends[:-1] for shift in (-1, 0, 1)]
    maturity = ends[-2]
    pairs = [(start, end) for start, end in product(days, days) if start < end <= maturity]
    counter = DAY_COUNTERS.get(day_count) or ql.Thirty360(ql.Thirty360.ISDA, maturity)
    terms = fi.BondTerms.of("2020-01-01", [maturity.to_date()] * len(pairs), 5, 1, day_count)
    starts, ends = zip(*((start.to_date(), end.to_date()) for start, end in pairs), strict=True)
    assert fi.year_fraction(terms, starts, ends) == close([counter.yearFraction(*pair) for pair in pairs])


def test_cash_flows(book):
    terms, peers = book
    ours = fi.coupon_schedule(terms)
    coupons = [ql.as_coupon(flow) for peer in peers for flow in peer.cashflows()[:-1]]
    assert ours.payment_date.tolist() == [coupon.date().to_date() for coupon in coupons]
    assert ours.accrual == close([coupon.accrualPeriod() for coupon in coupons])
    assert ours.coupon == close([coupon.amount() for coupon in coupons])


@pytest.mark.parametrize("seed", range(4))
def test_accrued_interest(book, seed):
    terms, peers = book
    days, peer_days = settlements(terms, seed)
    expected = [peer.accruedAmount(day) for peer, day in zip(peers, peer_days, strict=True)]
    assert fi.accrued_interest(terms, days) == close(expected)


@pytest.mark.parametrize(
    ("low", "high"), [(0, 0.15), (-0.05, 0), (0.5, 5)], ids=["usual", "negative", "distressed"]
)
def test_yields_invert_quantlibs_prices(book, low, high):
    terms, peers = book
    days, peer_days = settlements(terms, 5)
    rates = np.random.default_rng(6).uniform(low, high, len(terms))
    prices = np.array(
        [
            ql.BondFunctions.cleanPrice(peer, rate, peer.dayCounter(), ql.Compounded, int(frequency), day)
            for peer, rate, frequency, day in zip(
                peers, rates, terms.coupons_per_year, peer_days, strict=True
            )
        ]
    )
    assert fi.yield_to_maturity(terms, days, prices) == close(rates)


def test_quoted_yields_are_simple_in_the_last_period(book):
    terms, peers = book
    late = np.maximum(
        terms.maturity_date - np.random.default_rng(7).integers(5, 400, len(terms)), terms.issue_date
    )
    is_last = terms.coupons_after(late) == 1
    assert 0.2 < is_last.mean() < 0.8
    dirty = [
        ql.CashFlows.npv(
            peer.cashflows(),
            ql.InterestRate(0.07, peer.dayCounter(), ql.Simple if last else ql.Compounded, int(frequency)),
            False,
            ql.Date.from_date(day),
        )
        for peer, last, frequency, day in zip(
            peers, is_last, terms.coupons_per_year, late.tolist(), strict=True
        )
    ]
    assert fi.Payments.until(terms, late).quoted_yield(np.array(dirty)) == close([0.07] * len(terms))


@pytest.mark.parametrize("price", [90, 103, 108, 120])
def test_the_yield_to_worst_is_the_least_of_the_called_bonds_yields(price):
    issue, counter = ql.Date(15, 6, 2002), DAY_COUNTERS["30/360 US"]
    endings = {ql.Date(15, 6, 2012): 100, ql.Date(15, 6, 2007): 104.25, ql.Date(1, 3, 2010): 100}
    yields = {}
    for end, repaid in endings.items():
        rule = (ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward, False)
        schedule = ql.Schedule(issue, end, ql.Period("6M"), ql.NullCalendar(), *rule)
        called = ql.FixedRateBond(0, 100, schedule, [0.085], counter, ql.Unadjusted, repaid)
        quote = ql.BondPrice(price, ql.BondPrice.Clean)
        yields[end.to_date()] = called.bondYield(quote, counter, ql.Compounded, 2, TODAY, 1e-13, 500)
    terms, today = fi.BondTerms.of("2002-06-15", "2012-06-15", 8.5, 2, "30/360 US"), TODAY.to_date()
    dirty = price + fi.accrued_interest(terms, today)
    calls = (
        np.array([["2007-06-15"], ["2010-03-01"], ["NaT"]], "datetime64[D]"),
        np.array([[104.25], [100], [1]]),
    )
    day, repaid = fi.worst_redemption(terms, today, dirty, *calls)
    assert day.item() == min(yields, key=yields.get)
    assert fi.Payments.until(terms, today, day, repaid).quoted_yield(dirty) == close([min(yields.values())])


@pytest.mark.parametrize("per_year", [1, 2])
def test_a_zero_coupon_bond_compounds_as_often_as_it_says(per_year):
    peer = ql.ZeroCouponBond(0, ql.NullCalendar(), 100, ql.Date(20, 8, 2021))
    quote, counter = ql.BondPrice(48, ql.BondPrice.Clean), DAY_COUNTERS["30/360"]
    expected = peer.bondYield(quote, counter, ql.Compounded, per_year, TODAY, 1e-13, 500)
    terms = fi.BondTerms.of("2001-02-03", "2021-08-20", 0, per_year, "30/360")
    assert fi.Payments.until(terms, TODAY.to_date()).quoted_yield(np.array([48.0])) == close([expected])


@pytest.mark.parametrize("price", [0.5, 5, 40, 100, 160, 300])
@pytest.mark.parametrize("per_year", COMPOUNDINGS)
def test_yields_equal_quantlibs(price, per_year):
    peer = peer_bond(ql.Date(3, 2, 2001), ql.Date(15, 6, 2012), 6.5, 2, "30/360")
    terms = fi.BondTerms.of("2001-02-03", "2012-06-15", 6.5, 2, "30/360")
    quote = ql.BondPrice(price, ql.BondPrice.Clean)
    expected = peer.bondYield(quote, peer.dayCounter(), *COMPOUNDINGS[per_year], TODAY, 1e-12, 1000)
    assert fi.yield_to_maturity(terms, TODAY.to_date(), price, per_year) == close([expected])


def test_settlement_skips_weekends():
    cases = list(product([date(2005, 11, 14) + timedelta(n) for n in range(7)], range(1, 12)))
    expected = [
        ql.WeekendsOnly().advance(ql.Date.from_date(day), lag, ql.Days).to_date() for day, lag in cases
    ]
    assert fi.settlement_date(*zip(*cases, strict=True)).tolist() == expected


@pytest.mark.parametrize(("given", "wanted"), list(product(COMPOUNDINGS, repeat=2)))
def test_compounding(given, wanted):
    rates = [-0.01, 0.0, 0.05, 1.5]
    peers = [ql.InterestRate(rate, ACTUAL, *COMPOUNDINGS[given]) for rate in rates]
    expected = [peer.equivalentRate(*COMPOUNDINGS[wanted], 1.0).rate() for peer in peers]
    assert fi.convert_rate(rates, given, wanted) == close(expected)


@pytest.mark.parametrize("per_year", COMPOUNDINGS)
def test_bonds_discounted_on_a_zero_curve(book, per_year):
    terms, peers = book
    days = np.array([91, 365, 1000, 3650, 7000])
    rates = np.random.default_rng(per_year).uniform(-0.01, 0.08, len(days))
    curve = fi.ZeroCurves.of(days / 365, rates, per_year)
    # QuantLib converts each rate at its own date, and needs end points to be flat beyond the tenors.
    dates = [TODAY, *(TODAY + int(day) for day in days), TODAY + 20_000]
    flat_ends = [rates[0], *rates, rates[-1]]
    peer_curve = ql.ZeroCurve(
        dates, flat_ends, ACTUAL, ql.NullCalendar(), ql.Linear(), *COMPOUNDINGS[per_year]
    )
    handle = ql.YieldTermStructureHandle(peer_curve)
    flows = fi.coupon_schedule(terms, TODAY.to_date())
    years = (flows.payment_date - np.datetime64(TODAY.to_date())).astype(float) / 365
    expected = [ql.CashFlows.npv(peer.cashflows(), handle, False, TODAY, TODAY) for peer in peers]
    assert flows.total(flows.amount * curve.discount(years)) == close(expected)


def test_svensson_discount_factors():
    betas, taus = [0.0426, -0.022, 0.013, -0.0221], [3.7, 0.9]
    parameters = ql.Array([*betas, *(1 / tau for tau in taus)])
    peer = ql.FittedBondDiscountCurve(TODAY, ql.SvenssonFitting(), parameters, TODAY + 20_000, ACTUAL)
    years = [0, 0.01, 0.5, 3, 10, 45]
    assert fi.SvenssonCurves.of(betas, taus).discount(years) == close(
        [peer.discount(float(t)) for t in years]
    )


@pytest.mark.parametrize("frequency", [1, 2])
@pytest.mark.parametrize("rates", [[0.03, 0.034, 0.033, 0.045, 0.05], [-0.007, -0.006, -0.002, 0.001, 0.0]])
def test_bootstrapped_par_curve(frequency, rates):
    tenors, thirty = [1, 2, 5, 10, 30], DAY_COUNTERS["30/360"]
    bonds = [
        peer_bond(TODAY, TODAY + ql.Period(tenor, ql.Years), 100 * rate, frequency, "30/360")
        for tenor, rate in zip(tenors, rates, strict=True)
    ]
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = TODAY
        helpers = [ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(100)), bond) for bond in bonds]
        peer, years = ql.PiecewiseLinearZero(TODAY, helpers, thirty), np.linspace(0, 30, 83)
        expected = [peer.discount(t) for t in years]
    assert fi.ParCurves.of(tenors, rates, frequency).discount(years) == close(expected)
