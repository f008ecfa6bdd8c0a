-- Each bond's market-implied probabilities of repayment: at its issue, and at the latest month end if it has a
-- price then. They hold a risk premium, so they are not forecasts.
WITH priced AS (
    SELECT *
    FROM market_repayment_probabilities
    WHERE as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'repayment_probabilities')
)
SELECT
    i.as_of,
    i.bond_id,
    i.issuer_id,
    n.name,
    i.sector,
    i.original_rating,
    i.issue_date,
    i.simple_probability AS issue_simple_probability,
    i.compound_probability AS issue_compound_probability,
    i.annual_default_probability AS issue_annual_default_probability,
    i.status AS issue_status,
    m.price_date,
    m.yield_spread_bp AS market_yield_spread_bp,
    m.simple_probability AS market_simple_probability,
    m.compound_probability AS market_compound_probability,
    m.annual_default_probability AS market_annual_default_probability,
    m.status AS market_status,
    m.clean_price,
    m.accrued_interest,
    m.workout_date,
    m.quoted_yield_pct AS market_quoted_yield_pct,
    m.promised_yield_pct AS market_promised_yield_pct,
    m.recovery AS market_recovery
FROM repayment_probabilities AS i
LEFT JOIN priced AS m ON m.bond_id = i.bond_id
LEFT JOIN companies AS n ON n.feed = 'bonds' AND n.feed_id = i.issuer_id
WHERE i.as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'repayment_probabilities')
ORDER BY m.simple_probability NULLS LAST, i.issue_date DESC, i.bond_id
