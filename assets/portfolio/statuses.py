"""The cautions on an exposure's figures, and the status of a total."""

import polars as pl

# Each with what it means and what to do about it.
CAUTIONS = {
    "unknown_counterparty": "no feed knows the id, so it has portfolio.unrated_pd",
    "ambiguous_id": "two companies have the id; write its company_key, or link the ids in the names feed",
    "in_default": "it is in default, but portfolio.pd_sources puts another source first",
    "unrated": "it has no rating and no PD, so it has portfolio.unrated_pd; supply either",
    "zero_pd": "its source gives a one-year PD of 0, so it adds nothing to the year's loss or the tail",
    "stale_supplied_pd": "its supplied curve is older than portfolio.max_supplied_age_days",
    "stale_rating": "its agency's ratings stopped long ago; update them, or set ratings.history_end",
    "few_defaults": "the PD model saw few defaults; supply a rating",
    "stale_history": "the PD model's history has stopped",
    "stale_statement": "the PD model scored it on an old statement",
    "bond_not_issued": "the bond's issue_date is later, so its terms are not used; correct one of the dates",
    "stale_exposures": "the portfolio's latest list is older than portfolio.max_exposure_age_days",
    "no_discount_curve": "its currency has no recent government curve, so portfolio.discount_rate_pct serves",
    "perpetual": "the bond has no maturity, so its term is portfolio.perpetual_years",
    "matured": "it has matured or been called, so no loss is expected; if unpaid, give a later maturity",
}

IS_LIVE = pl.col("status") != "matured"
LIVE_AMOUNT = pl.col("amount") * IS_LIVE
_IS_CAUTION = ~pl.col("status").is_in(["ok", "defaulted", "matured"])


def total_status(losses: pl.DataFrame, *by: str) -> pl.DataFrame:
    """For each total of expected_losses: the caution on the largest exposure that has one, or 'ok'."""
    amounts = losses.select(*by, "status", "amount")
    leading = (
        amounts.filter(_IS_CAUTION, pl.col("amount") > 0).sort("amount", "status").unique(by, keep="last")
    )
    totals = amounts.select(by).unique().join(leading.drop("amount"), on=by, how="left")
    return totals.with_columns(pl.col("status").fill_null("ok"))
