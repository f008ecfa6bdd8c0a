"""Test a model on a panel, in sample or out of time (the paper's section 4)."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from assets.insurers.calibration import calibrated
from assets.insurers.months import last_day, month_number
from assets.insurers.panel import InsurerPanel, Sources, build_panel
from assets.insurers.settings import PdSettings
from assets.insurers.stored_model import WITHOUT_FIGURES, StoredModel
from assets.insurers.validation_tables import PD_CAP_CURVES, PD_DEFAULT_RATES, PD_VALIDATION
from models.insurer_pd import CAP_SHARES, Performance, performance
from warehouse.dates import latest_month_end
from warehouse.table import Table

Rows = Iterator[tuple[Table, pl.DataFrame]]


def in_sample(panel: InsurerPanel, stored: StoredModel, settings: PdSettings) -> Rows:
    return _tested("in_sample", panel, stored, 0, settings)


def out_of_time(sources: Sources, panel: InsurerPanel) -> Rows:
    """Refit on what was known at the cut-off, and score the later months of ``panel`` with that.

    The refit of the smc method is by Newton steps, which maximise the same objective.
    """
    settings, as_of = sources.settings[PdSettings], last_day(panel.months[-1])
    cutoff = _cutoff(panel.months[: panel.observed_months], settings)
    stored = StoredModel.of(cutoff, Table.empty, settings.horizons)
    if last_day(panel.months[0]) <= cutoff < as_of and (earlier := build_panel(sources, cutoff)):
        refit = settings.model_copy(update={"method": settings.method.replace("smc", "nelson_siegel")})
        tables = calibrated(earlier, refit, bands=False).tables()
        stored = StoredModel.of(cutoff, tables.__getitem__, settings.horizons)
        panel = build_panel(sources, as_of, earlier.bounds(), scores=earlier.scores()) or panel
    first = max(month_number(cutoff) + 1 - panel.months.start, 0)
    return _tested("out_of_time", panel, stored, first, settings)


def _cutoff(months: range, settings: PdSettings) -> date:
    if settings.validation_cutoff:
        return latest_month_end(settings.validation_cutoff)
    return last_day(months[round(settings.validation_share * (len(months) - 1))])


def _tested(sample: str, panel: InsurerPanel, stored: StoredModel, first: int, settings: PdSettings) -> Rows:
    summary = []
    factored = panel.observed(stored.factored(panel))
    for horizon, result in enumerate(performance(stored.model, factored, first), 1):
        status = _status(result, stored.status[horizon - 1])
        ranking = result.ranking if status in ("ok", "few_defaults") else None
        summary.append(
            {name: value for name, value in vars(result).items() if name in PD_VALIDATION.names}
            | {"sample": sample, "horizon_months": horizon, "calibration_as_of": stored.as_of}
            | {"accuracy_ratio": ranking and ranking.accuracy_ratio(), "status": status}
        )
        if horizon in settings.shown_horizons():
            labels = pl.lit(sample).alias("sample"), pl.lit(horizon).alias("horizon_months")
            rates = _rates(panel, result, horizon).slice(first).filter(pl.col("firms") > 0)
            yield PD_DEFAULT_RATES, rates.with_columns(labels)
            if ranking:
                curve = pl.select(population_share=CAP_SHARES, default_share=ranking.cap_curve())
                yield PD_CAP_CURVES, curve.with_columns(labels)
    yield PD_VALIDATION, PD_VALIDATION.frame(summary)


def _status(result: Performance, of_model: str) -> str:
    if not result.firm_months:
        return "no_ended_window"
    if of_model in WITHOUT_FIGURES or (of_model == "few_defaults" and result.ranking):
        return of_model
    return "ok" if result.ranking else "no_survivors" if result.defaults else "no_defaults"


def _rates(panel: InsurerPanel, result: Performance, horizon: int) -> pl.DataFrame:
    return pl.select(
        panel.month_ends().head(panel.observed_months),
        window_end=pl.Series([last_day(month + horizon) for month in panel.months[: panel.observed_months]]),
        firms=result.firms,
        predicted_rate=result.predicted_rates,
        realised_rate=result.realised_rates,
    ).fill_nan(None)
