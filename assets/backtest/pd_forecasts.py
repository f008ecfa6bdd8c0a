"""What a run as of one December publishes under each model, made by the pd family's own code."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from assets.backtest.pd_tables import BASE_RATE, PD_BACKTEST_FORECASTS, PD_BACKTEST_STABILITY
from assets.backtest.settings import BacktestSettings
from assets.insurers.calibration import calibrated, calibration_date
from assets.insurers.macro import SERIES, with_computed_dtd
from assets.insurers.panel import InsurerPanel, Sources, build_panel
from assets.insurers.settings import PdSettings
from assets.insurers.stored_model import StoredModel, cautions
from models.backtest import population_stability
from models.insurer_pd import Floats, Ints, Risk, term_structure
from warehouse.errors import CreditmillError
from warehouse.settings import Settings
from warehouse.table import Table

_YEAR = 12


@dataclass
class Forecast:
    """One origin's rows of each table, and what the user should be told."""

    parts: list[tuple[Table, pl.DataFrame]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def horizons(settings: Settings) -> list[int]:
    return sorted(
        {each for each in settings[BacktestSettings].horizons_months if each <= settings[PdSettings].horizons}
    )


def origins(settings: Settings, as_of: date) -> list[date]:
    """The Decembers whose shortest window has ended by the month end ``as_of``."""
    if not horizons(settings):
        return []
    last = (as_of.year * _YEAR + as_of.month - horizons(settings)[0]) // _YEAR - 1
    first = max(settings.calendar.start.year, last + 1 - settings[BacktestSettings].years)
    return [date(year, 12, 31) for year in range(first, last + 1)]


def forecast(sources: Sources, country_dtd: pl.DataFrame, origin: date) -> Forecast:
    """``sources`` may run past the origin. A model that a run could not have computed is left out."""
    found, base = Forecast(), None
    for model in ("paper", "robust"):
        try:
            own = replace(sources, settings=_under(model, sources, country_dtd, origin))
            if scored := _as_published(own, country_dtd, origin):
                found.parts += _tables(model, *scored, own.settings)
                base = scored[0]
        except CreditmillError as error:
            found.notes.append(f"the {model} model is left out of the back-test where {error}")
    if base and (rates := _base_rate(base, sources.settings)) is not None:
        found.parts.append((PD_BACKTEST_FORECASTS, rates))
    return found


def _under(model: str, sources: Sources, country_dtd: pl.DataFrame, origin: date) -> Settings:
    """The settings with another model. As a rival, the paper's does without macro series that are absent."""
    settings = sources.settings[PdSettings]
    changes: dict[str, object] = {"model": model}
    if model == "paper" and settings.takes_what_it_can and _macro(sources, country_dtd, origin).is_empty():
        changes["covariates"] = tuple(name for name in settings.covariates if name not in SERIES)
    return sources.settings.model_copy(update={PdSettings.toml_table: settings.model_copy(update=changes)})


def _macro(sources: Sources, country_dtd: pl.DataFrame, day: date) -> pl.DataFrame:
    known = sources.macro.filter(pl.col("date") <= day)
    return with_computed_dtd(known, country_dtd.filter(pl.col("month") <= day))


def _as_published(
    sources: Sources, country_dtd: pl.DataFrame, origin: date
) -> tuple[InsurerPanel, StoredModel] | None:
    settings, day = sources.settings[PdSettings], calibration_date(sources.settings, origin)
    seen = build_panel(replace(sources, macro=_macro(sources, country_dtd, day)), day)
    if seen is None:
        return None
    stored = StoredModel.of(
        day, calibrated(seen, settings, bands=False).tables().__getitem__, settings.horizons
    )
    if day == origin:
        return seen, stored
    later = replace(sources, macro=_macro(sources, country_dtd, origin))
    panel = build_panel(later, origin, seen.bounds(), scores=seen.scores())
    return (panel, stored) if panel else None


def _tables(
    model: str, panel: InsurerPanel, stored: StoredModel, settings: Settings
) -> Iterator[tuple[Table, pl.DataFrame]]:
    tested, life = horizons(settings), settings[PdSettings].panel.statement_life_months
    factored, live = stored.factored(panel), panel.live_rows()

    def pds(rows: Ints, horizon: int) -> Floats:
        return term_structure(stored.model.up_to(horizon), factored.covariates(rows)).cumulative_pd

    firms = _firms(panel, live).with_columns(
        cautions(panel, life)[live], model=pl.lit(model), is_filing=panel.index("age")[live] < life
    )
    by_horizon = pds(live, tested[-1])
    for horizon in tested:
        rows = firms.with_columns(horizon_months=horizon, cumulative_pd=by_horizon[horizon - 1])
        yield PD_BACKTEST_FORECASTS, stored.traced(rows).select(PD_BACKTEST_FORECASTS.names[1:])
    before, now = _filing(panel, _YEAR, life), _filing(panel, 0, life)
    if len(before) and len(now):
        pairs = {name: (each.raw[before], each.raw[now]) for name, each in panel.own.items()}
        if not np.isnan(by_horizon[tested[0] - 1]).any():
            pairs["cumulative_pd"] = pds(before, tested[0])[-1], pds(now, tested[0])[-1]
        significance = settings[BacktestSettings].significance
        indices = [
            {"model": model, "variable": name, **vars(population_stability(*pair, significance))}
            for name, pair in pairs.items()
        ]
        yield PD_BACKTEST_STABILITY, PD_BACKTEST_STABILITY.frame(indices).drop("as_of")


def _base_rate(panel: InsurerPanel, settings: Settings) -> pl.DataFrame | None:
    """The share of the firms filing a year ago that have defaulted since. None counts as half of one."""
    life = settings[PdSettings].panel.statement_life_months
    earlier = panel.firms[panel.index("firm")[_filing(panel, _YEAR, life)]]
    if earlier.is_empty():
        return None
    defaults = earlier.filter(risk=Risk.DEFAULT).height
    rate = min(max(defaults, 0.5), earlier.height - 0.5) / earlier.height
    ahead = pl.DataFrame({"horizon_months": horizons(settings)})
    return (
        _firms(panel, _filing(panel, 0, life))
        .join(ahead, how="cross")
        .with_columns(
            model=pl.lit(BASE_RATE),
            cumulative_pd=1 - (1 - rate) ** (pl.col("horizon_months") / _YEAR),
            is_filing=True,
            status=pl.lit("ok" if defaults else "few_defaults"),
        )
        .select(PD_BACKTEST_FORECASTS.names[1:])
    )


def _filing(panel: InsurerPanel, months_ago: int, life: int) -> Ints:
    month = len(panel.months) - 1 - months_ago
    return np.flatnonzero((panel.index("month") == month) & (panel.index("age") < life))


def _firms(panel: InsurerPanel, rows: Ints) -> pl.DataFrame:
    return panel.firms.select("firm_id")[panel.index("firm")[rows]]
