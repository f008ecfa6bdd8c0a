-- The latest ranking of firms by their one-year probability of ruin, under each method, the riskiest first.
-- 'vinso' is the paper's figure, and no forecast.
SELECT r.* REPLACE (n.name AS name)
FROM ruin_ranking AS r
LEFT JOIN companies AS n ON n.feed = 'firm_quarters' AND n.feed_id = r.firm_id
WHERE r.as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'ruin_risk')
ORDER BY r.method, r.risk_rank NULLS LAST, r.firm_id
