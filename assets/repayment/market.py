"""The probabilities in each bond's price: its yield to worst against the riskless yield of its payments."""

from datetime import date

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.kinds import first_call_date, has_unknown_calls, seniority_class, unpriceable
from assets.bonds.ledger import share_ledger
from assets.bonds.terms import bond_terms
from assets.core.results import OK, status
from assets.repayment.implied import DESCRIBED, with_probabilities
from assets.repayment.settings import RepaymentSettings
from models.fixed_income import (
    Payments,
    accrued_interest,
    from_continuous,
    settlement_date,
    worst_redemption,
)
from models.fixed_income.dates import calendar_years
from models.fixed_income.schedule import FACE

_BONDS_AT_ONCE = 5_000  # bounds the memory that their payments take
_HIGHEST_RECOVERY = 0.95
_DAYS_LEFT = (pl.col("workout_date") - pl.col("settlement_date")).dt.total_days()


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
        *DESCRIBED,
        coupon_pct=pl.coalesce("current_coupon_pct", "coupon_pct"),
        terms_fault=unpriceable(),
        recovery=_recovery(settings),
    )
    priceable = quotes.filter(pl.col("terms_fault").is_null())
    batches = list(priceable.iter_slices(_BONDS_AT_ONCE)) or [priceable]
    figures = pl.concat(_yields(batch, curves, settings) for batch in batches)
    quotes = quotes.join(figures, on="bond_id", how="left", maintain_order="left")
    # Not from the ledger, which cannot place a stated amount of a bond that has none.
    defaulted = events.filter(pl.col("date") <= as_of, event="default")["bond_id"].implode()
    alive = share_ledger(quotes, events, as_of).filter(fate="outstanding")["bond"].implode()
    ended = status(
        in_default=pl.col("bond_id").is_in(defaulted),
        redeemed=~pl.int_range(pl.len()).is_in(alive) | (_DAYS_LEFT <= 0),
    )
    ends_soon = _DAYS_LEFT.le(settings.min_days_left)
    says_little = status(
        call_terms_unknown=has_unknown_calls() & (pl.col("clean_price") > FACE),
        near_maturity=ends_soon & (pl.col("workout_date") == pl.col("maturity_date")),
        near_call=ends_soon,
    )
    fault = pl.coalesce(ended.replace("ok", None), "terms_fault", says_little.replace("ok", None))
    rows = with_probabilities(
        quotes.with_columns(maturity_years=_DAYS_LEFT.clip(0) / 365.25), pl.col("recovery"), fault
    )
    # Cohan's P above 1 is kept, but such a price is no evidence that the bond cannot default.
    too_dear = OK & (pl.col("yield_spread_bp") < settings.min_spread_bp)
    return rows.with_columns(
        pl.when(~too_dear).then(pl.col("annual_default_probability", "cumulative_default_probability")),
        status(pl.col("status"), below_government=too_dear),
    )


def _recovery(settings: RepaymentSettings) -> pl.Expr:
    multiples = dict([("senior", 1.0), *settings.recovery_multiples.items()])
    multiple = seniority_class().replace_strict(multiples, return_dtype=pl.Float64)
    return (settings.recovery * multiple).clip(upper_bound=max(settings.recovery, _HIGHEST_RECOVERY))


def _yields(quotes: pl.DataFrame, curves: GovernmentCurves, settings: RepaymentSettings) -> pl.DataFrame:
    """Each bond's yields to its worst redemption, at its price and at the price of a riskless twin."""
    terms, traded = bond_terms(quotes), quotes["price_date"].to_numpy()
    settled = np.maximum(settlement_date(traded, terms.settlement_days), terms.issue_date)
    accrued = accrued_interest(terms, settled)
    dirty = quotes["clean_price"].to_numpy() + accrued

    # By possible call and bond. A bond that is callable already can be called after due notice.
    may_call = first_call_date().is_not_null()
    call_dates = quotes.select(first=first_call_date(), par=pl.when(may_call).then("par_call_date"))
    earliest = np.maximum([days.to_numpy() for days in call_dates], settled + settings.call_notice_days)
    call_prices = np.array([quotes["call_price"].fill_null(FACE).to_numpy(), np.full(quotes.height, FACE)])
    workout_date, workout_price = worst_redemption(terms, settled, dirty, earliest, call_prices)
    payments = Payments.until(terms, settled, workout_date, workout_price)

    # The curve starts on the day of the trade, and a price is paid at settlement.
    bond = np.concatenate([np.arange(quotes.height), payments.bond])
    years = calendar_years(traded[bond], np.concatenate([settled, payments.date]))
    curve_date, discounts = curves.discounts(
        quotes["currency"], quotes["price_date"], bond, years, settings.curve_max_age_days
    )
    to_settlement, to_payments = np.split(discounts, [quotes.height])
    riskless = payments.total(payments.amount * to_payments) / to_settlement
    is_live = settled < terms.maturity_date
    columns = {
        "bond_id": quotes["bond_id"],
        "settlement_date": settled,
        "accrued_interest": accrued,
        "workout_date": workout_date,
        "workout_price": workout_price,
        "promised_yield": from_continuous(payments.rate(dirty), 1),
        "quoted_yield": payments.quoted_yield(dirty),
        "yield_to_maturity_pct": 100 * from_continuous(Payments.until(terms, settled).rate(dirty), 1),
        "government_price": np.where(is_live, riskless - accrued, np.nan),
        "government_yield": from_continuous(payments.rate(riskless), 1),
        "curve_date": curve_date,
    }
    return pl.DataFrame(columns, nan_to_null=True)
