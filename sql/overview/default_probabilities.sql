-- Every model's latest one-year default probability for each company, labelled real-world or market-implied, with what
-- it measures and the date of its evidence. Where a name has several bonds, currencies or agencies, it is the plain mean
-- of the sound figures, and figures says over how many. Where there is none, the PD is null and status says why.
WITH dates AS MATERIALIZED (FROM latest_dates),
limits AS MATERIALIZED (FROM overview_settings, last_day_run),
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
lives AS MATERIALIZED (
    SELECT bond_id, issuer_id, issue_date, least(maturity_date, ended.date, DATE '9999-12-31') AS end_date, scale.letter
    FROM bonds
    LEFT JOIN ended USING (bond_id)
    LEFT JOIN rating_scale AS scale ON scale.rating = bonds.original_rating AND NOT scale.is_am_best
),
figures (feed, feed_id, model, as_of, evidence_date, pd, status) AS (
    SELECT 'insurers', firm_id, 'insurer_pd', as_of, least(make_date(fiscal_year, 12, 31), as_of), one_year_pd, status
    FROM pd_implied_ratings
    WHERE as_of = (SELECT as_of FROM dates WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT 'firm_quarters', firm_id, 'ruin_' || method, as_of, quarter_end, one_year_ruin_probability, status
    FROM ruin_ranking
    WHERE as_of = (SELECT as_of FROM dates WHERE table_name = 'ruin_risk')
    UNION ALL
    SELECT 'ratings', issuer_id, 'rating_migration', estimated.as_of, observed_until, one_year_pd, status
    FROM latest_ratings, dates AS estimated
    WHERE estimated.table_name = 'rating_migration'
    UNION ALL
    -- The marginal mortality of each live bond's original rating, in the year of life that it has reached.
    SELECT 'bonds', b.issuer_id, 'mortality', m.as_of, coalesce(m.observed_until, m.as_of), m.marginal_rate,
        CASE
            WHEN m.observed_until < m.as_of - to_months(max_evidence_age_months) THEN 'stale'
            WHEN m.marginal_rate = 0 THEN 'none_observed'
            WHEN m.marginal_rate IS NULL OR m.effective_issuers < min_issuers
                OR m.marginal_rate_upper > max_interval_ratio * m.marginal_rate THEN 'too_little_data'
            ELSE 'ok'
        END
    FROM limits, mortality_rates AS m
    JOIN lives AS b ON b.letter = m.original_rating AND b.issue_date <= m.as_of AND m.as_of < b.end_date
    WHERE m.basis = 'par' AND m.year = date_sub('year', b.issue_date, m.as_of) + 1
        AND m.as_of = (SELECT as_of FROM dates WHERE table_name = 'mortality_rates')
    UNION ALL
    SELECT 'bonds', issuer_id, 'step_up', as_of, as_of, cumulative_pd, 'ok'
    FROM step_up_default_curves
    WHERE horizon_years = 1 AND as_of = (SELECT as_of FROM dates WHERE table_name = 'step_up_values')
    UNION ALL
    SELECT 'bonds', issuer_id, 'repayment', as_of, price_date, annual_default_probability, status
    FROM market_repayment_probabilities
    WHERE status <> 'redeemed' AND as_of = (SELECT as_of FROM dates WHERE table_name = 'repayment_probabilities')
    UNION ALL
    SELECT 'bonds', r.issuer_id, 'repayment_at_issue', r.as_of, b.issue_date, r.annual_default_probability,
        CASE WHEN b.issue_date < r.as_of - to_months(max_evidence_age_months) THEN 'stale' ELSE r.status END
    FROM limits, repayment_probabilities AS r
    JOIN lives AS b ON b.bond_id = r.bond_id AND r.as_of < b.end_date
    WHERE r.as_of = (SELECT as_of FROM dates WHERE table_name = 'repayment_probabilities')
),
judged AS (
    SELECT
        coalesce(id, feed_id) AS id,
        name,
        coalesce(company.company_key, feed_id) AS company_key,
        model,
        CASE WHEN model IN ('step_up', 'repayment', 'repayment_at_issue') THEN 'market-implied' ELSE 'real-world' END
            AS probability_kind,
        as_of,
        evidence_date,
        pd,
        CASE
            WHEN failed.company_key IS NOT NULL THEN 'defaulted'
            WHEN as_of < today - max_result_age_days THEN 'stale'
            WHEN figures.status NOT IN ('ok', 'carried_forward', 'extrapolated') THEN figures.status
            WHEN pd IS NULL THEN 'no_figure'
            WHEN pd > 1e-12 THEN figures.status
            WHEN probability_kind = 'market-implied' THEN 'no_spread'
            WHEN model LIKE 'ruin%' THEN 'rounds_to_zero'
            ELSE 'none_observed'
        END AS verdict,
        verdict IN ('ok', 'carried_forward', 'extrapolated') AS is_sound
    FROM figures
    CROSS JOIN limits
    LEFT JOIN companies AS company USING (feed, feed_id)
    LEFT JOIN (SELECT DISTINCT company_key FROM known_defaults WHERE status = 'in_default') AS failed
        ON failed.company_key = company.company_key
)
SELECT
    id,
    name,
    model,
    probability_kind,
    as_of,
    avg(pd) FILTER (is_sound) AS one_year_pd,
    count(*) FILTER (is_sound) AS figures,
    count(*) FILTER (NOT is_sound) AS figures_left_out,
    CASE
        WHEN model = 'ruin_vinso' THEN 'ruin within a year, as the paper has it; no forecast'
        WHEN model LIKE 'ruin%' THEN 'ruin within a year'
        WHEN model LIKE 'repayment%' THEN 'default a year, over the life of the bond'
        ELSE 'default within a year'
    END AS measure,
    coalesce(min(evidence_date) FILTER (is_sound), max(evidence_date)) AS evidence_date,
    coalesce(min(verdict) FILTER (is_sound), arg_max(verdict, (evidence_date, verdict))) AS status,
    company_key
FROM judged
GROUP BY company_key, id, name, model, probability_kind, as_of
ORDER BY id, company_key, probability_kind DESC, model
