-- Every model's latest one-year default probability for each id, labelled real-world or market-implied. Where a name
-- has several bonds, currencies or agencies, it is their plain mean, and figures says over how many. Ruin is running
-- out of reserves, which need not be default. Market-implied figures hold a risk premium.
WITH dates AS MATERIALIZED (SELECT * FROM latest_dates),
ended AS (
    -- The day on which each bond defaulted, or the last of its par was repaid.
    SELECT bond_id, min(date) AS date
    FROM (
        SELECT e.*, sum(e.amount) OVER (PARTITION BY bond_id ORDER BY e.date) >= b.amount AS is_repaid
        FROM bond_events AS e
        JOIN bonds AS b USING (bond_id)
    )
    WHERE event = 'default' OR amount IS NULL OR is_repaid
    GROUP BY bond_id
),
lives AS (
    SELECT bond_id, issuer_id, issue_date, least(maturity_date, ended.date) AS end_date, scale.letter
    FROM bonds
    LEFT JOIN ended USING (bond_id)
    LEFT JOIN rating_scale AS scale ON scale.rating = bonds.original_rating AND NOT scale.is_am_best
),
figures (id, model, probability_kind, as_of, pd) AS (
    SELECT firm_id, 'insurer_pd', 'real-world', as_of, one_year_pd
    FROM pd_implied_ratings
    WHERE as_of = (SELECT as_of FROM dates WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT firm_id, 'ruin_' || method, 'real-world', as_of, one_year_ruin_probability
    FROM latest_ruin
    UNION ALL
    SELECT issuer_id, 'rating_migration', 'real-world', estimate_as_of, one_year_pd
    FROM latest_ratings
    UNION ALL
    -- The marginal mortality of each live bond's original rating, in the year of life that it has reached.
    SELECT b.issuer_id, 'mortality', 'real-world', m.as_of, m.marginal_rate
    FROM latest_mortality AS m
    JOIN lives AS b ON b.letter = m.original_rating AND b.issue_date <= m.as_of AND m.as_of < b.end_date
    WHERE m.basis = 'par' AND m.year = date_sub('year', b.issue_date, m.as_of) + 1
    UNION ALL
    SELECT issuer_id, 'step_up', 'market-implied', as_of, cumulative_pd
    FROM step_up_default_curves
    WHERE horizon_years = 1 AND as_of = (SELECT as_of FROM dates WHERE table_name = 'step_up_values')
    UNION ALL
    SELECT issuer_id, 'repayment', 'market-implied', as_of, market_annual_default_probability
    FROM latest_repayment
    UNION ALL
    SELECT r.issuer_id, 'repayment_at_issue', 'market-implied', r.as_of, r.issue_annual_default_probability
    FROM latest_repayment AS r
    JOIN lives AS b ON b.bond_id = r.bond_id AND r.as_of < b.end_date
)
SELECT id, name, model, probability_kind, as_of, avg(pd) AS one_year_pd, count(*) AS figures
FROM figures
LEFT JOIN known_names USING (id)
WHERE pd IS NOT NULL
GROUP BY id, name, model, probability_kind, as_of
ORDER BY id, probability_kind DESC, model
