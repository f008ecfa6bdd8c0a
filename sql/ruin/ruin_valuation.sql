-- Each firm's market value beside its model values, with the share of value that the risk of ruin takes away.
SELECT
    v.as_of,
    v.method,
    v.firm_id,
    f.name,
    f."group",
    f.is_regulated,
    v.cost_of_capital,
    v.value_without_ruin,
    v.value_by_horizon,
    v.value_at_riskiest,
    1 - v.value_at_riskiest / nullif(v.value_without_ruin, 0) AS ruin_discount,
    v.market_value,
    v.market_value / nullif(v.value_at_riskiest, 0) AS market_to_model,
    v.status,
    CASE WHEN v.method = 'vinso' THEN 'the paper''s figure; no forecast'
        WHEN f.forecast_scale > 0 THEN 'forecast of earnings' ELSE 'no forecast' END AS basis
FROM ruin_values AS v
JOIN ruin_firms AS f ON f.as_of = v.as_of AND f.firm_id = v.firm_id
