-- The latest back-test of each PD model over all the firms that it scored, the model in use first.
SELECT * EXCLUDE (population)
FROM pd_backtest_summary
WHERE population = 'all'
    AND as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'pd_backtest')
ORDER BY horizon_months, NOT is_chosen, model DESC
