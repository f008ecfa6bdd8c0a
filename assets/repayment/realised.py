"""The realised probability of each extinguished bond."""

from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from assets.bonds.issues import years_between
from assets.bonds.ledger import AT_A_LOSS, share_ledger
from assets.bonds.sums import sums_by
from assets.bonds.terms import bond_terms
from assets.core.results import status
from assets.core.step import Mapper
from assets.mortality.settings import MortalitySettings
from assets.repayment.implied import in_units
from models.fixed_income import BondTerms
from models.fixed_income.arrays import Floats
from models.repayment import Exits, compound_probability, realised_yields, simple_probability

_COUPONS_AT_ONCE = 200_000  # bounds the memory that a batch's schedules take
_PROMISED, _YEARS, _AMOUNT = pl.col("promised_yield"), pl.col("maturity_years"), pl.col("amount")


def realised_bonds(
    issues: pl.DataFrame, events: pl.DataFrame, as_of: date, settings: MortalitySettings, mapper: Mapper
) -> pl.DataFrame:
    """The issues of which nothing is outstanding, with their realised yields and probabilities."""
    ledger = share_ledger(issues, events, as_of)
    alive = ledger.filter(fate="outstanding")["bond"].implode()
    slices = ledger.filter(~pl.col("bond").is_in(alive)).sort("bond", maintain_order=True)
    # A distressed exchange pays what it pays, whether or not it counts as a default.
    at_a_loss, price = pl.col("fate").is_in(AT_A_LOSS), pl.col("recovery_price")
    shares = sums_by(
        slices,
        ["bond"],
        defaulted_share=_AMOUNT * (pl.col("fate") == "default"),
        losses=at_a_loss,
        unpriced=at_a_loss & price.is_null(),
    )
    dates = slices.group_by("bond", maintain_order=True).agg(
        first_exit=pl.col("date").min(), extinguished_on=pl.col("date").max()
    )
    bonds = issues[shares["bond"]].hstack(shares).hstack(dates.drop("bond"))

    unsized = _AMOUNT.is_null() & pl.col("bond_id").is_in(events.drop_nulls("amount")["bond_id"].implode())
    unrecorded = pl.col("issue_date") < (settings.history_start or date.min)
    # A bond that paid as promised has realised its promised yield, and needs no cash flows.
    kept = (pl.col("first_exit") == pl.col("maturity_date")) & (pl.col("losses") == 0)
    rows = bonds.select(pl.arg_where(~(_PROMISED.is_null() | kept | unsized | unrecorded))).to_series()
    priced = slices.with_columns(pl.when(at_a_loss).then(price.fill_null(settings.recovery_price)))
    yields = bonds["promised_yield"].to_numpy().copy()
    yields[rows.to_numpy()] = np.concatenate([np.empty(0), *mapper(_solve, _batches(bonds[rows], priced))])

    realised = pl.lit(pl.Series(yields))
    return with_realised_probabilities(
        bonds.with_columns(
            defaulted_share=pl.when(~unsized).then(pl.col("defaulted_share").clip(0, 1)),
            life_years=years_between("issue_date", "extinguished_on"),
            recovery_assumed=pl.col("unpriced") > 0,
            realised_yield=pl.when(realised.is_finite(), ~unsized, ~unrecorded).then(realised),
            status=pl.coalesce(
                "terms_fault",
                status(
                    no_amount=unsized,
                    before_history=unrecorded,
                    no_yield=~realised.is_finite() | (pl.col("status") == "no_yield"),
                    no_curve=pl.col("status") == "no_curve",
                ),
            ),
        )
    )


def _batches(bonds: pl.DataFrame, slices: pl.DataFrame) -> list[tuple[BondTerms, Floats, Exits]]:
    terms, promised = bond_terms(bonds), bonds["promised_yield"].to_numpy()
    numbered = slices.join(bonds.select("bond", row=pl.int_range(pl.len())), on="bond", maintain_order="left")
    row, *columns = (numbered[name].to_numpy() for name in ("row", "amount", "date", "recovery_price"))
    _, starts = np.unique(terms.coupons.cumsum() // _COUPONS_AT_ONCE, return_index=True)
    batches = []
    for first, end in pairwise([*starts, bonds.height]):
        own = slice(*np.searchsorted(row, [first, end]))
        exits = Exits(row[own] - first, *(column[own] for column in columns))
        batches.append((terms.take(slice(first, end)), promised[first:end], exits))
    return batches


def _solve(batch: tuple[BondTerms, Floats, Exits]) -> Floats:
    return realised_yields(*batch)


def with_realised_probabilities(rows: pl.DataFrame) -> pl.DataFrame:
    simple = simple_probability(pl.col("realised_yield"), _PROMISED)
    return in_units(rows).with_columns(
        realised_simple_probability=simple, realised_compound_probability=compound_probability(simple, _YEARS)
    )
