-- The ratings feed up to the last day run, with each action's notch and move. A move is in notches down, into default
-- too; it is 0 for a switch of type, and null for a first rating, a withdrawal, and a rating after one or after default.
SELECT
    issuer_id,
    agency,
    date,
    ratings.rating,
    outlook,
    notch,
    letter,
    credit_quality_step,
    lag(notch) OVER history AS notch_before,
    CASE
        WHEN notch = 0 OR coalesce(notch_before, 0) IN (0, 22) THEN NULL
        WHEN is_type_switch AND notch < 22 THEN 0
        ELSE notch - notch_before
    END AS move,
    lead(date) OVER history AS next_date
FROM ratings
JOIN rating_scale AS scale ON scale.rating = ratings.rating AND scale.is_am_best = (ratings.agency = 'am_best')
WHERE date <= (SELECT today FROM last_day_run)
WINDOW history AS (PARTITION BY issuer_id, agency ORDER BY date)
