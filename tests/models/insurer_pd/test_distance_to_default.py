from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize
from scipy.stats import norm

from models.insurer_pd import EquityDays, estimate_dtd, sector_share
from models.insurer_pd.simulate import simulate_equity

DAYS = 250


def listed_firms(firms, volatility, debt, other=0.0, share=0.6):
    """Assets are a random walk about a book value that steps up each quarter."""
    random = np.random.default_rng(0)
    book = np.tile(1 + 0.05 * (np.arange(DAYS) // 63), firms)
    assets = book * np.exp(random.normal(0, volatility / DAYS**0.5, (firms, DAYS)).cumsum(axis=1)).ravel()
    others, flat = other * book * np.tile(1 + 0.3 * (np.arange(DAYS) // 63 % 2), firms), np.ones(firms * DAYS)
    equity = simulate_equity(assets, volatility, debt * book + share * others, 0.03)
    first = np.arange(firms) * DAYS
    return (
        EquityDays(flat / DAYS, equity, debt * book, others, book, 0.03 * flat),
        first,
        first + DAYS - 1,
        assets,
    )


@pytest.mark.parametrize(("volatility", "debt"), [(0.05, 0.9), (0.3, 0.7), (0.2, 0.1)])
def test_volatility_and_distance_are_recovered(volatility, debt):
    days, first, last, assets = listed_firms(60, volatility, debt)
    found = estimate_dtd(days, first, last, np.zeros(60))
    assert found.asset_volatility.mean() == pytest.approx(volatility, rel=0.03)
    truth = np.log(assets[last] / days.debt[last]) / volatility
    assert np.median(found.dtd) == pytest.approx(np.median(truth), rel=0.06)


def test_the_estimate_maximises_the_likelihood_written_plainly():
    days, *_ = listed_firms(1, 0.25, 0.95)
    days = replace(days, gap_years=np.where(np.arange(DAYS) % 7, 1, 2) / DAYS)
    rows = range(20, 60)

    def loss(point):
        drift, volatility = point
        assets = np.array(
            [
                brentq(
                    lambda v, n=n: simulate_equity(v, volatility, days.debt[n], 0.03) - days.equity[n],
                    0.01,
                    9,
                )
                for n in rows
            ]
        )
        d1 = (np.log(assets / days.debt[rows]) + 0.03) / volatility + volatility / 2
        scaled, gaps = assets / days.book_assets[rows], days.gap_years[rows][1:]
        walk = norm.logpdf(np.diff(np.log(scaled)), drift * gaps, volatility * np.sqrt(gaps))
        return -(walk - np.log(scaled[1:]) - norm.logcdf(d1[1:])).sum()

    plain = minimize(loss, [0, 0.25], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-10})
    # A longer window beside it makes this one padded.
    found = estimate_dtd(days, np.array([20, 0]), np.array([59, 249]), np.zeros(2))
    assert found.asset_volatility[0] == pytest.approx(plain.x[1], rel=1e-5)
    assert found.log_likelihood[0] == pytest.approx(-plain.fun, abs=1e-7)


def test_the_sectors_share_of_other_liabilities_is_recovered():
    days, first, last, _ = listed_firms(20, 0.08, 0.4, other=0.5, share=0.63)
    assert_allclose(sector_share(days, first, last, np.zeros(20, np.int64)), 0.63, atol=0.03)


def test_a_price_that_never_moves_has_no_estimate():
    days, first, last, _ = listed_firms(2, 0.1, 0.5)
    for series in (days.equity, days.debt, days.book_assets):
        series[:DAYS] = 1
    assert np.isnan(estimate_dtd(days, first, last, np.zeros(2)).dtd).tolist() == [True, False]
