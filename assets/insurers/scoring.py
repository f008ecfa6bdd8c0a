"""Score the live firms: term structures, ratings, contributions, stresses and the number of defaults."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from assets.insurers.calibration import INTERCEPT
from assets.insurers.drivers import driver_of, driver_values, shifted
from assets.insurers.macro import expanded
from assets.insurers.panel import InsurerPanel
from assets.insurers.settings import BASE_SCENARIO, PdSettings
from assets.insurers.stored_model import WITHOUT_FIGURES, StoredModel, cautions
from assets.insurers.tables import (
    PD_CONTRIBUTIONS,
    PD_DEFAULT_COUNTS,
    PD_HISTORY,
    PD_IMPLIED_RATINGS,
    PD_STRESS,
    PD_STRESS_FORWARD,
    PD_TERM_STRUCTURE,
)
from models.insurer_pd import (
    Floats,
    Ints,
    contributions,
    default_count_distribution,
    term_structure,
)
from models.insurer_pd.cumulative import TiledRows
from models.insurer_pd.term_structure import Probabilities
from warehouse.table import Table

_YEAR = 12
_WHY_NONE = {
    "not_converged": "did not converge; see pd_fits",
    "no_history": "had no history to fit; run a later month, or lower pd.recalibrate_months",
    "no_defaults": 'saw no default; pd.model = "robust" gives PDs from a prior',
}


class Scoring:
    """One month's results. The live firms are those in the panel's last month."""

    def __init__(self, panel: InsurerPanel, stored: StoredModel, settings: PdSettings) -> None:
        self._panel, self._stored, self._settings = panel, stored, settings
        self._factored, self._live = stored.factored(panel), panel.live_rows()
        self._labels = panel.labels().with_columns(cautions(panel, settings.panel.statement_life_months))
        self._covariates = self._factored.covariates(self._live)
        self._base = term_structure(stored.model, self._covariates)
        self._driver_horizon = min(settings.driver_horizon_months, settings.horizons)
        self._key_horizons = np.array(settings.shown_horizons())

    def tables(self) -> dict[Table, pl.DataFrame]:
        """All but pd_history."""
        scored: dict[Table, pl.DataFrame] = {}
        if len(self._live):
            shocked = {name: self._stressed(shifts) for name, shifts in self._settings.scenarios.items()}
            stressed = {name: each.cumulative_pd[self._key_horizons - 1] for name, each in shocked.items()}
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
                scored[PD_STRESS_FORWARD] = pl.concat(self._forward_stress(shocked))
        return {table: self._stored.traced(rows).select(table.names[1:]) for table, rows in scored.items()}

    def history(self) -> pl.DataFrame:
        """pd_history."""
        model = self._stored.model.up_to(self._driver_horizon)
        tiled, pds = TiledRows(self._factored), np.empty(self._labels.height)
        pds[tiled.rows] = deque(tiled.cumulative_pds(model), maxlen=1).pop()
        rows = self._labels.select(
            "firm_id", "month", "caution", horizon_months=self._driver_horizon, cumulative_pd=pds
        )
        return self._stored.traced(rows).select(PD_HISTORY.names[1:])

    def notes(self) -> Iterator[str]:
        stored, panel = self._stored, self._panel
        if unscored := panel.firms["exit_date"].null_count() - len(self._live):
            yield f"{unscored:,} firms have no PD: they have not exited, but their last statement is too old"
        if silent := (panel.index("age")[self._live] >= self._settings.panel.statement_life_months).sum():
            yield f"{silent:,} firms have stopped filing but not exited, and are scored on an old statement"
        if (status := stored.status[-1]) in WITHOUT_FIGURES:
            first = stored.status.index(status) + 1
            yield f"no PDs from horizon {first} on: the calibration of {stored.as_of} {_WHY_NONE[status]}"
            return
        drivers = {driver_of(panel, name) for name in stored.names}
        for name, shifts in self._settings.scenarios.items():
            if idle := [
                each for each in shifts if drivers.isdisjoint([each, *expanded(each, panel.countries)])
            ]:
                yield f"scenario {name}: {', '.join(idle)} is not in the calibration, so is not shifted"

    def _by_firm(self, name: str, keys: Sequence[object], **figures: Floats) -> pl.DataFrame:
        """A row for each live firm and key, from arrays by key and firm."""
        firms = self._labels.select("firm_id", "caution")[np.repeat(self._live, len(keys))]
        rows = {
            **firms.to_dict(),
            name: pl.Series(keys)[np.tile(np.arange(len(keys)), len(self._live))],
        }
        return pl.DataFrame(rows | {column: values.T.ravel() for column, values in figures.items()})

    def _ratings(self) -> pl.DataFrame:
        bounds, reached = self._settings.rating_bounds_bp, self._settings.horizons >= _YEAR
        pds = self._base.cumulative_pd[_YEAR - 1] if reached else np.full(len(self._live), np.nan)
        is_current = self._panel.index("age")[self._live] < self._settings.panel.statement_life_months
        rated = is_current & (self._stored.defaults >= self._settings.fit.min_defaults)
        grades = pl.Series([*bounds, None])[np.searchsorted(np.array([*bounds.values()]) / 1e4, pds)]
        return self._labels[self._live].select(
            "firm_id",
            "fiscal_year",
            "is_imputed",
            "caution",
            horizon_months=_YEAR,
            one_year_pd=pds,
            implied_rating=pl.when(pl.Series(rated)).then(grades),
            sample_defaults=self._stored.defaults,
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
        owners = [INTERCEPT, *(driver_of(self._panel, name) for name in stored.names)]
        drivers = list(dict.fromkeys(owners))
        summed = np.equal.outer(drivers, owners).astype(float)

        def shown(rows: Ints, x: Floats) -> Floats:
            own = (driver_values(self._panel, name, rows, x[:, owners.index(name)]) for name in drivers[1:])
            return np.array([x[:, 0], *own])

        return self._by_firm(
            "covariate",
            drivers,
            value=shown(self._live, now),
            previous_value=np.where(continued, shown(earlier, before), np.nan),
            contribution=summed @ parts.T,
            change_contribution=summed @ contributions(model, before, now).T,
        ).with_columns(horizon_months=self._driver_horizon)

    def _stressed(self, shifts: Mapping[str, float]) -> Probabilities:
        moved = shifted(self._panel, self._stored.names, self._live, self._covariates, shifts)
        return term_structure(self._stored.model, moved)

    def _forward_stress(self, shocked: Mapping[str, Probabilities]) -> Iterator[pl.DataFrame]:
        months = range(1, self._settings.horizons + 1)
        for name, each in shocked.items():
            rows = self._by_firm("horizon_months", months, forward_pd=each.forward_pd)
            yield rows.with_columns(scenario=pl.lit(name))

    def _stress(self, base: Floats, stressed: Mapping[str, Floats]) -> Iterator[pl.DataFrame]:
        for name, pds in stressed.items():
            rows = self._by_firm(
                "horizon_months", self._key_horizons.tolist(), cumulative_pd=pds, base_cumulative_pd=base
            )
            yield rows.with_columns(scenario=pl.lit(name))

    def _counts(self, scenarios: Mapping[str, Floats]) -> Iterator[pl.DataFrame]:
        has_ended = self._panel.observed_months < len(self._panel.months)
        for name, by_horizon in scenarios.items():
            for horizon, pds in zip(self._key_horizons, by_horizon, strict=True):
                chances = np.full(1, np.nan) if np.isnan(pds).any() else default_count_distribution(pds)
                yield pl.select(
                    defaults=np.arange(len(chances)),
                    probability=chances,
                    cumulative_probability=np.minimum(chances.cumsum(), 1),
                    scenario=pl.lit(name),
                    horizon_months=int(horizon),
                    caution=pl.lit("stale_history" if has_ended else "ok"),
                )
