-- Firms from the riskiest to the safest at each month end and by each method, laid out like Vinso's Tables 1 and 2.
-- Firms that could not be assessed have no rank.
SELECT
    r.as_of,
    r.method,
    CASE WHEN r.ruin_probability IS NOT NULL THEN rank() OVER (
        PARTITION BY r.as_of, r.method
        ORDER BY r.ruin_probability DESC NULLS LAST, r.safety_index, s.cumulative_ruin_probability DESC NULLS LAST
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
    r.status
FROM ruin_risk AS r
JOIN ruin_firms AS f ON f.as_of = r.as_of AND f.firm_id = r.firm_id
JOIN ruin_survival AS s
    ON s.as_of = r.as_of AND s.firm_id = r.firm_id AND s.method = r.method AND s.horizon_months = 12
ORDER BY r.as_of, r.method, risk_rank NULLS LAST, r.firm_id
