-- Altman's Table 3, for every as_of and basis: yearly and cumulative mortality and losses in percent,
-- a column for each of the first ten years after issuance.
WITH measures AS (
    SELECT
        as_of,
        basis,
        agency,
        original_rating,
        year,
        unnest([1, 2, 3, 4]) AS position,
        unnest(['yearly', 'cumulative', 'yearly_loss', 'cumulative_loss']) AS measure,
        round(100 * unnest([marginal_rate, cumulative_rate, marginal_loss, cumulative_loss]), 2) AS pct
    FROM mortality_rates
)
SELECT
    as_of,
    basis,
    agency,
    original_rating,
    measure,
    max(pct) FILTER (year = 1) AS year_1_pct,
    max(pct) FILTER (year = 2) AS year_2_pct,
    max(pct) FILTER (year = 3) AS year_3_pct,
    max(pct) FILTER (year = 4) AS year_4_pct,
    max(pct) FILTER (year = 5) AS year_5_pct,
    max(pct) FILTER (year = 6) AS year_6_pct,
    max(pct) FILTER (year = 7) AS year_7_pct,
    max(pct) FILTER (year = 8) AS year_8_pct,
    max(pct) FILTER (year = 9) AS year_9_pct,
    max(pct) FILTER (year = 10) AS year_10_pct
FROM measures
GROUP BY as_of, basis, agency, original_rating, measure, position
ORDER BY as_of, basis DESC, agency, list_position(['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC'], original_rating), position
