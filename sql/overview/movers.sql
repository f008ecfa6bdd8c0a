-- What changed in a month, name by name: each family's latest figure against the latest one that is at least a month
-- older. A rise is a rise in risk. mover_rank is 1 for a family's largest change, up or down.
WITH dates AS MATERIALIZED (SELECT * FROM latest_dates),
wanted AS MATERIALIZED (SELECT table_name, unnest([as_of, previous_as_of]) AS as_of FROM dates),
figures AS (
    SELECT 'pd' AS family, 'one_year_pd' AS measure, as_of, firm_id AS id, NULL AS bond_id, one_year_pd AS value
    FROM pd_implied_ratings
    WHERE as_of IN (SELECT as_of FROM wanted WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT 'step-up', 'theoretical_value', as_of, issuer_id, bond_id, theoretical_value
    FROM step_up_values
    WHERE as_of IN (SELECT as_of FROM wanted WHERE table_name = 'step_up_values')
    UNION ALL
    SELECT 'repayment', 'annual_default_probability', as_of, issuer_id, bond_id, annual_default_probability
    FROM market_repayment_probabilities
    WHERE as_of IN (SELECT as_of FROM wanted WHERE table_name = 'market_repayment_probabilities')
    UNION ALL
    SELECT 'ruin', 'ruin_probability', as_of, firm_id, NULL, ruin_probability
    FROM ruin_risk
    WHERE method = 'refined' AND as_of IN (SELECT as_of FROM wanted WHERE table_name = 'ruin_risk')
),
pairs AS (
    SELECT
        family,
        measure,
        id,
        bond_id,
        NULL::VARCHAR AS agency,
        min(as_of) AS previous_as_of,
        max(as_of) AS as_of,
        arg_min(value, as_of) AS previous_value,
        arg_max(value, as_of) AS value
    FROM figures
    GROUP BY family, measure, id, bond_id
    HAVING count(value) = 2
    UNION ALL
    SELECT 'ratings', 'notch', issuer_id, NULL, agency, (as_of - INTERVAL 1 MONTH)::DATE, as_of, previous_notch, notch
    FROM latest_ratings
)
SELECT
    family,
    row_number() OVER (PARTITION BY family ORDER BY abs(value - previous_value) DESC, id, bond_id, agency) AS mover_rank,
    id,
    name,
    bond_id,
    agency,
    measure,
    previous_as_of,
    as_of,
    previous_value,
    value,
    value - previous_value AS change
FROM pairs
LEFT JOIN known_names USING (id)
WHERE value <> previous_value
ORDER BY family, mover_rank
