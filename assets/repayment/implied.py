"""The probabilities that each bond's yield implies: at its issue, and at its latest price."""

from datetime import date

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.issues import ORIGINAL_LETTER, UNCLASSIFIED, with_issue_yields, years_between
from assets.bonds.ledger import share_ledger
from assets.bonds.terms import bond_terms
from assets.core.results import status
from assets.repayment.settings import RepaymentSettings
from models.fixed_income import settlement_date, yield_to_maturity
from models.repayment import compound_probability, implied_default_probability, simple_probability

_PROMISED, _GOVERNMENT = pl.col("promised_yield"), pl.col("government_yield")
_YEARS, _SIMPLE = pl.col("maturity_years"), pl.col("simple_probability")
_DESCRIBED = (pl.col("sector").fill_null(UNCLASSIFIED), ORIGINAL_LETTER.alias("original_rating"))


def at_issue(bonds: pl.DataFrame, curves: GovernmentCurves, settings: RepaymentSettings) -> pl.DataFrame:
    """The bonds, in their order, with the probabilities of their terms at issue."""
    issues = with_issue_yields(bonds, curves, settings.curve_max_age_days).with_columns(_DESCRIBED)
    return _with_probabilities(issues, settings.recovery)


def at_market(
    bonds: pl.DataFrame,
    prices: pl.DataFrame,
    events: pl.DataFrame,
    curves: GovernmentCurves,
    as_of: date,
    settings: RepaymentSettings,
) -> pl.DataFrame:
    """Each bond that has one of ``prices``, from its latest, against the curve of that price's day."""
    latest = prices.sort("date").unique("bond_id", keep="last").rename({"date": "price_date"})
    quotes = bonds.join(latest, on="bond_id", maintain_order="left").with_columns(
        *_DESCRIBED, coupon_pct=pl.coalesce("current_coupon_pct", "coupon_pct")
    )
    terms = bond_terms(quotes)
    settled = np.maximum(
        settlement_date(quotes["price_date"].to_numpy(), terms.settlement_days), terms.issue_date
    )
    promised = yield_to_maturity(terms, settled, quotes["clean_price"].to_numpy(), per_year=1)
    years = quotes.with_columns(settled=settled).select(years_between("settled", "maturity_date")).to_series()
    government = curves.par_yields(
        quotes["currency"],
        quotes["price_date"],
        years.clip(1 / 365.25).to_numpy(),
        settings.curve_max_age_days,
    )
    quotes = quotes.with_columns(
        maturity_years=years.clip(0),
        promised_yield=pl.Series(promised, nan_to_null=True),
        government_yield=government["par_yield"],
        curve_date=government["curve_date"],
    )
    # Not from the ledger, which cannot place a stated amount of a bond that has none.
    defaulted = events.filter(pl.col("date") <= as_of, event="default")["bond_id"].implode()
    alive = share_ledger(quotes, events, as_of).filter(fate="outstanding")["bond"].implode()
    return _with_probabilities(
        quotes,
        settings.recovery,
        in_default=pl.col("bond_id").is_in(defaulted),
        redeemed=~pl.int_range(pl.len()).is_in(alive) | (_YEARS == 0),
    )


def in_units(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the yields in percent, and the spread."""
    yields = [name for name in rows.columns if name.endswith("_yield")]
    return rows.with_columns(
        (pl.col(yields) * 100).name.suffix("_pct"), yield_spread_bp=1e4 * (_PROMISED - _GOVERNMENT)
    )


def _with_probabilities(rows: pl.DataFrame, recovery: float, **excluded: pl.Expr) -> pl.DataFrame:
    simple = simple_probability(_GOVERNMENT, _PROMISED)
    default = implied_default_probability(_SIMPLE, recovery)
    finite = compound_probability(simple, _YEARS).is_finite().fill_null(False)
    return (
        in_units(rows)
        .with_columns(status=status(**excluded, no_curve=_GOVERNMENT.is_null(), no_yield=~finite))
        .with_columns(simple_probability=pl.when(status="ok").then(simple))
        .with_columns(
            compound_probability=compound_probability(_SIMPLE, _YEARS),
            is_above_one=_SIMPLE > 1,
            annual_default_probability=default,
            cumulative_default_probability=1 - compound_probability(1 - default, _YEARS),
        )
    )
