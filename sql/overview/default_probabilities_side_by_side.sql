-- The latest one-year default probabilities of each name that two or more families cover, a column for each model,
-- named real_world or market_implied. default_probabilities has the same figures as rows, with their dates.
SELECT
    id,
    name,
    count(DISTINCT split_part(model, '_', 1)) AS families,
    max(one_year_pd) FILTER (WHERE model = 'insurer_pd') AS insurer_real_world_pd,
    max(one_year_pd) FILTER (WHERE model = 'ruin_refined') AS ruin_refined_real_world_pd,
    max(one_year_pd) FILTER (WHERE model = 'ruin_vinso') AS ruin_vinso_real_world_pd,
    max(one_year_pd) FILTER (WHERE model = 'rating_migration') AS rating_real_world_pd,
    max(one_year_pd) FILTER (WHERE model = 'mortality') AS mortality_real_world_pd,
    max(one_year_pd) FILTER (WHERE model = 'step_up') AS step_up_market_implied_pd,
    max(one_year_pd) FILTER (WHERE model = 'repayment') AS repayment_market_implied_pd,
    max(one_year_pd) FILTER (WHERE model = 'repayment_at_issue') AS repayment_at_issue_market_implied_pd
FROM default_probabilities
GROUP BY id, name
HAVING families > 1
ORDER BY families DESC, id
