"""From rows of the bonds feed to the terms that the bond arithmetic takes."""

import polars as pl

from models.fixed_income import DAY_COUNTS, BondTerms


def bond_terms(bonds: pl.DataFrame) -> BondTerms:
    """The terms of each row, in order. A bond must be priceable, and may stand in several rows."""
    penultimate = bonds.get_column("penultimate_coupon_date", default=None)
    return BondTerms.of(
        issue_date=bonds["issue_date"].to_numpy(),
        maturity_date=bonds["maturity_date"].to_numpy(),
        coupon_pct=bonds["coupon_pct"].to_numpy(),
        coupons_per_year=bonds["coupons_per_year"].to_numpy(),
        day_count=bonds["day_count"].cast(pl.Enum(DAY_COUNTS)).to_physical().to_numpy(),
        first_coupon_date=bonds["first_coupon_date"].to_numpy(),
        settlement_days=bonds["settlement_days"].to_numpy(),
        end_of_month=bonds["end_of_month"].to_numpy(),
        penultimate_coupon_date=None if penultimate is None else penultimate.to_numpy(),
    )
