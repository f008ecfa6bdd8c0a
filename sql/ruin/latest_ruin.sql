-- The latest ranking of firms by their real-world risk of ruin, under each method, the riskiest first.
SELECT r.* REPLACE (n.name AS name)
FROM ruin_ranking AS r
LEFT JOIN known_names AS n ON n.id = r.firm_id
WHERE r.as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'ruin_risk')
ORDER BY r.method, r.risk_rank NULLS LAST, r.firm_id
