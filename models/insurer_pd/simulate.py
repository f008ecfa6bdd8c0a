"""Simulated insurers whose exits follow known one-month intensities, and listed firms of known volatility."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.insurer_pd.panel import DT, Floats, Ints, Risk

COUNTRIES = ("US", "CA", "FR")

# The true one-month coefficients of default and of other exit.
TRUTH = {
    "intercept": (-9.1, -4.19),
    "short_rate_us": (-0.10, 0.03),
    "short_rate_ca": (-1.20, 0.05),
    "short_rate_fr": (0.05, 0.05),
    "stock_return": (0.40, 0.30),
    "financial_dtd": (-0.15, 0.02),
    "default_rate_ma": (500.0, 0.0),
    "default_rate_trend": (100.0, 0.0),
    "liquidity": (-0.70, 0.10),
    "profitability": (-9.00, -2.00),
    "debt_position": (2.00, 0.30),
    "relative_size": (-0.25, -0.15),
    "north_america": (3.00, -0.10),
    "has_debt_position": (0.30, -0.10),
}

_COUNTRY_SHARES = (0.885, 0.062, 0.053)
_FOUNDERS = 0.715  # the share of firms that file from the first year
_LAPSE = 0.009  # the yearly chance that a firm stops filing
_STATEMENT_LIFE = 24
_YEAR = 12


@dataclass(frozen=True)
class Insurers:
    """Month 0 is the February in which the statements of year 0 are first used.

    ``statements`` are by firm and year, and ``filed`` says which exist. ``macro`` is by country and month,
    from twelve months before month 0. ``truth`` is by risk, then as the keys of TRUTH.
    """

    country: Ints
    filed: np.ndarray
    statements: dict[str, Floats]
    macro: dict[str, Floats]
    exit_month: Ints
    outcome: Ints
    months: int
    truth: Floats


def simulate_insurers(
    firms: int = 8039, months: int = 167, *, seed: int = 0, default_multiple: float = 1.0
) -> Insurers:
    """By default, a sample the size of the paper's Table 2. Every seed has the same economy.

    ``default_multiple`` scales the default intensity, to give a small sample enough defaults.
    """
    random, years = np.random.default_rng(seed), (months - 1) // _YEAR + 1
    country = random.choice(len(COUNTRIES), firms, p=_COUNTRY_SHARES)
    entry = np.where(random.random(firms) < _FOUNDERS, 0, random.integers(1, max(years, 2), firms))
    lapse = entry + random.geometric(_LAPSE, firms)
    filed = (entry[:, None] <= np.arange(years)) & (np.arange(years) < lapse[:, None])
    statements, ratios = _statements(random, firms, years)
    macro = _economy(months + _YEAR)
    truth = np.array(list(TRUTH.values())).T
    truth[0, 0] += np.log(default_multiple)
    truth[0, 6:8] /= default_multiple
    exit_month, outcome = np.full(firms, months), np.zeros(firms, np.int64)
    rates: list[float] = []
    for month in range(months - 1):
        alive = np.flatnonzero((exit_month > month) & (entry * _YEAR <= month))
        year, home = np.minimum(month // _YEAR, lapse[alive] - 1), country[alive]
        listed = month - year * _YEAR < _STATEMENT_LIFE
        if not listed.any():
            continue
        liquidity, profitability, debt, has_debt = ratios[alive, year].T
        assets = statements["total_assets"][alive, year]
        short_rate, index, dtd = (series[home, month + _YEAR] for series in macro.values())
        average = np.mean(rates[-_YEAR:]) if rates else 0.0
        covariates = [
            1.0,
            *(short_rate * (home == n) for n in range(len(COUNTRIES))),
            index / macro["stock_index"][home, month] - 1,
            dtd,
            average,
            rates[-1] - average if rates else 0.0,
            liquidity,
            profitability,
            debt,
            np.log(assets / np.median(assets[listed])),
            home != COUNTRIES.index("FR"),
            has_debt,
        ]
        means = np.exp(truth @ np.array(np.broadcast_arrays(*covariates))) * DT
        defaults, others = random.exponential(size=means.shape) < means
        outcome[alive] = np.where(defaults, Risk.DEFAULT, others * Risk.OTHER_EXIT)
        exit_month[alive[defaults | others]] = month + 1
        rates.append(defaults[listed].mean())
    filed &= np.arange(years) * _YEAR < exit_month[:, None]
    return Insurers(country, filed, statements, macro, exit_month, outcome, months, truth)


def _persistent(random: np.random.Generator, series: int, length: int, memory: float) -> Floats:
    """Standard normal first-order autoregressions."""
    values = random.standard_normal((series, length))
    for n in range(1, length):
        values[:, n] = memory * values[:, n - 1] + np.sqrt(1 - memory**2) * values[:, n]
    return values


def _statements(random: np.random.Generator, firms: int, years: int) -> tuple[dict[str, Floats], Floats]:
    """The amounts; and liquidity, profitability, debt position and its dummy."""
    assets = np.exp(18 + 2.2 * _persistent(random, firms, years, 0.995) + 0.04 * np.arange(years))
    liquidity = -np.exp(-1.5 + 0.8 * _persistent(random, firms, years, 0.9).clip(max=2.8))
    profitability = 0.025 + 0.06 * np.sinh(0.9 * _persistent(random, firms, years, 0.7).clip(-2.8, 2.8))
    borrows = _persistent(random, firms, years, 0.97) > 1.1
    debt = borrows * np.exp(-3.3 + _persistent(random, firms, years, 0.9).clip(max=2.8))
    capital = assets * (0.1 + 0.4 * scipy.special.ndtr(_persistent(random, firms, years, 0.95)))
    amounts = {
        "total_assets": assets,
        "liquid_assets": assets * np.exp(liquidity),
        "profit_before_tax": assets * profitability,
        "long_term_borrowings": np.where(borrows, debt * (assets - capital), np.nan),
        "capital_and_surplus": capital,
        "total_liabilities_and_surplus": assets,
    }
    return amounts, np.stack([liquidity, profitability, debt, borrows], axis=2)


def _economy(months: int) -> dict[str, Floats]:
    random = np.random.default_rng(2008)

    def shared(memory: float) -> Floats:
        return 0.8 * _persistent(random, 1, months, memory) + 0.6 * _persistent(random, 3, months, memory)

    return {
        "short_rate_pct": 2 * np.exp(0.45 * shared(0.97)),
        "stock_index": 1000 * np.exp((0.005 + 0.04 * shared(0.1)).cumsum(axis=1)),
        "financial_dtd": 3 + 0.9 * shared(0.95),
    }


def simulate_equity(assets: Floats, volatility: float, default_point: float, rate: Floats | float) -> Floats:
    """The equity value that goes with each asset value: a one-year call, by Black and Scholes."""
    strike = default_point * np.exp(-rate)
    d1 = np.log(assets / strike) / volatility + volatility / 2
    return assets * scipy.special.ndtr(d1) - strike * scipy.special.ndtr(d1 - volatility)
