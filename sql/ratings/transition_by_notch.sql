-- Estimated one-year transition matrices by notch, in percent, laid out as the agencies print them.
SELECT as_of, agency, method, from_rating, COLUMNS('^[A-D]'), issuer_years, withdrawals, is_sparse, status
FROM (FROM rating_migration WHERE scale = 'notch')
PIVOT (
    max(100 * probability) FOR to_rating IN (
        'AAA', 'AA+', 'AA', 'AA-', 'A+', 'A', 'A-', 'BBB+', 'BBB', 'BBB-',
        'BB+', 'BB', 'BB-', 'B+', 'B', 'B-', 'CCC', 'D'
    )
    GROUP BY as_of, agency, method, from_rank, from_rating, issuer_years, withdrawals, is_sparse, status
)
ORDER BY as_of, agency, method, from_rank
