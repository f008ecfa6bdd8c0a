"""Section 5.3: each new bond, valued on the reference bonds that were issued before it."""

from dataclasses import replace

import polars as pl

from assets.step_up.liquidity import KIND
from assets.step_up.study import Study, specification
from assets.step_up.values import valued_bonds
from models.step_up import Valuation


def issuance_rows(study: Study) -> pl.DataFrame:
    """A fixed-coupon bond is valued as one with a step of nothing, so only its ``npv`` is given."""
    new = pl.col("is_new_issue")
    plain = study.references.filter(new, "qualifies").unique(["bond_id", "as_of"], keep="first")
    bonds = pl.concat([study.bonds.filter(new), plain.select(study.bonds.columns)]).sort("book", "bond_id")
    if bonds.is_empty():
        return pl.DataFrame()
    bonds = bonds.rename({"book": "old_book"}).with_row_index("book")
    earlier = (
        study.references.rename({"book": "old_book"})
        .join(bonds.select("book", "old_book", new_issue_date="issue_date"), on="old_book")
        .filter(pl.col("issue_date") < pl.col("new_issue_date"))
        .sort("book", "bond_id")
    )
    books = study.books.drop("book")[bonds["old_book"]].with_row_index("book")
    at_issue = replace(study, books=books, references=earlier, bonds=bonds)
    return valued_bonds(at_issue, Valuation(at_issue.market, specification(study.settings))).with_columns(
        pl.when("is_step_up").then(pl.col("theoretical_value", "market_value")), KIND
    )
