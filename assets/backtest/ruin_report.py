"""The report's blocks on the forecasts of earnings."""

from assets.report.blocks import Listing

COVERAGE = Listing(
    "Forecasts of earnings behind the risk of ruin",
    "ruin_backtest",
    """
    SELECT coalesce(year(origin)::TEXT, 'All years') AS "March of", horizon_months AS "Horizon (months)",
        verdict AS "Intervals", status AS caution, firms AS "Outcomes",
        100 * share_below_1 AS "Below the 1% quantile (%)",
        100 * share_within_90 AS "Within the 90% interval (%)", predicted_ruins AS "Ruins predicted",
        realised_ruins AS "Ruins realised", firms_without_outcome AS "Without an outcome"
    FROM (FROM ruin_backtest_summary UNION ALL BY NAME FROM ruin_backtest)
    WHERE as_of = $as_of ORDER BY origin IS NOT NULL, horizon_months, origin
    """,
    note="Firms share their bad years, so judge by all years together. A firm that stopped reporting has no "
    "outcome, which flatters the lower tail.",
    empty="No forecast of earnings is a year old yet.",
    codes=("Intervals",),
)
