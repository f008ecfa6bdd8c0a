"""Section 2.1: which of an issuer's fixed-coupon bonds are comparable to its step-up bonds."""

import polars as pl

from assets.step_up.settings import StepUpSettings
from assets.step_up.statuses import first_fault
from assets.step_up.steps_in_force import QUOTE_ROUNDING_PCT
from models.step_up import YEAR_DAYS


def years_between(start: str, end: str) -> pl.Expr:
    return (pl.col(end) - pl.col(start)).dt.total_days() / YEAR_DAYS


def can_be_called() -> pl.Expr:
    term = years_between("issue_date", "maturity_date").round(1)
    dated = pl.min_horizontal("call_date", "par_call_date") < pl.col("maturity_date")
    return pl.coalesce("is_callable", dated, pl.col("call_protection_years") < term)


def reference_bonds(rows: pl.DataFrame, books: pl.DataFrame, settings: StepUpSettings) -> pl.DataFrame:
    """Each book's fixed-coupon bonds. ``fault`` says why one is not fitted; ``qualifies`` ignores prices."""
    own, wanted = (pl.col(name).str.to_lowercase() for name in ("own_seniority", "seniority"))
    criteria = {
        "other_seniority": (own != wanted) & settings.reference_same_seniority,
        "callable": can_be_called() & settings.reference_non_callable,
        "too_small": pl.col("amount") < settings.reference_min_amount,
        "issued_too_early": pl.col("issue_date") <= pl.lit(settings.reference_issued_after, pl.Date),
        "near_maturity": years_between("settlement", "maturity_date") <= settings.reference_min_years,
    }
    chosen = pl.col("is_reference")
    unfit = pl.coalesce(
        "bond_fault",
        first_fault({"not_reference": ~chosen}),
        pl.when(chosen.is_null()).then(first_fault(criteria)),
    )
    varies = (pl.col("quoted_coupon_pct") - pl.col("coupon_pct")).abs() > QUOTE_ROUNDING_PCT
    fault = pl.coalesce(unfit, first_fault({"coupon_not_fixed": varies}), "price_fault", "market_fault")
    return (
        rows.filter(~pl.col("is_step_up"))
        .rename({"seniority": "own_seniority"})
        .join(
            books.select("book", "as_of", "issuer_id", "currency", "seniority", "market_fault"),
            on=["as_of", "issuer_id", "currency"],
        )
        .with_columns(qualifies=unfit.is_null(), fault=fault)
        .drop("own_seniority")
        .sort("book", "bond_id")
    )
