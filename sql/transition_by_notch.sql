-- Estimated one-year transition matrices by notch, in percent, laid out as the agencies print them.
SELECT
    as_of,
    agency,
    method,
    from_rating,
    100 * max(probability) FILTER (WHERE to_rating = 'AAA') AS "AAA",
    100 * max(probability) FILTER (WHERE to_rating = 'AA+') AS "AA+",
    100 * max(probability) FILTER (WHERE to_rating = 'AA') AS "AA",
    100 * max(probability) FILTER (WHERE to_rating = 'AA-') AS "AA-",
    100 * max(probability) FILTER (WHERE to_rating = 'A+') AS "A+",
    100 * max(probability) FILTER (WHERE to_rating = 'A') AS "A",
    100 * max(probability) FILTER (WHERE to_rating = 'A-') AS "A-",
    100 * max(probability) FILTER (WHERE to_rating = 'BBB+') AS "BBB+",
    100 * max(probability) FILTER (WHERE to_rating = 'BBB') AS "BBB",
    100 * max(probability) FILTER (WHERE to_rating = 'BBB-') AS "BBB-",
    100 * max(probability) FILTER (WHERE to_rating = 'BB+') AS "BB+",
    100 * max(probability) FILTER (WHERE to_rating = 'BB') AS "BB",
    100 * max(probability) FILTER (WHERE to_rating = 'BB-') AS "BB-",
    100 * max(probability) FILTER (WHERE to_rating = 'B+') AS "B+",
    100 * max(probability) FILTER (WHERE to_rating = 'B') AS "B",
    100 * max(probability) FILTER (WHERE to_rating = 'B-') AS "B-",
    100 * max(probability) FILTER (WHERE to_rating = 'CCC') AS "CCC",
    100 * max(probability) FILTER (WHERE to_rating = 'D') AS "D",
    issuer_years,
    withdrawals,
    is_sparse,
    status
FROM rating_migration
WHERE scale = 'notch'
GROUP BY as_of, agency, method, from_rank, from_rating, issuer_years, withdrawals, is_sparse, status
ORDER BY as_of, agency, method, from_rank
