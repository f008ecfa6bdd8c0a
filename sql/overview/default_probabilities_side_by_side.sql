-- The sound one-year default probabilities of each name that two or more families cover in the same month, a column for
-- each model. Only like figures make a range: the real-world one leaves out ruin, and the market-implied one the yields
-- at issue. dates_and_statuses has every model's, also of those that give no figure.
-- ruin_vinso_real_world_pd is the paper's figure, and no forecast.
WITH figures AS (
    SELECT
        *,
        as_of >= max(as_of) FILTER (one_year_pd IS NOT NULL) OVER (PARTITION BY company_key) - 30 AS is_current,
        CASE WHEN is_current THEN one_year_pd END AS pd,
        probability_kind = 'real-world' AND measure = 'default within a year' AS is_forecast,
        model IN ('step_up', 'repayment') AS is_priced
    FROM default_probabilities
)
SELECT
    id,
    name,
    count(DISTINCT split_part(model, '_', 1)) FILTER (pd IS NOT NULL) AS families,
    max(pd) FILTER (model = 'insurer_pd') AS insurer_real_world_pd,
    max(pd) FILTER (model = 'ruin_refined') AS ruin_refined_real_world_pd,
    max(pd) FILTER (model = 'ruin_vinso') AS ruin_vinso_real_world_pd,
    max(pd) FILTER (model = 'rating_migration') AS rating_real_world_pd,
    max(pd) FILTER (model = 'mortality') AS mortality_real_world_pd,
    max(pd) FILTER (model = 'step_up') AS step_up_market_implied_pd,
    max(pd) FILTER (model = 'repayment') AS repayment_market_implied_pd,
    max(pd) FILTER (model = 'repayment_at_issue') AS repayment_at_issue_market_implied_pd,
    min(pd) FILTER (is_forecast) AS lowest_real_world_pd,
    max(pd) FILTER (is_forecast) AS highest_real_world_pd,
    min(pd) FILTER (is_priced) AS lowest_market_implied_pd,
    max(pd) FILTER (is_priced) AS highest_market_implied_pd,
    max(as_of) FILTER (pd IS NOT NULL) AS as_of,
    string_agg(
        concat_ws(' ', model, evidence_date,
            CASE WHEN pd IS NULL AND one_year_pd IS NOT NULL THEN 'earlier_month' ELSE status END),
        '; ' ORDER BY model
    ) AS dates_and_statuses,
    company_key
FROM figures
GROUP BY company_key, id, name
HAVING families > 1
ORDER BY families DESC, id, company_key
