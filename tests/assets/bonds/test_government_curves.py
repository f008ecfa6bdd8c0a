from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import MARKET_SERIES, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.series import series_values
from models.fixed_income import SvenssonCurves, ZeroCurves


def day(number):
    return date(2000, 1, 1) + timedelta(int(number) - 1)


def points(currency, number, kind, compounding, rates):
    curve = {"currency": currency, "date": day(number), "kind": kind, "compounding": compounding}
    return [curve | {"tenor_years": tenor, "rate_pct": rate} for tenor, rate in rates.items()]


def fitted(number, level):
    shape = {"beta1": 0, "beta2": 0, "beta3": 0, "tau1": 1, "tau2": 2, "compounding": "annual"}
    return {"currency": "EUR", "date": day(number), "beta0": level} | shape


CURVES = GovernmentCurves(
    YIELD_CURVES.frame(
        points("USD", 12, "par", "annual", {5: 7})
        + points("USD", 10, "par", "semiannual", {10: 6, 2: 2})
        + points("USD", 20, "zero", "continuous", {1: 3, 7: 5, 4: 4})
        + points("EUR", 10, "zero", "annual", {1: 3})
    ),
    SVENSSON_CURVES.frame([fitted(12, 5), fitted(10, 4), fitted(3, 2)]),
)


@pytest.mark.parametrize(
    ("number", "kind", "rate"),
    [(3, SvenssonCurves, 0.02), (11, ZeroCurves, 0.03), (17, SvenssonCurves, 0.05)],
)
def test_the_latest_curve_serves_and_tabulated_rates_win_a_tie(number, kind, rate):
    found = CURVES.latest("EUR", day(number), 5)
    assert (type(found), found.discount(2)) == (kind, pytest.approx((1 + rate) ** -2))


@pytest.mark.parametrize(("currency", "number"), [("EUR", 2), ("EUR", 18), ("GBP", 12)])
def test_a_later_stale_or_foreign_curve_does_not_serve(currency, number):
    assert CURVES.latest(currency, day(number), 5) is None


def test_many_par_yields_equal_each_alone():
    random = np.random.default_rng(0)
    currencies, years = random.choice(["EUR", "USD", "GBP"], 150), random.uniform(0, 15, 150)
    days = [day(number) for number in random.integers(1, 30, 150)]
    answers = CURVES.par_yields(pl.Series(currencies), pl.Series(days), years, 5).rows()
    for currency, when, term, answer in zip(currencies, days, years, answers, strict=True):
        found = CURVES.latest(str(currency), when, 5)
        if found is None:
            assert answer == (None, None)
        else:
            assert answer[1] == pytest.approx(found.par_yield(term))
            assert CURVES.latest(str(currency), answer[0], 0).par_yield(term) == found.par_yield(term)


def test_semiannual_par_quotes_are_made_annual():
    found = CURVES.par_yields(pl.Series(["USD"]), pl.Series([day(11)]), 6, 5)
    assert found["par_yield"].item() == pytest.approx(1.02**2 - 1)


def test_without_curves_every_answer_is_null():
    none = GovernmentCurves(YIELD_CURVES.empty(), SVENSSON_CURVES.empty())
    assert none.par_yields(pl.Series(["USD"]), pl.Series([day(1)]), 5, 31).rows() == [(None, None)]


def test_a_series_as_of_a_date():
    rows = [("a", 9, 2.0), ("a", 2, 1.0), ("b", 5, 7.0)]
    series = MARKET_SERIES.frame([{"series": s, "date": day(n), "value": v} for s, n, v in rows])
    days = pl.Series([day(n) for n in (30, 8, 1, 5, 9)])
    assert series_values(series, pl.Series(list("aaabc")), days).to_list() == [2, 1, None, 7, None]
    recent = series_values(series, pl.Series(list("aa")), pl.Series([day(12), day(13)]), within_days=3)
    assert recent.to_list() == [2, None]
