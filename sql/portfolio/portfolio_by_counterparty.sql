-- Each portfolio's latest expected loss by counterparty, the largest first, with the source of its PD.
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
    include('_sums'),
    company_key,
    reporting_currency
FROM latest_expected_losses
GROUP BY as_of, portfolio, counterparty_id, name, "group", agency, rating, pd_source, pd_basis, one_year_pd, company_key,
    reporting_currency
ORDER BY portfolio, lifetime_expected_loss DESC, company_key
