-- Each live insurer's latest real-world default probabilities and implied rating, the riskiest first.
-- The status is the worst of all the horizons shown; one_year_status is that of the one-year PD and the rating.
WITH horizons AS (
    SELECT
        as_of,
        firm_id,
        max(cumulative_pd) FILTER (WHERE horizon_months = 1) AS one_month_pd,
        max(cumulative_pd) FILTER (WHERE horizon_months = 12) AS one_year_pd,
        max(cumulative_pd) FILTER (WHERE horizon_months = 60) AS five_year_pd,
        max(cumulative_pd) FILTER (WHERE horizon_months = 120) AS ten_year_pd,
        arg_max(status, horizon_months) AS status
    FROM pd_term_structure
    WHERE horizon_months IN (1, 12, 60, 120)
        AND as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'pd_term_structure')
    GROUP BY as_of, firm_id
)
SELECT
    h.as_of,
    h.firm_id,
    n.name,
    i.country,
    h.one_month_pd,
    h.one_year_pd,
    h.five_year_pd,
    h.ten_year_pd,
    r.implied_rating,
    r.fiscal_year,
    r.is_imputed,
    r.calibration_as_of,
    h.status,
    r.status AS one_year_status,
    r.sample_defaults
FROM horizons AS h
JOIN pd_implied_ratings AS r ON r.as_of = h.as_of AND r.firm_id = h.firm_id
LEFT JOIN insurers AS i ON i.firm_id = h.firm_id
LEFT JOIN companies AS n ON n.feed = 'insurers' AND n.feed_id = h.firm_id
ORDER BY h.one_year_pd DESC NULLS LAST, h.firm_id
