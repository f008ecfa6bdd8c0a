-- Each issuer's rating in force on the last day run, the one a month earlier, and the real-world one-year default
-- probability that the duration method estimates for its letter grade. That is null, and status says why, for a name in
-- default and for an estimate that is stale or rests on too little. Withdrawn ratings and lapsed outlooks are left out.
WITH in_force AS (
    SELECT
        actions.*,
        today,
        arg_max(rating, date) FILTER (date <= month_ago) OVER issuer AS previous_rating,
        arg_max(notch, date) FILTER (date <= month_ago) OVER issuer AS previous_notch
    FROM rating_actions AS actions, last_day_run
    WINDOW issuer AS (PARTITION BY issuer_id, agency)
    QUALIFY next_date IS NULL AND notch > 0
),
estimates AS (
    SELECT *, sum(transitions) OVER (PARTITION BY agency) AS defaults
    FROM rating_migration
    WHERE method = 'duration' AND scale = 'letter' AND to_rating = 'D'
        AND as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'rating_migration')
),
judged AS (
    SELECT
        r.*,
        n.name,
        e.probability,
        e.as_of AS estimate_as_of,
        e.is_sparse,
        coalesce(e.observed_until, e.as_of) AS observed_until,
        coalesce(max(e.observed_until < e.as_of - to_months(max_evidence_age_months)) OVER (PARTITION BY r.agency), false)
            AS is_stale,
        CASE
            WHEN r.notch = 22 OR n.company_key IN (SELECT company_key FROM known_defaults WHERE status = 'in_default')
                THEN 'defaulted'
            WHEN e.as_of IS NULL THEN 'not_estimated'
            WHEN e.observed_until < e.as_of - to_months(max_evidence_age_months) OR e.as_of < today - max_result_age_days
                THEN 'stale'
            WHEN e.probability IS NULL THEN 'too_little_data'
            WHEN e.defaults = 0 OR e.probability < 1e-12 THEN 'none_observed'
            WHEN e.is_sparse OR e.probability_upper > max_interval_ratio * e.probability THEN 'too_little_data'
            ELSE 'ok'
        END AS status
    FROM in_force AS r
    CROSS JOIN overview_settings
    LEFT JOIN companies AS n ON n.feed = 'ratings' AND n.feed_id = r.issuer_id
    LEFT JOIN estimates AS e ON e.agency = r.agency AND e.from_rating = r.letter
)
SELECT
    today AS as_of,
    issuer_id,
    name,
    agency,
    date AS rating_date,
    rating,
    notch,
    CASE
        WHEN outlook LIKE 'watch%' AND today < date + to_months(watch_lapse_months) THEN outlook
        WHEN outlook NOT LIKE 'watch%' AND today < date + to_months(outlook_lapse_months) THEN outlook
    END AS outlook,
    previous_rating,
    nullif(previous_notch, 0) AS previous_notch,
    CASE WHEN status = 'ok' THEN probability END AS one_year_pd,
    estimate_as_of,
    is_sparse,
    credit_quality_step,
    observed_until,
    is_stale,
    status
FROM judged, overview_settings
ORDER BY issuer_id, agency
