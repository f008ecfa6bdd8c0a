"""Warnings that forecasts have not come true."""

import polars as pl

from assets.backtest.pd_tables import PD_BACKTEST, PD_BACKTEST_COMPARISONS, PD_BACKTEST_SUMMARY
from assets.backtest.ruin_tables import RUIN_BACKTEST, RUIN_BACKTEST_SUMMARY
from assets.core.alerts import Alert, AlertContext, listed


def _level(context: AlertContext) -> str | None:
    summary = context.after.read(PD_BACKTEST_SUMMARY, context.days[-1:])
    failed = summary.filter("is_chosen", pl.col("verdict").is_in(["too_low", "too_high"]), population="all")
    return listed(
        [
            f"the {row['model']} model's {row['horizon_months']}-month PDs have been "
            f"{row['verdict'].replace('_', ' ')}: it expected {row['tested_predicted_defaults']:,.1f} "
            f"defaults, and there were {row['tested_realised_defaults']:,}"
            for row in failed.to_dicts()
        ]
    )


def _beaten(context: AlertContext) -> str | None:
    compared = context.after.read(PD_BACKTEST_COMPARISONS, context.days[-1:])
    return listed(
        [
            f"{row['rival']} has ranked defaults within {row['horizon_months']} months better than "
            f"{row['model']}: an accuracy ratio of {row['rival_accuracy_ratio']:.2f} against "
            f"{row['accuracy_ratio']:.2f}"
            for row in compared.filter(verdict="worse").to_dicts()
        ]
    )


def _coverage(context: AlertContext) -> str | None:
    summary = context.after.read(RUIN_BACKTEST_SUMMARY, context.days[-1:])
    failed = summary.filter(pl.col("verdict").is_in(["too_narrow", "too_wide"]), horizon_months=12)
    return listed(
        [
            f"the forecasts of next year's earnings have been {row['verdict'].replace('_', ' ')}: of "
            f"{row['firms']:,} outcomes, {row['share_below_1']:.1%} fell below the 1% quantile and "
            f"{row['share_within_90']:.1%} within the 90% interval; "
            "the refined ruin probabilities rest on them (see ruin.forecast_scale_factor)"
            for row in failed.to_dicts()
        ]
    )


LEVEL = Alert(PD_BACKTEST.name, "level", "The chosen model's PDs fit the defaults that followed.", _level)
BEATEN = Alert(PD_BACKTEST.name, "beaten", "No rival has clearly ranked defaults better.", _beaten)
COVERAGE = Alert(RUIN_BACKTEST.name, "coverage", "The forecasts of earnings have held.", _coverage)
