"""Simulated reports: safe regulated utilities with their bills, risky firms, and the shared names."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF, SHARED_NAMES, Headline, Sample, latest
from assets.ruin.settings import RuinSettings
from models import ruin
from models.ruin.simulate import Business, simulate_reports, simulate_values

_QUARTER_ENDS = pl.date_range(date(1992, 9, 1), date(2003, 9, 1), "3mo", eager=True).dt.month_end()
# A month later: the quarter to July becomes known between the demo's two month ends.
_RETAIL_QUARTER_ENDS = _QUARTER_ENDS.dt.offset_by("1mo").dt.month_end()
_LAST_KNOWN = -2  # the quarter to June, or to July
_WRITE_DOWN = {"SIM-RISK-07": 7}  # a large loss in that quarter, as a multiple of usual EBIT
_TAX_RATE = 0.35
_RESERVE_QUARTERS = {"AA": 9.5, "A": 8.2, "BBB": 6.8, "BB": 5.2, "B": 3.7}
_COST_OF_CAPITAL = {"utilities": 0.0667, "risky": 0.12, "insurers": 0.09}
_CYCLICAL = Business(shock_sd=20, ar=(0.7,), margin=0.12, fixed_cost=2)
_TRADES = ("Airways", "Drilling", "Instruments", "Stores")

# Each class has its share of the bills and a multiple of the residential usage.
_CLASSES = (("residential", 0.88, 1.0), ("commercial", 0.11, 7.0), ("industrial", 0.01, 120.0))
# Each band has its start and mean usage in kWh, its share of the class and its price in dollars.
_BANDS = ((0, 320, 0.3, 0.095), (500, 740, 0.45, 0.085), (1000, 1600, 0.25, 0.075))
_FUEL_COST, _STANDING_CHARGE, _MILLION = 0.045, 6.0, 1e6


@dataclass(frozen=True)
class _Firm:
    """Amounts are in millions. Interest is a share of expected EBIT, and reserves a multiple of it."""

    id: str
    name: str
    group: str
    sales_and_ebit: np.ndarray
    interest_share: float
    reserve_quarters: float
    is_retailer: bool = False
    write_down: float = 0.0  # in the last known quarter; reserves were that much higher before it


def sample() -> Sample:
    rng = np.random.default_rng(1976)
    utilities = [_utility(rng, number) for number in range(1, 17)]
    reports = _reports(rng, [*utilities, *(_risky(rng, number) for number in range(1, 21)), *_insurers()])
    return Sample(
        {
            "firm_quarters": pl.concat([reports, _troubled(reports.filter(firm_id=SHARED_NAMES[-1].id))]),
            "customer_bills": pl.concat(_bills(firm) for firm in utilities),
        },
        "[ruin]\nmin_regression_firms = 5\n",
    )


def _history(rng: np.random.Generator, business: Business) -> np.ndarray:
    return np.concatenate(simulate_reports(rng, business, quarters=len(_QUARTER_ENDS)))


def _utility(rng: np.random.Generator, number: int) -> _Firm:
    business = Business(
        sales_trend=0.4, seasonal_swing=10, shock_sd=2, margin=0.5, fixed_cost=28, fixed_cost_growth=0.004
    )
    history = _history(rng, business) * rng.lognormal(1, 0.9)
    name = f"Electric Utility {number} (simulated)"
    return _Firm(f"SIM-UTIL-{number:02}", name, "utilities", history, 0.35, rng.uniform(0.05, 0.5))


def _risky(rng: np.random.Generator, number: int) -> _Firm:
    business = replace(_CYCLICAL, seasonal_swing=12 * (number % 2), loss_sd=0.3)
    history = _history(rng, business) * rng.lognormal(-0.5, 1)
    firm_id, trade = f"SIM-RISK-{number:02}", _TRADES[number % len(_TRADES)]
    write_down = _WRITE_DOWN.get(firm_id, 0) * history[1].mean()
    history[1, _LAST_KNOWN] -= write_down
    return _Firm(
        firm_id,
        f"Venture {trade} {number} (simulated)",
        "risky",
        history,
        interest_share=rng.uniform(0.5, 0.8),
        reserve_quarters=rng.lognormal(1, 0.9),
        is_retailer=trade == "Stores",
        write_down=write_down,
    )


def _insurers() -> list[_Firm]:
    """They ride one underwriting cycle, so their reserves alone set them in the order of their ratings."""
    cycle, sizes = _history(np.random.default_rng(22), _CYCLICAL), (9, 4, 6, 2, 1)
    return [
        _Firm(one.id, one.name, "insurers", cycle * size, 0.3, _RESERVE_QUARTERS[one.rating])
        for one, size in zip(SHARED_NAMES, sizes, strict=True)
    ]


def _reports(rng: np.random.Generator, firms: list[_Firm]) -> pl.DataFrame:
    """The market prices each firm by equation 13, from what is known of it on the demo's date."""
    sales, ebit = np.stack([firm.sales_and_ebit for firm in firms], axis=1).round(3)
    settings = RuinSettings()
    known = slice(_LAST_KNOWN + 1 - settings.window_quarters, _LAST_KNOWN + 1)
    fit = ruin.fit_earnings(sales[:, known], ebit[:, known], settings)
    earnings, leverage = fit.expected_earnings, np.array([firm.interest_share for firm in firms])
    interest, reserves = earnings * leverage, earnings * [firm.reserve_quarters for firm in firms]
    process = ruin.ReserveProcess.of(reserves, earnings - interest, fit.published_moments())
    regulated = np.array([firm.group == "utilities" for firm in firms])
    survival = np.where(regulated, 1, 1 - ruin.riskiest_point(process).ruin_probability)
    tax, rate = _TAX_RATE * ~regulated, np.array([_COST_OF_CAPITAL[firm.group] for firm in firms])
    value = simulate_values(rng, ruin.QUARTERS_PER_YEAR * earnings * (1 - tax), survival, rate, noise_sd=0.03)
    debt = value * leverage
    before = np.arange(-len(_QUARTER_ENDS), 0) < _LAST_KNOWN
    held = reserves[:, None] + np.outer([firm.write_down for firm in firms], before)
    histories = pl.DataFrame(
        {
            "firm_id": [firm.id for firm in firms],
            "quarter_end": [_RETAIL_QUARTER_ENDS if firm.is_retailer else _QUARTER_ENDS for firm in firms],
            "sales": sales.tolist(),
            "ebit": ebit.tolist(),
            "interest_expense": interest.round(3),
            "reserves": held.round(3).tolist(),
            "market_value_equity": (value - (1 - tax) * debt).round(3),
            "market_value_debt": debt.round(3),
            "tax_rate": _TAX_RATE,
            "group": [firm.group for firm in firms],
            "is_regulated": regulated,
            "name": [firm.name for firm in firms],
        }
    )
    return histories.explode("quarter_end", "sales", "ebit", "reserves").filter(
        pl.col("quarter_end") <= AS_OF
    )


