-- Firms from the riskiest to the safest by their one-year probability of ruin, at each month end and by each method.
-- 'vinso' is the paper's figure, and no forecast. Firms that could not be assessed have no rank.
SELECT
    r.as_of,
    r.method,
    CASE WHEN s.cumulative_ruin_probability IS NOT NULL THEN rank() OVER (
        PARTITION BY r.as_of, r.method
        ORDER BY s.cumulative_ruin_probability DESC NULLS LAST, r.ruin_probability DESC NULLS LAST, r.safety_index
    ) END AS risk_rank,
    r.firm_id,
    f.name,
    f."group",
    r.safety_index,
    1 - r.ruin_probability AS survival_probability,
    r.years_to_riskiest,
    r.ruin_probability,
    s.cumulative_ruin_probability AS one_year_ruin_probability,
    r.ever_ruin_probability,
    f.quarter_end,
    f.route,
    f.flags,
    r.status,
    CASE WHEN r.method = 'vinso' THEN 'the paper''s figure; no forecast'
        WHEN f.forecast_scale > 0 THEN 'forecast of earnings' ELSE 'no forecast' END AS basis
FROM ruin_risk AS r
JOIN ruin_firms AS f ON f.as_of = r.as_of AND f.firm_id = r.firm_id
JOIN ruin_survival AS s
    ON s.as_of = r.as_of AND s.firm_id = r.firm_id AND s.method = r.method AND s.horizon_months = 12
ORDER BY r.as_of, r.method, risk_rank NULLS LAST, r.firm_id
