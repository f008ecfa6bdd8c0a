-- Each portfolio's latest expected loss by the letter grade of the agency rating that counts, whatever the PD's source.
-- D is in default, and NR has no rating.
-- share is of the portfolio's amount. status is the caution on the largest exposure that has one, and caution_share
-- the share of the amount that has any.
SELECT
    as_of,
    portfolio,
    grade AS rating,
    count(DISTINCT company_key) AS counterparties,
    sum(amount * one_year_pd) / nullif(sum(amount), 0) AS mean_one_year_pd,
    sum(amount) AS amount,
    sum(amount) / nullif(sum(sum(amount)) OVER (PARTITION BY portfolio), 0) AS share,
    sum(collateral) AS collateral,
    sum(one_year_expected_loss) AS one_year_expected_loss,
    sum(lifetime_expected_loss) AS lifetime_expected_loss,
    coalesce(sum(amount) FILTER (caution IS NOT NULL), 0) / nullif(sum(amount), 0) AS caution_share,
    coalesce(arg_max(caution, (amount, caution)) FILTER (amount > 0), 'ok') AS status
FROM (
    SELECT *, CASE WHEN pd_source = 'defaulted' THEN 7 ELSE coalesce(credit_quality_step, 8) END AS place,
        ['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC', 'D', 'NR'][place + 1] AS grade
    FROM latest_expected_losses
)
GROUP BY as_of, portfolio, place, grade
ORDER BY portfolio, place
