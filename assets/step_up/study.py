"""The books of some days with their bonds, as frames, and their passage to the model's arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from assets.bonds.terms import bond_terms
from assets.core.step import StepContext
from assets.ratings.feeds import RATINGS
from assets.ratings.settings import RatingsSettings
from assets.step_up.books import BOOK_KEY, daily_curves, described
from assets.step_up.matrices import daily_matrices
from assets.step_up.quotes import bond_days
from assets.step_up.rating_pairs import AGENCIES, rating_pairs
from assets.step_up.references import reference_bonds
from assets.step_up.settings import StepUpSettings
from assets.step_up.steps_in_force import provisions, with_steps
from models.fixed_income import Curves
from models.fixed_income.arrays import Floats
from models.step_up import YEAR_DAYS, Bonds, Books, Market, Specification, Standing

_BOOKS_A_CHUNK = 128
USABLE = pl.col("fault").is_null()


def specification(settings: StepUpSettings) -> Specification:
    return Specification(**{field.name: getattr(settings, field.name) for field in fields(Specification)})


@dataclass(frozen=True, eq=False)
class Study:
    """All three frames are in order of ``book``, which numbers the books from 0.

    A row of ``references`` or ``bonds`` goes to the model unless its ``fault`` says why not.
    """

    books: pl.DataFrame
    references: pl.DataFrame
    bonds: pl.DataFrame
    curves: list[Curves]
    matrices: Floats
    settings: StepUpSettings

    @classmethod
    def of(cls, context: StepContext) -> Self:
        rows, settings = bond_days(context), context.settings[StepUpSettings]
        pairs = rating_pairs(context[RATINGS], rows, context.settings[RatingsSettings])
        has_terms = pl.col("terms_fault").is_null()
        rows = pl.concat([with_steps(rows.filter(has_terms), pairs), rows.filter(~has_terms)], how="diagonal")
        step_ups = rows.filter("is_step_up")
        books = step_ups.select(BOOK_KEY).unique().sort(BOOK_KEY).with_row_index("book")
        curve_rows, curves = daily_curves(context, books)
        matrix_rows, matrices = daily_matrices(context, books["as_of"].unique().sort().to_list())
        books = described(books, pairs, curve_rows, matrix_rows)
        bonds = (
            step_ups.join(books.select("book", *BOOK_KEY, "market_fault"), on=BOOK_KEY, nulls_equal=True)
            .with_columns(fault=pl.coalesce("bond_fault", "market_fault", "steps_fault"))
            .sort("book", "bond_id")
        )
        return cls(books, reference_bonds(rows, books, settings), bonds, curves, matrices, settings)

    def chunks(self) -> list[Self]:
        """Studies of a few books each. No result depends on how the books are divided."""

        def part(frame: pl.DataFrame, first: int) -> pl.DataFrame:
            start, end = (frame["book"].search_sorted(n, "left") for n in (first, first + _BOOKS_A_CHUNK))
            return frame[start:end].with_columns(pl.col("book") - first)

        return [
            replace(
                self,
                books=part(self.books, n),
                references=part(self.references, n),
                bonds=part(self.bonds, n),
            )
            for n in range(0, self.books.height, _BOOKS_A_CHUNK)
        ]

    @cached_property
    def market(self) -> Market:
        bonds, references = self.bonds.filter(USABLE), _bonds(self.references.filter(USABLE))
        valued = _bonds(bonds)
        years = np.arange(max(valued.days.max(initial=0), references.days.max(initial=0)) + 1) / YEAR_DAYS
        used, curve = np.unique(self.books["curve"].to_numpy(), return_inverse=True)
        rates = [self.curves[n].zero_rate(years) if n >= 0 else np.full(len(years), np.nan) for n in used]
        books = Books(
            curve=curve,
            non_default_spread=self.books["series_spread_bp"].fill_null(0).to_numpy() / 1e4,
            notch=self._by_agency("state", 0),
            outlook=self._by_agency("lean", 0),
            matrix=self._by_agency("matrix", -1),
        )
        standing = Standing(*(bonds[name].to_numpy() for name in ("steps", "mean_steps", "elapsed_days")))
        return Market(books, np.array(rates), self.matrices, references, valued, provisions(bonds), standing)

    def _by_agency(self, part: str, otherwise: int) -> np.ndarray:
        sound = pl.when(pl.col("book_fault").is_null())
        return self.books.select(
            sound.then(f"{agency}_{part}").otherwise(otherwise) for agency in AGENCIES
        ).to_numpy()


def _bonds(rows: pl.DataFrame) -> Bonds:
    book, prices = rows["book"].cast(pl.Int64).to_numpy(), rows["dirty_price"].to_numpy()
    return Bonds.of(bond_terms(rows), rows["settlement"].to_numpy(), book, prices)
