"""Simulated insurers, their statements and events, the economy, and listed financial firms."""

from datetime import date
from itertools import accumulate

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF, SHARED_NAMES, Headline, Sample, latest
from assets.insurers.months import end_of, month_number
from models.insurer_pd import Risk
from models.insurer_pd.simulate import COUNTRIES, Insurers, simulate_equity, simulate_insurers

_FIRST_YEAR = 1992
_BANK = {"short_term_debt": 550, "long_term_debt": 150, "other_liabilities": 200, "total_assets": 1000}
_BANK_VOLATILITIES = (0.07, 0.09, 0.11)
_SETTINGS = """
[pd]
model = "robust"
horizons = 60

[pd.scenarios]
earnings_slump = { profitability = -0.05 }
liquidity_squeeze = { liquidity = -0.5, short_rate = 2 }

[pd.robust]
keep_common = ["short_rate"]
"""
_EVENT_TYPES = {
    Risk.DEFAULT: ("In Liquidation", "Liquidated"),
    Risk.OTHER_EXIT: ("Merged", "Ownership", "Sold as Shell", "Ceased Operation", "Merged", "Dissolved"),
}


def sample() -> Sample:
    months = month_number(AS_OF) - month_zero(_FIRST_YEAR)
    world = simulate_insurers(400, months, seed=1, default_multiple=8)
    feeds = _with_shared_names(insurer_feeds(world, _FIRST_YEAR), world)
    # France's distance to default comes from its listed firms instead.
    feeds["macro"] = feeds["macro"].with_columns(pl.when(pl.col("country") != "FR").then("financial_dtd"))
    return Sample(feeds | {"equities": _equities(feeds["macro"].filter(country="FR"))}, _SETTINGS)


def insurer_feeds(world: Insurers, first_year: int) -> dict[str, pl.DataFrame]:
    """A simulation as the four feeds, with ``first_year`` as its first fiscal year."""
    ids = pl.Series("firm_id", [f"SIM-{n:05d}" for n in range(len(world.country))])
    countries, zero = pl.Series("country", COUNTRIES), month_zero(first_year)
    firm, year = np.nonzero(world.filed)
    amounts = {name: values[firm, year] for name, values in world.statements.items()}
    ended = np.flatnonzero(world.outcome)
    types = [_EVENT_TYPES[Risk(world.outcome[n])] for n in ended]
    country, month = np.indices(world.macro["stock_index"].shape).reshape(2, -1)
    return {
        "insurers": pl.select(
            ids, countries[world.country], name="Insurer " + ids.str.slice(4) + " (simulated)"
        ),
        "insurer_financials": pl.select(ids[firm], fiscal_year=first_year + year)
        .with_columns(**amounts)
        .fill_nan(None),
        "insurer_events": pl.select(
            ids[ended],
            event_date=end_of(pl.lit(zero + world.exit_month[ended])) - pl.duration(days=pl.lit(ended % 28)),
            event_type=pl.Series([each[n % len(each)] for n, each in enumerate(types)], dtype=pl.String),
        ),
        "macro": pl.select(
            countries[country],
            date=end_of(pl.lit(zero - 12 + month)),
        ).with_columns(**{name: values.ravel() for name, values in world.macro.items()}),
    }


def month_zero(first_year: int) -> int:
    """The February in which the first statements are used."""
    return month_number(date(first_year + 1, 2, 1))


def _with_shared_names(feeds: dict[str, pl.DataFrame], world: Insurers) -> dict[str, pl.DataFrame]:
    """US survivors take the shared names, the strongest for the best rating."""
    fit = np.flatnonzero((world.country == 0) & (world.outcome == 0) & world.filed.all(axis=1))
    last = {name: values[fit, -1] for name, values in world.statements.items()}
    strength = 9 * last["profit_before_tax"] / last["total_assets"] + np.log(last["total_assets"]) / 4
    ranked = fit[np.argsort(-strength)]
    chosen = feeds["insurers"]["firm_id"][ranked[np.linspace(0, len(fit) - 1, len(SHARED_NAMES)).astype(int)]]
    renamed = pl.col("firm_id").replace(chosen, [name.id for name in SHARED_NAMES])
    names = pl.col("firm_id").replace_strict(
        {name.id: name.name for name in SHARED_NAMES}, default=pl.col("name")
    )
    return feeds | {
        "insurers": feeds["insurers"].with_columns(renamed).with_columns(name=names),
        "insurer_financials": feeds["insurer_financials"].with_columns(renamed),
    }


def _equities(macro: pl.DataFrame) -> pl.DataFrame:
    """Banks with steady balance sheets, whose assets' market value wanders about the book value."""
    days = pl.select(date=pl.date_range(date(_FIRST_YEAR, 7, 1), AS_OF)).filter(
        pl.col("date").dt.weekday() < 6
    )
    days = days.join_asof(macro.sort("date"), on="date")
    random, rate = np.random.default_rng(2), np.log1p(days["short_rate_pct"].to_numpy() / 100)
    default_point = _BANK["short_term_debt"] + _BANK["long_term_debt"] / 2 + 0.65 * _BANK["other_liabilities"]
    banks = []
    for n, volatility in enumerate(_BANK_VOLATILITIES, 1):
        shocks = volatility * random.standard_normal(days.height) / np.sqrt(250)
        wander = list(accumulate(shocks, lambda level, shock: 0.995 * level + shock))
        equity = simulate_equity(_BANK["total_assets"] * np.exp(wander), volatility, default_point, rate)
        banks.append(
            days.select(
                "date", "country", firm_id=pl.lit(f"SIM-BANK-{n}"), market_cap=equity.round(3), **_BANK
            )
        )
    return pl.concat(banks)


HEADLINE = Headline(
    "Insurers most likely to default within a year (NUS-CRI)",
    f"""
        SELECT name, format('{{:.2f}}%', 100 * cumulative_pd) AS "one-year PD"
        FROM {latest("pd_term_structure")} JOIN insurers USING (firm_id)
        WHERE horizon_months = 12 ORDER BY cumulative_pd DESC LIMIT 3""",
)
