-- What each company owes across all portfolios in the latest month. held_in lists them. Portfolios in different
-- currencies are never added up: the sums are then null.
SELECT
    as_of,
    company_key,
    counterparty_id,
    name,
    CASE WHEN count(DISTINCT reporting_currency) <= 1 THEN sum(amount) END AS exposure,
    CASE WHEN count(DISTINCT reporting_currency) <= 1 THEN sum(lifetime_expected_loss) END AS lifetime_expected_loss,
    string_agg(concat_ws(' ', portfolio, format('{:,.0f}', amount), reporting_currency), '; ' ORDER BY portfolio) AS held_in
FROM portfolio_by_counterparty
GROUP BY as_of, company_key, counterparty_id, name
ORDER BY exposure DESC, company_key
