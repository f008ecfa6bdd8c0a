"""From rows of exposures and the points of their curves to money."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import SVENSSON_CURVES, YIELD_CURVES
from assets.core.step import StepContext
from assets.portfolio.feeds import RUNOFF_PATTERNS
from assets.portfolio.settings import PortfolioSettings
from models.fixed_income.arrays import Floats, Integers
from models.portfolio import FIXED_TERM, Terms, monthly_pds, present_values, unit_losses

LOSSES = ("one_year_expected_loss", "lifetime_expected_loss")
_CURVES_AT_ONCE = 250  # few enough for their months to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Valuation:
    """The patterns, and one day's discount factors by curve and month. The first curve is the flat rate's."""

    runoffs: list[str]
    shares: Floats
    currencies: list[str]
    discounts: Floats

    @classmethod
    def of(cls, context: StepContext, day: date, rows: pl.DataFrame) -> Self:
        """For the currencies and terms of ``rows``."""
        settings = context.settings[PortfolioSettings]
        months = np.arange(np.ceil(rows["term_months"].to_numpy().max(initial=12)) + 1)
        patterns = context[RUNOFF_PATTERNS].filter(pl.col("share") > 0).join(rows, on="runoff", how="semi")
        runoffs, year = patterns["runoff"].unique().sort().to_list(), patterns["year"].to_numpy()
        shares = np.zeros((len(runoffs), year.max(initial=1)))
        shares[_places(patterns["runoff"], runoffs), year - 1] = patterns["share"].to_numpy()
        discounts = {}
        if settings.discounting == "government":
            curves = GovernmentCurves(context[YIELD_CURVES], context[SVENSSON_CURVES])
            for currency in rows["currency"].drop_nulls().unique().sort():
                if curve := curves.latest(currency, day, settings.max_curve_age_days):
                    discounts[currency] = np.append(1, curve.discount(months[1:] / 12))
        flat = (1 + settings.discount_rate_pct / 100) ** (-months / 12)
        shares /= shares.sum(axis=1, keepdims=True)
        return cls(runoffs, shares, list(discounts), np.array([flat, *discounts.values()]))

    def present_values(self, rows: pl.DataFrame) -> pl.DataFrame:
        value, duration = present_values(self._terms(rows))
        is_live = rows["term_months"].to_numpy() > 0
        return pl.DataFrame(
            {
                "present_value": rows["amount"].to_numpy() * value * is_live,
                "modified_duration_years": duration,
            }
        )

    def losses(self, rows: pl.DataFrame, points: pl.DataFrame) -> pl.DataFrame:
        """The two ``LOSSES`` and the ``one_year_pd`` of each row, on the ``curve`` that it names."""
        names, terms = rows["curve"].unique().sort().to_list(), self._terms(rows)
        numbered = points.with_columns(number=_places(points["curve"], names)).sort(
            "number", "horizon_months"
        )
        number, horizon, pd = (
            numbered[name].to_numpy() for name in ("number", "horizon_months", "cumulative_pd")
        )
        curve, figures = _places(rows["curve"], names), np.zeros((3, rows.height))
        for first in range(0, len(names), _CURVES_AT_ONCE):
            own = slice(*np.searchsorted(number, [first, first + _CURVES_AT_ONCE]))
            pds = monthly_pds(number[own] - first, horizon[own], pd[own], self.discounts.shape[1] - 1)
            at = np.flatnonzero((curve >= first) & (curve < first + _CURVES_AT_ONCE))
            figures[:2, at] = unit_losses(terms.take(at), pds, curve[at] - first)
            figures[2, at] = pds[curve[at] - first, 12]
        figures[:2] *= (rows["lgd"] * (rows["amount"] - rows["collateral"]).clip(lower_bound=0)).to_numpy()
        return pl.DataFrame(dict(zip((*LOSSES, "one_year_pd"), figures, strict=True)))

    def _terms(self, rows: pl.DataFrame) -> Terms:
        pattern = _places(rows["runoff"], self.runoffs)
        discounting = 1 + _places(rows["currency"], self.currencies)
        return Terms(rows["term_months"].to_numpy(), pattern, discounting, self.shares, self.discounts)


def _places(values: pl.Series, among: list[str]) -> Integers:
    """The place of each value in a list, or −1."""
    return (
        values.cast(pl.Enum(among), strict=False)
        .to_physical()
        .cast(pl.Int64)
        .fill_null(FIXED_TERM)
        .to_numpy()
    )
