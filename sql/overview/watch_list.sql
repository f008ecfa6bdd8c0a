-- The names to look at, a row for each reason: a one-year PD of 2% or more, or one that doubled in a month to 0.1% or
-- more; a refined ruin probability of 5% or more; a bond priced for an annual default probability of 10% or more;
-- a step-up provision 1 per 100 or more from its model value; a downgrade within a month; a negative watch.
WITH moved AS MATERIALIZED (SELECT * FROM movers),
reasons AS (
    SELECT 'pd' AS family, 'high PD' AS reason, firm_id AS id, NULL AS bond_id, as_of, one_year_pd AS value
    FROM pd_implied_ratings
    WHERE one_year_pd >= 0.02 AND as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT family, 'PD doubled', id, NULL, as_of, value
    FROM moved
    WHERE family = 'pd' AND value >= 0.001 AND value >= 2 * previous_value
    UNION ALL
    SELECT 'ruin', 'high risk of ruin', firm_id, NULL, as_of, ruin_probability
    FROM latest_ruin
    WHERE method = 'refined' AND ruin_probability >= 0.05
    UNION ALL
    SELECT 'repayment', 'distressed price', issuer_id, bond_id, as_of, market_annual_default_probability
    FROM latest_repayment
    WHERE market_annual_default_probability >= 0.1
    UNION ALL
    SELECT 'step-up', CASE WHEN npv > 0 THEN 'cheap' ELSE 'dear' END || ' step-up', issuer_id, bond_id, as_of, npv
    FROM latest_step_up
    WHERE abs(npv) >= 1
    UNION ALL
    SELECT family, 'downgraded', id, NULL, as_of, max(change)
    FROM moved
    WHERE family = 'ratings' AND change > 0
    GROUP BY family, id, as_of
    UNION ALL
    SELECT DISTINCT 'ratings', 'negative watch', issuer_id, NULL, as_of, NULL
    FROM latest_ratings
    WHERE outlook = 'watch_negative' AND notch < 22
)
SELECT id, name, count(DISTINCT reason) OVER (PARTITION BY id) AS reasons, family, reason, bond_id, as_of, value
FROM reasons
LEFT JOIN known_names USING (id)
ORDER BY reasons DESC, id, family, reason, bond_id
