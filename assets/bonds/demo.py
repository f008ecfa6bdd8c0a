"""Simulated US corporate bonds since 1985, with their events, prices, government curves and indices."""

from datetime import date

import numpy as np
import polars as pl

from assets.bonds.grades import ALTMAN_SPREADS_PCT
from assets.bonds.terms import bond_terms
from assets.core.demo_world import AS_OF, SHARED_NAMES, Sample
from assets.ratings.scales import LETTERS
from models.fixed_income import accrued_interest, coupon_schedule
from models.fixed_income.arrays import Dates, Floats
from models.mortality.simulate import simulate_bonds
from models.repayment.simulate import simulate_volume
from warehouse.dates import month_ends_between

_START = date(1985, 1, 1)
_ISSUERS = 1900
_MARGINAL_RATES = np.array([0.0002, 0.001, 0.0015, 0.003, 0.012, 0.036, 0.055])
_SPREADS_PCT = np.array(list(ALTMAN_SPREADS_PCT.values()))
_TENORS = (0.5, 1, 2, 5, 10, 20, 30)
_SECTORS = np.array(["industrial", "utility", "finance"])


class _Market:
    """Government yields that drift down, and spreads that widen two quarters after financing is heavy."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.month_ends = np.array(month_ends_between(date(1984, 6, 1), AS_OF), "datetime64[D]")
        weekdays = np.busday_offset([AS_OF], np.arange(-30, 1))
        self.days = np.union1d(self.month_ends, weekdays)
        elapsed = (self.days - self.days[0]).astype(np.float64) / 365.25
        shocks = rng.normal(0, 0.35, len(elapsed)) * np.sqrt(np.diff(elapsed, prepend=0))
        self._long = 10.5 - 0.29 * elapsed + shocks.cumsum() - shocks.sum() * elapsed / elapsed[-1]
        self._slope = 2 + 1.5 * np.cos((elapsed - elapsed[-1]) * np.pi / 5)
        self.volume = simulate_volume(rng, len(self.month_ends[::3]))

    def government_pct(self, days: Dates, years: Floats | float) -> Floats:
        latest = np.searchsorted(self.days, days, side="right") - 1
        return self._long[latest] - self._slope[latest] * np.exp(-np.asarray(years) / 5)

    def pressure(self, days: Dates) -> Floats:
        quarter = np.searchsorted(self.month_ends[::3], days)
        return (self.volume[np.maximum(quarter - 2, 0)] / 100) ** 0.8


def sample() -> Sample:
    rng = np.random.default_rng(1989)
    market = _Market(rng)
    bonds, events = _history(rng, market)
    shared = _shared_names(market)
    feeds = {
        "bonds": pl.concat([bonds, shared], how="diagonal_relaxed").with_columns(
            currency=pl.lit("USD"), coupons_per_year=pl.lit(2), day_count=pl.lit("30/360")
        ),
        "bond_events": events,
        "yield_curves": _curves(market),
        "market_series": _series(market),
    }
    quoted = feeds["bonds"].join(events, on="bond_id", how="anti", maintain_order="left")
    live = quoted.filter(pl.col("maturity_date") > date(2006, 1, 1), pl.col("issue_date") < date(2002, 9, 1))
    priced = live.drop_nulls("original_rating").group_by("original_rating", maintain_order=True).tail(5)
    # Rates have fallen, and these are priced far above par, which a bond that could be called would not be.
    is_bullet = (
        pl.col("bond_id").is_in(priced["bond_id"].implode()) & pl.col("call_protection_years").is_not_null()
    )
    feeds["bonds"] = feeds["bonds"].with_columns(
        pl.when(~is_bullet).then("call_protection_years"), is_callable=pl.when(is_bullet).then(False)
    )
    return Sample(feeds | {"bond_prices": _prices(rng, market, priced)})


def _history(rng: np.random.Generator, market: _Market) -> tuple[pl.DataFrame, pl.DataFrame]:
    drawn = simulate_bonds(rng, _ISSUERS, _MARGINAL_RATES, (AS_OF - _START).days / 365.25, size_spread=0.6)
    count, grade = len(drawn.amount), drawn.cohort
    issued = np.datetime64(_START) + (drawn.issued_at * 365.25).astype(np.int64)
    risk = np.log(_SPREADS_PCT[grade]) + rng.normal(0, 0.15, count)
    coupon = market.government_pct(issued, drawn.term.astype(np.float64)) + np.exp(risk) * market.pressure(
        issued
    )
    sector = _SECTORS[rng.choice(3, _ISSUERS, p=[0.45, 0.35, 0.2])][drawn.issuer]
    lien = np.clip(np.round(grade / 3 + rng.normal(0, 0.5, count)), 0, 2).astype(np.int64)
    capital = drawn.amount * np.exp(3 - 0.3 * risk + rng.normal(0, 0.5, count))
    quality = {
        "total_capital": capital,
        "average_term_years": drawn.term * rng.uniform(0.6, 1, count),
        "times_charges_earned": 6 * np.exp(-0.7 * risk + rng.normal(0, 0.1, count)),
        "lien_position": lien + 1.0,
        "industry_class": rng.integers(1, 4, _ISSUERS)[drawn.issuer].astype(np.float64),
        "average_ebit": capital * rng.uniform(0.08, 0.16, count),
        "debt_to_capital": 0.3 * np.exp(0.3 * risk + rng.normal(0, 0.1, count)),
    }
    bonds = pl.DataFrame(
        {
            "bond_id": [f"SIM-B{n:05}" for n in range(1, count + 1)],
            "issuer_id": [f"SIM-I{n:04}" for n in drawn.issuer],
            "issuer_name": [f"Issuer {n} (simulated)" for n in drawn.issuer],
            "issue_date": issued,
            "coupon_pct": np.round(coupon * 20) / 20,
            "amount": 5 * np.ceil(drawn.amount * np.array([1.2, 2, 2, 1.4, 0.6, 0.6, 0.2])[grade] / 5),
            "original_rating": [
                None if n % 40 == 0 else LETTERS[g] for n, g in zip(drawn.issuer, grade, strict=True)
            ],
            "sector": sector,
            "seniority": np.array(["secured", "senior", "subordinated"])[lien],
            "call_protection_years": np.full(count, 3.0),
            # As in Cohan's sample, finance companies have no quality variables.
            **{
                name: np.where(sector == "finance", np.nan, values.round(2))
                for name, values in quality.items()
            },
        },
        nan_to_null=True,
    ).with_columns(maturity_date=_anniversary(pl.Series(drawn.term)))
    fates = bonds.with_columns(
        default=issued + np.ceil(np.minimum(drawn.defaults_after, 99) * 365.25).astype(np.int64),
        call=_anniversary(pl.Series(drawn.called_after).cast(pl.Int64).clip(0, 99)),
        recovery_price=(100 * rng.beta(4, 6, count) + 6 * (1 - lien)).clip(1).round(1),
    )
    return bonds, _events(fates)


def _anniversary(years: pl.Series | pl.Expr) -> pl.Expr:
    return pl.col("issue_date").dt.offset_by(pl.format("{}y", years))


def _events(fates: pl.DataFrame) -> pl.DataFrame:
    """The earlier of a default and a call, and before it a sinking fund for long utility bonds."""
    ends = fates.with_columns(date=pl.min_horizontal("default", "call", "maturity_date"))
    defaulted = pl.col("date") == pl.col("default")
    last = ends.filter(pl.col("date") < pl.col("maturity_date")).select(
        "bond_id",
        "date",
        event=pl.when(defaulted).then(pl.lit("default")).otherwise(pl.lit("call")),
        recovery_price=pl.when(defaulted).then("recovery_price"),
    )
    sunk = (
        ends.filter(sector="utility")
        .join(pl.DataFrame({"year": [6, 9, 12, 15]}), how="cross")
        .filter(_anniversary(pl.col("year")) < pl.col("date"))
        .select(
            "bond_id",
            date=_anniversary(pl.col("year")),
            event=pl.lit("sinking_fund"),
            amount=pl.col("amount") / 10,
        )
    )
    return pl.concat([sunk, last], how="diagonal").filter(pl.col("date") <= AS_OF).sort("bond_id", "date")


def _shared_names(market: _Market) -> pl.DataFrame:
    issued = np.array(["2001-03-15"], "datetime64[D]")
    return pl.DataFrame(
        {
            "bond_id": f"SIM-B-{name.id.removeprefix('SIM-')}",
            "issuer_id": name.id,
            "issuer_name": name.name,
            "issue_date": issued[0].item(),
            "maturity_date": date(2011, 3, 15),
            "coupon_pct": round(
                market.government_pct(issued, 10)[0] + _SPREADS_PCT[LETTERS.index(name.rating)], 2
            ),
            "amount": 200.0,
            "original_rating": name.rating,
            "sector": "finance",
            "seniority": "senior",
        }
        for name in SHARED_NAMES
    )


def _prices(rng: np.random.Generator, market: _Market, bonds: pl.DataFrame) -> pl.DataFrame:
    """At each month end of the last year, and on each weekday of the last six weeks."""
    days = market.days[market.days >= np.datetime64("2002-09-30")]
    quotes = bonds.with_columns(level=rng.normal(0, 0.15, bonds.height)).join(
        pl.DataFrame({"date": days}), how="cross", maintain_order="left_right"
    )
    terms = bond_terms(
        quotes.with_columns(first_coupon_date=pl.lit(None, pl.Date), settlement_days=0, end_of_month=True)
    )
    day, grade = quotes["date"].to_numpy(), quotes["original_rating"].cast(pl.Enum(LETTERS)).to_physical()
    spread = _SPREADS_PCT[grade] * np.exp(quotes["level"].to_numpy() + rng.normal(0, 0.01, quotes.height))
    rate = (
        market.government_pct(day, (terms.maturity_date - day).astype(np.float64) / 365.25) + spread
    ) / 100
    flows = coupon_schedule(terms, day)
    years = (flows.payment_date - day[flows.bond]).astype(np.float64) / 365.25
    value = flows.total(flows.amount * (1 + rate[flows.bond] / 2) ** (-2 * years))
    return quotes.select("bond_id", "date", clean_price=(value - accrued_interest(terms, day)).round(3))


def _curves(market: _Market) -> pl.DataFrame:
    days, tenors = np.repeat(market.days, len(_TENORS)), np.tile(np.array(_TENORS), len(market.days))
    rates = market.government_pct(days, tenors).round(3)
    columns = {
        "date": days,
        "tenor_years": tenors,
        "rate_pct": rates,
        "kind": "par",
        "compounding": "semiannual",
    }
    return pl.DataFrame({"currency": "USD", **columns})


def _series(market: _Market) -> pl.DataFrame:
    months = market.month_ends
    government, pressure = market.government_pct(months, 20), market.pressure(months)
    series = {
        "financing_volume": (months[::3], market.volume),
        "simulated_government_yield_pct": (months, government),
        "simulated_aaa_yield_pct": (months, government + _SPREADS_PCT[0] * pressure),
        "simulated_baa_yield_pct": (months, government + _SPREADS_PCT[3] * pressure),
    }
    return pl.concat(
        pl.DataFrame({"series": name, "date": days, "value": values.round(2)})
        for name, (days, values) in series.items()
    )
