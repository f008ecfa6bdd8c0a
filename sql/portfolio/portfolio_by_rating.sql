-- Each portfolio's latest expected loss by the letter grade of the agency rating that counts, whatever the PD's source.
-- D is in default, and NR has no rating.
SELECT
    as_of,
    portfolio,
    grade AS rating,
    count(DISTINCT company_key) AS counterparties,
    sum(amount * one_year_pd) / nullif(sum(amount), 0) AS mean_one_year_pd,
    include('_sums')
FROM (
    SELECT *, CASE WHEN pd_source = 'defaulted' THEN 7 ELSE coalesce(credit_quality_step, 8) END AS place,
        ['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC', 'D', 'NR'][place + 1] AS grade
    FROM latest_expected_losses
)
GROUP BY as_of, portfolio, place, grade
ORDER BY portfolio, place
