-- How much of each portfolio rests on each source of PDs, in the latest month.
SELECT
    as_of,
    portfolio,
    pd_source,
    count(DISTINCT company_key) AS counterparties,
    sum(amount * one_year_pd) / nullif(sum(amount), 0) AS mean_one_year_pd,
    include('_sums')
FROM latest_expected_losses
GROUP BY as_of, portfolio, pd_source
ORDER BY portfolio, amount DESC, pd_source
