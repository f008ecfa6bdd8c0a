"""Score the live firms: term structures, ratings, contributions, stresses and the number of defaults."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from assets.insurers.calibration import INTERCEPT
from assets.insurers.macro import expanded
from assets.insurers.panel import InsurerPanel
from assets.insurers.settings import BASE_SCENARIO, PdSettings
from assets.insurers.stored_model import WITHOUT_FIGURES, StoredModel
from assets.insurers.tables import (
    PD_CONTRIBUTIONS,
    PD_DEFAULT_COUNTS,
    PD_HISTORY,
    PD_IMPLIED_RATINGS,
    PD_STRESS,
    PD_TERM_STRUCTURE,
)
from models.insurer_pd import Floats, contributions, default_count_distribution, term_structure, unfold
from warehouse.table import Table

_YEAR = 12


class Scoring:
    """One month's results. The live firms are those in the panel's last month."""

    def __init__(self, panel: InsurerPanel, stored: StoredModel, settings: PdSettings) -> None:
        self._panel, self._stored, self._settings = panel, stored, settings
        self._factored, self._labels = panel.factored(stored.names), panel.labels()
        self._live = np.flatnonzero(panel.index("month") == len(panel.months) - 1)
        self._covariates = self._factored.covariates(self._live)
        self._base = term_structure(stored.model, self._covariates)
        self._driver_horizon = min(settings.driver_horizon_months, settings.horizons)
        self._key_horizons = np.array(settings.shown_horizons())

    def tables(self) -> dict[Table, pl.DataFrame]:
        scored = {PD_HISTORY: self._history()}
        if len(self._live):
            stressed = {name: self._stressed(shifts) for name, shifts in self._settings.scenarios.items()}
            base = self._base.cumulative_pd[self._key_horizons - 1]
            scored |= {
                PD_TERM_STRUCTURE: self._by_firm(
                    "horizon_months", range(1, self._settings.horizons + 1), **vars(self._base)
                ),
                PD_IMPLIED_RATINGS: self._ratings(),
                PD_CONTRIBUTIONS: self._contributions(),
                PD_DEFAULT_COUNTS: pl.concat(self._counts({BASE_SCENARIO: base} | stressed)),
            }
            if stressed:
                scored[PD_STRESS] = pl.concat(self._stress(base, stressed))
        return {table: self._stored.traced(rows).select(table.names[1:]) for table, rows in scored.items()}

    def notes(self) -> Iterator[str]:
        stored, panel = self._stored, self._panel
        if unscored := panel.firms["exit_date"].null_count() - len(self._live):
            yield f"{unscored:,} firms have no PD: they have not exited, but their last statement is too old"
        if (status := stored.status[-1]) in WITHOUT_FIGURES:
            first = stored.status.index(status) + 1
            why = (
                "did not converge; see pd_fits"
                if status == "not_converged"
                else "had no history to fit; run a later month, or lower pd.recalibrate_months"
            )
            yield f"no PDs from horizon {first} on: the calibration of {stored.as_of} {why}"
            return
        for name, shifts in self._settings.scenarios.items():
            if idle := [
                each for each in shifts if set(stored.names).isdisjoint(expanded(each, panel.countries))
            ]:
                yield f"scenario {name}: {', '.join(idle)} is not in the calibration, so is not shifted"

    def _by_firm(self, name: str, keys: Sequence[object], **figures: Floats) -> pl.DataFrame:
        """A row for each live firm and key, from arrays by key and firm."""
        rows = {
            "firm_id": self._labels["firm_id"][np.repeat(self._live, len(keys))],
            name: pl.Series(keys)[np.tile(np.arange(len(keys)), len(self._live))],
        }
        return pl.DataFrame(rows | {column: values.T.ravel() for column, values in figures.items()})

    def _history(self) -> pl.DataFrame:
        [last] = deque(
            unfold(self._stored.model.up_to(self._driver_horizon), self._factored.linear), maxlen=1
        )
        return self._labels.select(
            "firm_id", "month", horizon_months=self._driver_horizon, cumulative_pd=last.cumulative_pd
        )

    def _ratings(self) -> pl.DataFrame:
        bounds, reached = self._settings.rating_bounds_bp, self._settings.horizons >= _YEAR
        pds = self._base.cumulative_pd[_YEAR - 1] if reached else np.full(len(self._live), np.nan)
        # A sample without defaults gives PDs of zero, which say nothing of quality.
        rated = reached and self._stored.status[_YEAR - 1] != "no_defaults"
        grades = pl.Series([*bounds, None])[np.searchsorted(np.array([*bounds.values()]) / 1e4, pds)]
        return self._labels[self._live].select(
            "firm_id",
            "fiscal_year",
            "is_imputed",
            horizon_months=_YEAR,
            one_year_pd=pds,
            implied_rating=grades if rated else None,
        )

    def _contributions(self) -> pl.DataFrame:
        stored, now, factored = self._stored, self._covariates, self._factored
        model, typical = stored.model.up_to(self._driver_horizon), np.broadcast_to(stored.means, now.shape)
        parts = contributions(model, typical, now)
        parts[:, 0] = term_structure(model, typical[:1]).cumulative_pd[-1]
        earlier = self._live - 1
        continued = (factored.firm[earlier] == factored.firm[self._live]) & (
            factored.month[earlier] == factored.months - 2
        )
        before = np.where(continued[:, None], factored.covariates(earlier), np.nan)
        return self._by_firm(
            "covariate",
            [INTERCEPT, *stored.names],
            value=now.T,
            previous_value=before.T,
            contribution=parts.T,
            change_contribution=contributions(model, before, now).T,
        ).with_columns(horizon_months=self._driver_horizon)

    def _stressed(self, shifts: Mapping[str, float]) -> Floats:
        """Cumulative PDs at the key horizons. A shift of the short rate moves each firm's own country's."""
        shifted, names = self._covariates.copy(), self._stored.names
        country = self._panel.index("country_code")[self._live]
        for name, shift in shifts.items():
            columns = expanded(name, self._panel.countries)
            for n, column in enumerate(columns):
                if column in names:
                    shifted[:, 1 + names.index(column)] += shift * ((country == n) | (len(columns) == 1))
        return term_structure(self._stored.model, shifted).cumulative_pd[self._key_horizons - 1]

    def _stress(self, base: Floats, stressed: Mapping[str, Floats]) -> Iterator[pl.DataFrame]:
        for name, pds in stressed.items():
            rows = self._by_firm(
                "horizon_months", self._key_horizons.tolist(), cumulative_pd=pds, base_cumulative_pd=base
            )
            yield rows.with_columns(scenario=pl.lit(name))

    def _counts(self, scenarios: Mapping[str, Floats]) -> Iterator[pl.DataFrame]:
        for name, by_horizon in scenarios.items():
            for horizon, pds in zip(self._key_horizons, by_horizon, strict=True):
                chances = np.full(1, np.nan) if np.isnan(pds).any() else default_count_distribution(pds)
                yield pl.select(
                    defaults=np.arange(len(chances)),
                    probability=chances,
                    cumulative_probability=np.minimum(chances.cumsum(), 1),
                    scenario=pl.lit(name),
                    horizon_months=int(horizon),
                )
