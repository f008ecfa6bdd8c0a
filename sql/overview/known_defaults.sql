-- Every default up to the last day run, from ratings, bond events and insurer events, the newest first. Its status is
-- in_default until the company has recovered: an agency lifts its default grade or, over 90 days later, the company is
-- rated B- or better or issues a bond. A default grade that still stands yields only to the second kind of sign.
WITH actions AS MATERIALIZED (FROM rating_actions),
company AS MATERIALIZED (FROM companies),
living AS (
    SELECT *, lag(notch) OVER history AS last_grade,
        min(notch) OVER (history ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) = 22 AS still_stands
    FROM actions
    WHERE notch > 0
    WINDOW history AS (PARTITION BY issuer_id, agency ORDER BY date)
),
defaults (family, feed, feed_id, bond_id, date, detail, still_stands) AS (
    SELECT 'ratings', 'ratings', issuer_id, NULL, date, agency || ' ' || rating, still_stands
    FROM living
    WHERE notch = 22 AND last_grade IS DISTINCT FROM 22
    UNION ALL
    SELECT 'mortality', 'bonds', issuer_id, bond_id, min(date), bond_id, false
    FROM bond_events
    JOIN bonds USING (bond_id)
    WHERE event = 'default'
        OR (event = 'distressed_exchange' AND (SELECT distressed_exchanges_as_defaults FROM overview_settings))
    GROUP BY issuer_id, bond_id
    UNION ALL
    -- The models date a liquidation from its rehabilitation, but it is news on its own day.
    SELECT 'pd', 'insurers', x.firm_id, NULL, coalesce(min(e.event_date), x.exit_date), x.event_type, false
    FROM insurer_exits AS x
    LEFT JOIN insurer_events AS e ON e.firm_id = x.firm_id AND e.event_type = x.event_type AND e.event_date >= x.exit_date
    WHERE x.outcome = 'default'
    GROUP BY x.firm_id, x.event_type, x.exit_date
),
signs (feed, feed_id, lifted_on, sound_on) AS (
    SELECT 'ratings', issuer_id, max(date) FILTER (last_grade = 22 AND notch < 22), max(date) FILTER (notch <= 16)
    FROM living
    GROUP BY issuer_id
    UNION ALL
    SELECT 'bonds', issuer_id, NULL, max(issue_date)
    FROM bonds
    WHERE issue_date <= (SELECT today FROM last_day_run)
    GROUP BY issuer_id
),
recoveries AS (
    SELECT company_key, max(lifted_on) AS lifted_on, max(sound_on) AS sound_on
    FROM signs
    JOIN company USING (feed, feed_id)
    GROUP BY company_key
)
SELECT
    coalesce(id, feed_id) AS id,
    name,
    date,
    family,
    bond_id,
    detail,
    CASE WHEN sound_on > date + 90 OR (lifted_on > date AND NOT still_stands) THEN 'recovered' ELSE 'in_default' END
        AS status,
    coalesce(company.company_key, feed_id) AS company_key,
    feed_id
FROM defaults
LEFT JOIN company USING (feed, feed_id)
LEFT JOIN recoveries ON recoveries.company_key = company.company_key
WHERE date <= (SELECT today FROM last_day_run)
ORDER BY date DESC, id, family, detail
