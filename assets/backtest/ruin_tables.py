"""What the back-test of the forecasts of earnings publishes."""

from assets.core.columns import count, figure, probability
from warehouse.table import AS_OF, STATUS, Column, Table

_HORIZON = Column("horizon_months", "integer", "The months of EBIT after the last report", unit="months")
_COVERAGE = (
    count("firms", "The forecasts whose outcome is known: one for each firm and origin"),
    count("firms_without_outcome", "The others, as a later quarter is not reported"),
    probability("share_below_1", "The share of outcomes below the 1% quantile"),
    probability("share_below_5", "The share below the 5% quantile"),
    probability("share_within_90", "The share between the 5% and 95% quantiles"),
    probability("share_above_99", "The share above the 99% quantile"),
    figure("predicted_ruins", "The sum of the probabilities of ruin by the horizon"),
    count("realised_ruins", "Firms whose reserves then, plus later EBIT less interest, fell below zero"),
    Column(
        "verdict",
        "text",
        "On the intervals, from share_below_1 and share_within_90",
        choices=("holds", "too_narrow", "too_wide", "too_few_outcomes"),
    ),
    STATUS.but(description="'ok', or 'few_outcomes' under 100, which cannot show a 1% tail"),
)

RUIN_BACKTEST = Table(
    "ruin_backtest",
    "Each March's forecasts of EBIT, as a run of that day publishes them, against what was then reported.",
    (AS_OF, Column("origin", "date", "The end of the March of the forecasts"), _HORIZON, *_COVERAGE),
    key=("as_of", "origin", "horizon_months"),
    partitioning="month",
)

RUIN_BACKTEST_SUMMARY = Table(
    "ruin_backtest_summary",
    "The back-test of the forecasts of EBIT, pooled over origins.",
    (AS_OF, _HORIZON, count("origins", "The Marches pooled"), *_COVERAGE),
    key=("as_of", "horizon_months"),
    partitioning="month",
)
