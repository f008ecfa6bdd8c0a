"""From the par ledger, or from rating histories, to the lives that a life table counts."""

from datetime import date

import numpy as np
import polars as pl

from assets.bonds.issues import ORIGINAL_LETTER
from assets.bonds.ledger import par_ledger
from assets.ratings.scales import DEFAULT, LETTERS, WITHDRAWN, letter, notch
from models.mortality import Fate, Lives, completed_years, year_of_life

GRADE = pl.Enum(LETTERS)


def par_slices(bonds: pl.DataFrame, events: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """The ledger of the bonds that have an amount, with each slice's grade (null if unrated) and terms."""
    terms = bonds.with_row_index("row").select(
        "issue_date",
        "sector",
        "seniority",
        issuer=pl.col("row").min().over("issuer_id").cast(pl.Int64),
        original_rating=ORIGINAL_LETTER.cast(GRADE),
        coupon_payment_pct=pl.col("coupon_pct") / pl.col("coupons_per_year"),
    )
    ledger = par_ledger(bonds, events, as_of)
    return ledger.hstack(terms[ledger["bond"]])


def issuer_slices(ratings: pl.DataFrame) -> pl.DataFrame:
    """One slice of amount 1 for each issuer and agency, from the first rating to a default or withdrawal.

    The grade is null where the first rating is a default grade, or is known not to be the original one.
    """
    pair, day, grade = ("agency", "issuer_id"), pl.col("date"), pl.col("notch")
    gone = grade.is_in([DEFAULT, WITHDRAWN])
    return (
        ratings.sort(*pair, "date")
        .with_columns(
            notch=notch(pl.col("rating"), pl.col("agency")),
            had_earlier_rating=pl.col("had_earlier_rating").first().over(pair),
        )
        .filter((grade != WITHDRAWN).cum_sum().over(pair) > 0)
        .group_by(pair, maintain_order=True)
        .agg(
            pl.col("had_earlier_rating").first(),
            issue_date=day.first(),
            first_notch=grade.first(),
            date=day.filter(gone).first(),
            last_notch=grade.filter(gone).first(),
        )
        .select(
            "agency",
            "issue_date",
            "date",
            issuer=pl.int_range(pl.len()),
            original_rating=pl.when(~pl.col("had_earlier_rating"))
            .then(letter(pl.col("first_notch")))
            .cast(GRADE),
            fate=pl.col("last_notch").replace_strict(
                {DEFAULT: "default", WITHDRAWN: "withdrawal"}, default="outstanding", return_dtype=pl.String
            ),
            amount=pl.lit(1.0),
            recovery_price=pl.lit(None, pl.Float64),
            coupon_payment_pct=pl.lit(0.0),
        )
    )


def lives_of(slices: pl.DataFrame, as_of: date, history_start: date | None) -> Lives:
    """Rated slices as lives, in cohorts by grade. A year is watched once it has ended."""
    issue = slices["issue_date"].to_numpy()
    gone = pl.when(pl.col("fate") == "default").then(int(Fate.DEFAULTED)).otherwise(int(Fate.REDEEMED))
    fate = pl.when(pl.col("date").is_null()).then(int(Fate.ALIVE)).otherwise(gone)
    first_year = np.ones(slices.height, np.int64)
    if history_start:
        first_year += np.maximum(completed_years(issue, np.datetime64(history_start) - 1) + 1, 0)
    return Lives(
        cohort=slices["original_rating"].to_physical().cast(pl.Int64).to_numpy(),
        issuer=slices["issuer"].to_numpy(),
        amount=slices["amount"].to_numpy(),
        fate=slices.select(fate).to_series().to_numpy(),
        exit_year=year_of_life(issue, slices["date"].fill_null(as_of).to_numpy()),
        first_year=first_year,
        last_year=completed_years(issue, as_of),
    )
