"""From the two curve feeds to the government curve in force for a currency on a day."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from assets.bonds.series import latest_rows
from models.fixed_income import COMPOUNDING, Curves, ParCurves, SvenssonCurves, ZeroCurves
from models.fixed_income.arrays import Floats, Integers, ragged


class GovernmentCurves:
    """Every curve of both feeds. The latest on or before a day serves; on one date, ``yield_curves`` wins."""

    def __init__(self, yield_curves: pl.DataFrame, svensson_curves: pl.DataFrame) -> None:
        self._points = yield_curves.sort("currency", "date", "tenor_years")
        self._parameters = svensson_curves
        tabulated = (
            self._points.with_row_index("row")
            .group_by("currency", "date")
            .agg(pl.col("kind").first(), pl.col("row").min(), count=pl.len())
        )
        fitted = self._parameters.with_row_index("row").select(
            "currency", "date", kind=pl.lit("svensson"), row="row", count=pl.lit(1)
        )
        self._index = pl.concat([tabulated, fitted], how="vertical_relaxed").unique(
            ["currency", "date"], keep="first", maintain_order=True
        )

    def latest(self, currency: str, day: date, within_days: int) -> Curves | None:
        """The curve in force, or None if there is none at most ``within_days`` old."""
        age = (day - pl.col("date")).dt.total_days()
        found = self._index.filter(age.is_between(0, within_days), currency=currency).top_k(1, by="date")
        return None if found.is_empty() else self._curves(found)

    def par_yields(
        self, currencies: pl.Series, days: pl.Series, years: ArrayLike, within_days: int
    ) -> pl.DataFrame:
        """For each query, in order: ``curve_date`` and the annually compounded ``par_yield``, or nulls."""
        found = latest_rows(self._index, "currency", currencies, days, within_days)
        terms = np.broadcast_to(np.asarray(years, np.float64), found.height)
        yields = np.full(found.height, np.nan)
        for curves, rows, which in self._by_kind(found):
            yields[rows] = curves.par_yield(terms[rows], which)
        return found.select(curve_date="date", par_yield=pl.Series(yields, nan_to_null=True))

    def discounts(
        self, currencies: pl.Series, days: pl.Series, query: Integers, years: Floats, within_days: int
    ) -> tuple[pl.Series, Floats]:
        """Each query's curve date, and a discount factor (or NaN) for each of ``years`` on its ``query``."""
        found = latest_rows(self._index, "currency", currencies, days, within_days)
        factors = np.full(len(years), np.nan)
        for curves, rows, which in self._by_kind(found[query]):
            factors[rows] = curves.discount(years[rows], which)
        return found["date"], factors

    def _by_kind(self, found: pl.DataFrame) -> Iterator[tuple[Curves, Integers, Integers]]:
        """For rows of the index: the curves of each kind, the rows that have one, and which each has."""
        for queries in found.with_row_index("query").drop_nulls("kind").partition_by("kind"):
            chosen = queries.unique("row").sort("row")
            which = np.searchsorted(chosen["row"].to_numpy(), queries["row"].to_numpy())
            yield self._curves(chosen), queries["query"].to_numpy(), which

    def _curves(self, chosen: pl.DataFrame) -> Curves:
        """The curves of some rows of the index, which are all of one kind."""
        kind, first, counts = chosen["kind"][0], chosen["row"].to_numpy(), chosen["count"].to_numpy()
        if kind == "svensson":
            return fitted_curves(self._parameters[first])
        curve, place = ragged(counts.astype(np.int64))
        return tabulated_curves(self._points[first[curve] + place])


def tabulated_curves(points: pl.DataFrame) -> Curves:
    """The curves in rows of ``yield_curves`` that are all of one kind, and in key order."""
    counts = points.group_by("currency", "date", maintain_order=True).len()["len"].to_numpy().astype(np.int64)
    tenors, rates = points["tenor_years"].to_numpy(), points["rate_pct"].to_numpy() / 100
    if points["kind"][0] == "zero":
        return ZeroCurves.of(tenors, rates, _per_year(points), counts)
    return ParCurves.of(tenors, rates, _per_year(points)[counts.cumsum() - 1], counts)


def fitted_curves(rows: pl.DataFrame) -> SvenssonCurves:
    """The curves in rows of ``svensson_curves``."""
    betas, taus = rows.select("beta0", "beta1", "beta2", "beta3"), rows.select("tau1", "tau2")
    return SvenssonCurves.of(betas.to_numpy() / 100, taus.to_numpy(), _per_year(rows))


def _per_year(rows: pl.DataFrame) -> Integers:
    return rows["compounding"].replace_strict(COMPOUNDING, return_dtype=pl.Int64).to_numpy()
