-- Lando and Mortensen's Table 4: the mean and standard deviation of each provision's daily theoretical value,
-- market value and NPV, per 100 of face value, by year and over the whole sample (period 'all').
SELECT
    coalesce(CAST(year AS VARCHAR), 'all') AS period,
    issuer_id,
    bond_id,
    count(*) AS days,
    avg(theoretical_value) AS mean_theoretical_value,
    stddev_samp(theoretical_value) AS sd_theoretical_value,
    avg(market_value) AS mean_market_value,
    stddev_samp(market_value) AS sd_market_value,
    avg(npv) AS mean_npv,
    stddev_samp(npv) AS sd_npv
FROM (SELECT *, year(as_of) AS year FROM step_up_values WHERE status = 'ok')
GROUP BY issuer_id, bond_id, ROLLUP (year)
ORDER BY year NULLS LAST, issuer_id, bond_id
