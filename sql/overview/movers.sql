-- What changed in a month, name by name: each family's latest figure against that of the month before, where both are
-- sound and the change is large enough to matter. A rise is a rise in risk. mover_rank is 1 for a family's largest
-- change, up or down. A family that has no result for the month before, or only stale ones, has no movers.
-- is_recalibrated marks a PD whose model was fitted anew in between, so that the firm itself need not have changed.
WITH limits AS MATERIALIZED (FROM overview_settings, last_day_run),
wanted AS MATERIALIZED (
    SELECT table_name, unnest([as_of, previous_as_of]) AS as_of
    FROM latest_dates, limits
    -- The week allows for holidays in daily results.
    WHERE previous_as_of >= as_of - INTERVAL 1 MONTH - INTERVAL 7 DAY AND as_of >= today - max_result_age_days
),
figures (family, measure, feed, feed_id, bond_id, as_of, value) AS (
    SELECT 'pd', 'one_year_pd', 'insurers', firm_id, NULL, as_of, nullif(one_year_pd, 0)
    FROM pd_implied_ratings
    WHERE status IN ('ok', 'carried_forward', 'extrapolated')
        AND as_of IN (SELECT as_of FROM wanted WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT 'step-up', 'theoretical_value', 'bonds', issuer_id, bond_id, as_of, theoretical_value
    FROM step_up_values
    WHERE as_of IN (SELECT as_of FROM wanted WHERE table_name = 'step_up_values')
    UNION ALL
    SELECT 'repayment', 'annual_default_probability', 'bonds', issuer_id, bond_id, as_of, annual_default_probability
    FROM market_repayment_probabilities
    WHERE status = 'ok' AND as_of IN (SELECT as_of FROM wanted WHERE table_name = 'market_repayment_probabilities')
    UNION ALL
    SELECT 'ruin', 'one_year_ruin_probability', 'firm_quarters', firm_id, NULL, as_of, one_year_ruin_probability
    FROM ruin_risk
    WHERE method = 'refined' AND status = 'ok' AND as_of IN (SELECT as_of FROM wanted WHERE table_name = 'ruin_risk')
),
pairs AS (
    SELECT
        family,
        measure,
        feed,
        feed_id,
        bond_id,
        NULL::VARCHAR AS agency,
        min(as_of) AS previous_as_of,
        max(as_of) AS as_of,
        arg_min(value, as_of) AS previous_value,
        arg_max(value, as_of) AS value
    FROM figures
    GROUP BY family, measure, feed, feed_id, bond_id
    HAVING count(value) = 2
    UNION ALL
    -- A switch of type is no move, so the earlier notch is taken on the type that serves today.
    SELECT 'ratings', 'notch', 'ratings', issuer_id, NULL, agency, month_ago, today, notch - moved, notch
    FROM (
        SELECT issuer_id, agency, month_ago, today, arg_max(notch, date) AS notch, sum(move)::BIGINT AS moved
        FROM rating_actions, limits
        WHERE date > month_ago
        GROUP BY issuer_id, agency, month_ago, today
        HAVING count(move) = count(*)
    )
),
named AS (
    SELECT pairs.*, coalesce(id, feed_id) AS id, name, coalesce(company_key, feed_id) AS company_key,
        value - previous_value AS change
    FROM pairs
    LEFT JOIN companies USING (feed, feed_id)
)
SELECT
    family,
    row_number() OVER (PARTITION BY family ORDER BY abs(change) DESC, id, bond_id, agency) AS mover_rank,
    id,
    name,
    bond_id,
    agency,
    measure,
    previous_as_of,
    as_of,
    previous_value,
    value,
    change,
    family = 'pd' AND (SELECT count(DISTINCT calibration_as_of) > 1 FROM pd_implied_ratings
        WHERE as_of IN (SELECT as_of FROM wanted WHERE table_name = 'pd_implied_ratings')) AS is_recalibrated,
    company_key,
    feed_id
FROM named, limits
WHERE change <> 0
    AND abs(change) >= CASE family
        WHEN 'ratings' THEN 1
        WHEN 'step-up' THEN min_value_change
        ELSE greatest(min_probability_change, min_relative_change * previous_value)
    END
    AND (family = 'ratings' OR company_key NOT IN (SELECT company_key FROM known_defaults WHERE status = 'in_default'))
ORDER BY family, mover_rank
