-- The names to look at, a row for each reason, new defaults first; the limits are the [overview] settings. A name in
-- default has no other reason. Where the figure behind a reason is stale or rests on too little, the name stays listed,
-- value is null and status says why. evidence_date is that of the event, the price or the statement. exposure is what
-- the name owes in all portfolios, the same on each of its rows, and null if none holds it.
WITH limits AS MATERIALIZED (
    SELECT *, (SELECT notch FROM rating_scale WHERE rating = low_rating AND NOT is_am_best) AS low_notch,
        today - to_months(event_months) AS events_from
    FROM overview_settings, last_day_run
),
dates AS MATERIALIZED (FROM latest_dates),
defaults AS MATERIALIZED (FROM known_defaults),
actions AS MATERIALIZED (FROM rating_actions),
rated AS MATERIALIZED (FROM latest_ratings),
withdrawals AS (
    SELECT gone.issuer_id, gone.agency, gone.date, gone.notch_before, arg_max(other.rating, other.date) AS last_rating,
        sum(other.move) FILTER (other.date > gone.date - to_months(event_months)) AS fall
    FROM limits, actions AS gone
    JOIN actions AS other ON other.issuer_id = gone.issuer_id AND other.agency = gone.agency AND other.notch > 0
    WHERE gone.notch = 0 AND gone.notch_before BETWEEN 1 AND 21 AND gone.date > events_from
    GROUP BY gone.issuer_id, gone.agency, gone.date, gone.notch_before
    HAVING max(other.date) < gone.date
),
by_agency (reason, issuer_id, date, value, detail, is_stale) AS (
    SELECT CASE WHEN notch = 22 THEN 'in default' ELSE 'low rating' END, issuer_id, rating_date, NULL,
        agency || ' ' || rating, is_stale
    FROM rated, limits
    WHERE notch >= low_notch
    UNION ALL
    SELECT 'negative watch', issuer_id, rating_date, NULL, agency || ' ' || rating, is_stale
    FROM rated
    WHERE outlook = 'watch_negative' AND notch < 22
    UNION ALL
    SELECT 'downgraded', issuer_id, max(date) FILTER (move > 0), sum(move), agency || ' ' || arg_max(rating, date), false
    FROM actions, limits
    WHERE date > month_ago AND notch < 22
    GROUP BY issuer_id, agency
    HAVING sum(move) > 0 AND arg_max(notch, date) > 0
    UNION ALL
    SELECT CASE WHEN fall > 0 THEN 'withdrawn after a downgrade' ELSE 'withdrawn at a low rating' END, issuer_id, date,
        CASE WHEN fall > 0 THEN fall END, agency || ' ' || last_rating, false
    FROM withdrawals, limits
    WHERE fall > 0 OR notch_before >= low_notch
),
signals (family, reason, feed, feed_id, bond_id, as_of, evidence_date, value, detail, status) AS (
    SELECT 'pd', 'high PD', 'insurers', firm_id, NULL, as_of, least(make_date(fiscal_year, 12, 31), as_of), one_year_pd,
        NULL, status
    FROM pd_implied_ratings, limits
    WHERE one_year_pd >= high_pd AND as_of = (SELECT as_of FROM dates WHERE table_name = 'pd_implied_ratings')
    UNION ALL
    SELECT 'pd', 'PD doubled', 'insurers', firm_id, NULL, p.as_of, least(make_date(p.fiscal_year, 12, 31), p.as_of),
        p.one_year_pd, CASE WHEN m.is_recalibrated THEN 'model fitted anew' END, p.status
    FROM limits, movers AS m
    JOIN pd_implied_ratings AS p ON p.as_of = m.as_of AND p.firm_id = m.feed_id
    WHERE m.family = 'pd' AND m.value >= doubled_pd AND m.value >= 2 * m.previous_value
    UNION ALL
    SELECT 'ruin',
        CASE status WHEN 'ruined_now' THEN 'negative reserves' WHEN 'certain_ruin' THEN 'reserves expected to shrink'
            ELSE 'high risk of ruin' END,
        'firm_quarters', firm_id, NULL, as_of, quarter_end, one_year_ruin_probability,
        CASE WHEN status = 'ok' THEN 'within a year of its last report' END, status
    FROM ruin_ranking, limits
    WHERE method = 'refined' AND one_year_ruin_probability >= high_ruin_probability
        AND as_of = (SELECT as_of FROM dates WHERE table_name = 'ruin_risk')
    UNION ALL
    SELECT 'repayment', 'distressed price', 'bonds', issuer_id, bond_id, as_of, price_date, annual_default_probability,
        NULL, status
    FROM market_repayment_probabilities, limits
    WHERE annual_default_probability >= distressed_pd
        AND as_of = (SELECT as_of FROM dates WHERE table_name = 'repayment_probabilities')
    UNION ALL
    SELECT 'mortality', 'distressed exchange', 'bonds', issuer_id, bond_id, today, max(date), NULL, NULL, 'ok'
    FROM limits, bond_events JOIN bonds USING (bond_id)
    WHERE event = 'distressed_exchange' AND NOT distressed_exchanges_as_defaults AND date > events_from AND date <= today
    GROUP BY issuer_id, bond_id, today
    UNION ALL
    SELECT 'step-up', CASE WHEN npv > 0 THEN 'cheap' ELSE 'dear' END || ' step-up', 'bonds', issuer_id, bond_id,
        as_of, as_of, npv, NULL, status
    FROM step_up_values, limits
    WHERE abs(npv) >= step_up_npv AND as_of = (SELECT as_of FROM dates WHERE table_name = 'step_up_values')
    UNION ALL
    SELECT 'ratings', reason, 'ratings', issuer_id, NULL, today, max(date), max(value),
        string_agg(detail, ', ' ORDER BY detail), CASE WHEN bool_and(is_stale) THEN 'stale' ELSE 'ok' END
    FROM by_agency, limits
    GROUP BY reason, issuer_id, today
),
named AS (
    SELECT signals.* REPLACE (CASE WHEN as_of < today - max_result_age_days THEN 'stale' ELSE status END AS status),
        coalesce(id, feed_id) AS id, name, coalesce(company_key, feed_id) AS company_key
    FROM signals
    CROSS JOIN limits
    LEFT JOIN companies USING (feed, feed_id)
),
listed AS (
    SELECT id, name, family, reason, bond_id, as_of,
        CASE WHEN status IN ('ok', 'carried_forward', 'extrapolated') THEN value END AS value,
        detail, evidence_date, status, company_key, feed_id
    FROM named
    WHERE (reason = 'in default') = (company_key IN (SELECT company_key FROM defaults WHERE status = 'in_default'))
        AND (reason <> 'in default'
            OR company_key NOT IN (SELECT company_key FROM defaults, limits WHERE date > events_from))
    UNION ALL
    SELECT id, name, arg_min(family, (date, family)), 'defaulted', CASE WHEN count(bond_id) = 1 THEN min(bond_id) END,
        today, NULL, string_agg(DISTINCT detail, ', ' ORDER BY detail), min(date), min(status), company_key,
        arg_min(feed_id, (date, family))
    FROM defaults, limits
    WHERE date > events_from
    GROUP BY company_key, id, name, today
)
SELECT id, name, count(DISTINCT reason) OVER (PARTITION BY company_key) AS reasons, listed.* EXCLUDE (id, name),
    exposure, lifetime_expected_loss, held_in
FROM listed
LEFT JOIN (SELECT company_key, exposure, lifetime_expected_loss, held_in FROM exposure_by_company) USING (company_key)
ORDER BY max(evidence_date) FILTER (reason = 'defaulted') OVER (PARTITION BY company_key) DESC NULLS LAST,
    reason = 'in default', reasons DESC, id, company_key, reason <> 'defaulted', family, reason, bond_id
