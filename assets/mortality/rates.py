"""Life tables as rows: by rating, and within each cut."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from assets.bonds.issues import UNCLASSIFIED
from assets.core.results import status
from assets.mortality.lives import lives_of
from assets.mortality.settings import MortalitySettings
from assets.ratings.scales import LETTERS
from models.mortality import Lives, cumulative_mortality, default_loss, life_table, mortality_intervals
from models.mortality.life_table import share

_SEGMENTS = {
    "sector": pl.col("sector"),
    "seniority": pl.col("seniority"),
    "issue_year": pl.col("issue_date").dt.year(),
}


class Cohorts:
    """The rated slices of a ledger, whose mortality can be tabulated whole or in segments."""

    def __init__(self, slices: pl.DataFrame, as_of: date, settings: MortalitySettings) -> None:
        self._slices = slices.drop_nulls("original_rating")
        self._settings = settings
        self._lives = lives_of(self._slices, as_of, settings.history_start)

    def rates(self) -> pl.DataFrame:
        return self._rows(self._lives, self._settings.horizon_years).drop("segment")

    def rates_by(self, cut: str) -> pl.DataFrame:
        """With a ``segment`` column. An issue year has rows only for the years that it has lived."""
        labels = self._slices.select(_SEGMENTS[cut].cast(pl.String).fill_null(UNCLASSIFIED)).to_series()
        names = labels.unique().sort()
        segment = labels.cast(pl.Enum(names)).to_physical().cast(pl.Int64).to_numpy()
        lives = replace(self._lives, cohort=segment * len(LETTERS) + self._lives.cohort)
        rows = self._rows(lives, 0 if cut == "issue_year" else self._settings.horizon_years)
        return rows.with_columns(segment=names.gather(rows["segment"]))

    def _rows(self, lives: Lives, least_years: int) -> pl.DataFrame:
        table = life_table(lives, least_years)
        bounds = mortality_intervals(table, self._settings.confidence)
        quoted = self._slices["recovery_price"]
        price = quoted.fill_null(self._settings.recovery_price).to_numpy()
        lost = table.of_defaults(default_loss(price, self._slices["coupon_payment_pct"].to_numpy()))
        figures = {
            "exposure": table.exposure,
            "defaulted": table.defaulted,
            "redeemed": table.redeemed,
            "issuers": bounds.issuers,
            "effective_issuers": bounds.effective_issuers,
            "marginal_rate": table.marginal_rate,
            "marginal_rate_lower": bounds.marginal_lower,
            "marginal_rate_upper": bounds.marginal_upper,
            "cumulative_rate": table.cumulative_rate,
            "cumulative_rate_lower": bounds.cumulative_lower,
            "cumulative_rate_upper": bounds.cumulative_upper,
            "unadjusted_cumulative_rate": table.unadjusted_cumulative_rate,
            "marginal_loss": share(lost, table.exposure),
            "cumulative_loss": cumulative_mortality(share(lost, table.exposure)),
            "recovery_price": share(table.of_defaults(price), table.defaulted),
            "recovery_assumed": table.of_defaults(quoted.is_null().to_numpy()) > 0,
        }
        year = np.arange(1, table.grid.years + 1)
        last_year = np.maximum(((table.exposure > 0) * year).max(axis=1, initial=0), least_years)
        cohort, column = np.nonzero(year <= (last_year * (np.bincount(lives.cohort) > 0))[:, None])
        return pl.DataFrame(
            {
                "segment": cohort // len(LETTERS),
                "original_rating": pl.Series(LETTERS).gather(cohort % len(LETTERS)),
                "year": year[column],
                **{name: values[cohort, column] for name, values in figures.items()},
            },
            nan_to_null=True,
        ).with_columns(
            pl.when(pl.col("exposure") > 0).then("unadjusted_cumulative_rate"),
            status=status(
                no_exposure=pl.col("exposure") == 0, earlier_year_missing=pl.col("cumulative_rate").is_null()
            ),
        )
