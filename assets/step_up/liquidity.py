"""Section 2.1's three proxies for liquidity: size, age and missing prices."""

import polars as pl

from assets.step_up.references import years_between
from assets.step_up.study import Study

KIND = pl.when("is_step_up").then(pl.lit("step_up")).otherwise(pl.lit("reference")).alias("kind")


def liquidity_rows(study: Study) -> pl.DataFrame:
    """A row for each step-up bond, and for each bond that is a reference whenever it has a price."""
    bonds = study.bonds.filter(pl.col("bond_fault").is_null())
    references = study.references.filter("qualifies").unique(["bond_id", "as_of"]).select(bonds.columns)
    return pl.concat([bonds, references]).with_columns(
        KIND,
        pl.col("is_unchanged").fill_null(False),
        age_years=years_between("issue_date", "as_of"),
        is_quoted=pl.col("clean_price").is_not_null(),
    )
