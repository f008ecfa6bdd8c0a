-- Lando and Mortensen's Table 2: the mean and standard deviation of each provision's daily model-free market
-- value, per 100 of face value, over the whole sample (period 'all') and by year.
SELECT
    issuer_id,
    bond_id,
    coalesce(CAST(year AS VARCHAR), 'all') AS period,
    count(*) AS days,
    avg(model_free_market_value) AS mean_market_value,
    stddev_samp(model_free_market_value) AS sd_market_value
FROM (SELECT *, year(as_of) AS year FROM step_up_values WHERE model_free_market_value IS NOT NULL)
GROUP BY issuer_id, bond_id, ROLLUP (year)
ORDER BY issuer_id, bond_id, year NULLS FIRST
