-- Each issuer's rating in force on the last day run, the one a month earlier, and the real-world one-year default
-- probability that the duration method estimates for its letter grade. Withdrawn ratings are left out.
WITH today AS (
    SELECT max(as_of) AS as_of FROM (SELECT as_of FROM partitions UNION ALL SELECT last_day FROM runs)
),
actions AS (
    SELECT today.as_of, ratings.*, scale.notch, scale.letter, date <= as_of - INTERVAL 1 MONTH AS is_earlier
    FROM ratings
    JOIN today ON ratings.date <= today.as_of
    JOIN rating_scale AS scale ON scale.rating = ratings.rating AND scale.is_am_best = (ratings.agency = 'am_best')
),
in_force AS (
    SELECT
        *,
        arg_max(rating, date) FILTER (WHERE is_earlier) OVER issuer AS previous_rating,
        arg_max(notch, date) FILTER (WHERE is_earlier) OVER issuer AS previous_notch
    FROM actions
    WINDOW issuer AS (PARTITION BY issuer_id, agency)
    QUALIFY date = max(date) OVER issuer
),
estimates AS (
    SELECT *
    FROM rating_migration
    WHERE method = 'duration' AND scale = 'letter' AND to_rating = 'D'
        AND as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'rating_migration')
)
SELECT
    r.as_of,
    r.issuer_id,
    n.name,
    r.agency,
    r.date AS rating_date,
    r.rating,
    r.notch,
    r.outlook,
    r.previous_rating,
    nullif(r.previous_notch, 0) AS previous_notch,
    e.probability AS one_year_pd,
    e.as_of AS estimate_as_of,
    e.is_sparse
FROM in_force AS r
LEFT JOIN known_names AS n ON n.id = r.issuer_id
LEFT JOIN estimates AS e ON e.agency = r.agency AND e.from_rating = r.letter
WHERE r.notch > 0
ORDER BY r.issuer_id, r.agency
