"""Warnings that the chosen PD model has not come true."""

import polars as pl

from assets.backtest.pd_tables import PD_BACKTEST, PD_BACKTEST_COMPARISONS, PD_BACKTEST_SUMMARY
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


LEVEL = Alert(PD_BACKTEST.name, "level", "The chosen model's PDs fit the defaults that followed.", _level)
BEATEN = Alert(PD_BACKTEST.name, "beaten", "No rival has clearly ranked defaults better.", _beaten)
