-- Each portfolio's latest expected loss by counterparty, the largest first, with the source of its PD.
-- share is of the portfolio's amount. status is the caution on the largest exposure that has one, and caution_share
-- the share of the amount that has any.
SELECT
    as_of,
    portfolio,
    counterparty_id,
    name,
    "group",
    agency,
    rating,
    pd_source,
    pd_basis,
    one_year_pd,
    count(*) AS exposures,
    sum(amount) AS amount,
    sum(amount) / nullif(sum(sum(amount)) OVER (PARTITION BY portfolio), 0) AS share,
    sum(collateral) AS collateral,
    sum(one_year_expected_loss) AS one_year_expected_loss,
    sum(lifetime_expected_loss) AS lifetime_expected_loss,
    coalesce(sum(amount) FILTER (caution IS NOT NULL), 0) / nullif(sum(amount), 0) AS caution_share,
    coalesce(arg_max(caution, (amount, caution)) FILTER (amount > 0), 'ok') AS status,
    company_key,
    reporting_currency
FROM latest_expected_losses
GROUP BY as_of, portfolio, counterparty_id, name, "group", agency, rating, pd_source, pd_basis, one_year_pd, company_key,
    reporting_currency
ORDER BY portfolio, lifetime_expected_loss DESC, company_key
