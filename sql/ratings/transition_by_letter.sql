-- Estimated one-year transition matrices by letter grade, in percent, laid out as the agencies print them.
SELECT as_of, agency, method, from_rating, COLUMNS('^[A-D]'), issuer_years, withdrawals, is_sparse, status
FROM (FROM rating_migration WHERE scale = 'letter')
PIVOT (
    max(100 * probability) FOR to_rating IN ('AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC', 'D')
    GROUP BY as_of, agency, method, from_rank, from_rating, issuer_years, withdrawals, is_sparse, status
)
ORDER BY as_of, agency, method, from_rank
