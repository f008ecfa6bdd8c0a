"""Set forecasts against what happened: by origin, pooled, and by grade."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import polars as pl

from assets.backtest.pd_tables import BASE_RATE
from assets.backtest.settings import BacktestSettings
from assets.insurers.months import month_of
from assets.insurers.settings import PdSettings
from models.backtest import Cohort, Estimate, Placements, jeffreys_p_value, level_test, log_loss
from warehouse.settings import Settings

Row = dict[str, object]

_YEAR = 12
_POPULATIONS = {"all": pl.lit(True), "filing": pl.col("is_filing"), "stopped_filing": ~pl.col("is_filing")}


def with_outcomes(forecasts: pl.DataFrame, exits: pl.DataFrame, last_month: int) -> pl.DataFrame:
    """The forecasts whose window ended by ``last_month``, with ``defaulted``. Another exit is no default."""
    defaults = exits.filter(outcome="default").select("firm_id", default_month=month_of(pl.col("exit_date")))
    firms = forecasts["firm_id"].unique().sort()
    window_end = month_of(pl.col("origin")) + pl.col("horizon_months")
    return (
        forecasts.rename({"as_of": "origin"})
        .filter(window_end <= last_month)
        .join(defaults, on="firm_id", how="left", maintain_order="left")
        .with_columns(
            defaulted=(pl.col("default_month") <= window_end).fill_null(False),
            firm=pl.col("firm_id").replace_strict(
                firms, pl.int_range(len(firms), eager=True), return_dtype=pl.Int64
            ),
            year=pl.col("origin").dt.year(),
        )
    )


def by_origin(cases: pl.DataFrame, settings: Settings) -> Iterator[Row]:
    """pd_backtest."""
    rules = settings[BacktestSettings]
    for (model, origin, horizon), own in _groups(cases, "model", "origin", "horizon_months"):
        row: Row = {"model": model, "origin": origin, "horizon_months": horizon}
        row["status"] = own["status"][own["is_filing"].arg_max() or 0]
        if own["cumulative_pd"].has_nulls():
            yield row | {"firms": own.height, "realised_defaults": own["defaulted"].sum()}
        else:
            yield row | _counts(own) | _scores(own, rules) | _level(own, rules)


def pooled(cases: pl.DataFrame, settings: Settings) -> Iterator[Row]:
    """pd_backtest_summary."""
    rules, chosen = settings[BacktestSettings], settings[PdSettings]
    for (model, horizon), scored in _groups(cases.drop_nulls("cumulative_pd"), "model", "horizon_months"):
        row: Row = {}
        for population, belongs in _POPULATIONS.items():
            if (own := scored.filter(belongs)).is_empty():
                continue
            if row.get("firms") == own.height == scored.height:
                yield row | {"population": population}
                continue
            # Windows that overlap share their defaults, so the level is tested on some that do not.
            apart = own.filter((pl.col("year").max() - pl.col("year")) % ceil(horizon / _YEAR) == 0)
            cohorts, defaults = _cohorts(own), int(own["defaulted"].sum())
            missed = sum(abs(each.firms * each.pd - each.defaults) for each in cohorts)
            row = {
                "model": model,
                "horizon_months": horizon,
                "population": population,
                "is_chosen": model == chosen.model,
                "origins": len(cohorts),
                "count_error": missed / defaults if defaults else None,
                "tested_predicted_defaults": apart["cumulative_pd"].sum(),
                "tested_realised_defaults": apart["defaulted"].sum(),
                "status": "ok" if defaulted_firms(own) >= chosen.fit.min_defaults else "few_defaults",
                **_counts(own),
                **_scores(own, rules),
                **_level(apart, rules),
            }
            yield row


def by_grade(cases: pl.DataFrame, settings: Settings) -> Iterator[Row]:
    """pd_backtest_grades."""
    bounds = settings[PdSettings].rating_bounds_bp
    yearly = cases.drop_nulls("cumulative_pd").filter(pl.col("model") != BASE_RATE, horizon_months=_YEAR)
    places = np.searchsorted(np.array([*bounds.values()]) / 1e4, yearly["cumulative_pd"].to_numpy())
    for (model, grade), own in _groups(
        yearly.with_columns(grade=pl.Series([*bounds])[places]), "model", "grade"
    ):
        rates = {"mean_pd": own["cumulative_pd"].mean(), "default_rate": own["defaulted"].mean()}
        yield {
            "model": model,
            "grade": grade,
            **rates,
            **_counts(own),
            **_level(own, settings[BacktestSettings]),
        }


def placements(cases: pl.DataFrame, score: str) -> Placements:
    return Placements.of(*(cases[name].to_numpy() for name in (score, "defaulted", "year")))


def estimate(ranking: Placements, cases: pl.DataFrame) -> Estimate:
    return ranking.estimate(cases["firm"].to_numpy())


def defaulted_firms(cases: pl.DataFrame) -> int:
    return cases["firm"].filter(cases["defaulted"]).n_unique()


def _groups(cases: pl.DataFrame, *keys: str) -> Iterator[tuple[tuple, pl.DataFrame]]:
    return iter(cases.partition_by(keys, as_dict=True).items())


def _counts(cases: pl.DataFrame) -> Row:
    return {
        "firms": cases.height,
        "predicted_defaults": cases["cumulative_pd"].to_numpy().sum(),
        "realised_defaults": cases["defaulted"].sum(),
    }


def _scores(cases: pl.DataFrame, rules: BacktestSettings) -> Row:
    ratio = estimate(placements(cases, "cumulative_pd"), cases)
    lower, upper = np.clip(ratio.interval(rules.significance), -1, 1)
    return {
        "accuracy_ratio": ratio.value,
        "accuracy_ratio_lower": lower,
        "accuracy_ratio_upper": upper,
        "log_loss": log_loss(cases["cumulative_pd"].to_numpy(), cases["defaulted"].to_numpy()),
    }


def _cohorts(cases: pl.DataFrame) -> list[Cohort]:
    _, origin, firms = np.unique(cases["year"].to_numpy(), return_inverse=True, return_counts=True)
    pds, defaults = (np.bincount(origin, cases[name].to_numpy()) for name in ("cumulative_pd", "defaulted"))
    return [Cohort(int(n), pd / n, int(seen)) for n, pd, seen in zip(firms, pds, defaults, strict=True)]


def _level(cases: pl.DataFrame, rules: BacktestSettings) -> Row:
    whole = Cohort(cases.height, cases["cumulative_pd"].to_numpy().mean(), int(cases["defaulted"].sum()))
    test = level_test(_cohorts(cases), rules.correlation, rules.significance)
    return {"jeffreys_p_value": jeffreys_p_value(whole), **vars(test)}