def _troubled(reports: pl.DataFrame) -> pl.DataFrame:
    """Two firms that get a status instead of an index."""
    firms = {
        "Overdrawn": reports.with_columns(pl.col("interest_expense") * 4),
        "Newcomer": reports.tail(9),
    }
    return pl.concat(
        rows.with_columns(
            firm_id=pl.lit(f"SIM-{name.upper()}"), name=pl.lit(f"{name} (simulated)"), group=pl.lit("risky")
        )
        for name, rows in firms.items()
    )


def _bills(firm: _Firm) -> pl.DataFrame:
    """As many bills as bring in about the firm's sales."""
    bands = pl.DataFrame(
        {
            "firm_id": firm.id,
            "date": date(2002, 12, 31),
            "customer_class": name,
            "usage_from": start * scale,
            "mean_usage": usage * scale,
            "bills_per_quarter": class_share * share,
            "price_per_unit": price / _MILLION,
            "variable_cost_per_unit": _FUEL_COST / _MILLION,
            "charge_per_bill": _STANDING_CHARGE / _MILLION,
        }
        for name, class_share, scale in _CLASSES
        for start, usage, share, price in _BANDS
    )
    bills = pl.col("bills_per_quarter")
    revenue = (bills * pl.col("mean_usage") * pl.col("price_per_unit")).sum()
    return bands.with_columns((bills * firm.sales_and_ebit[0, -4:].mean() / revenue).round())


HEADLINE = Headline(
    "Firms likeliest to run out of reserves within a year",
    f"""
        SELECT firm_id AS firm, format('{{:.1f}}%', 100 * one_year_ruin_probability) AS "ruin probability"
        FROM {latest("ruin_risk")} WHERE method = 'refined' AND status = 'ok'
        ORDER BY one_year_ruin_probability DESC LIMIT 3""",
)
