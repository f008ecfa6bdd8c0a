-- Altman's Table 6, for every as_of: compounded return spreads over governments, a column for each
-- original rating. scenario is null for the actual yields and mortality.
WITH spreads AS (
    SELECT as_of, NULL::VARCHAR AS scenario, original_rating, year, spread_bp FROM return_spreads
    UNION ALL
    SELECT as_of, scenario, original_rating, year, spread_bp FROM return_scenarios
)
SELECT
    as_of,
    scenario,
    year,
    round(max(spread_bp) FILTER (original_rating = 'AAA')) AS aaa_bp,
    round(max(spread_bp) FILTER (original_rating = 'AA')) AS aa_bp,
    round(max(spread_bp) FILTER (original_rating = 'A')) AS a_bp,
    round(max(spread_bp) FILTER (original_rating = 'BBB')) AS bbb_bp,
    round(max(spread_bp) FILTER (original_rating = 'BB')) AS bb_bp,
    round(max(spread_bp) FILTER (original_rating = 'B')) AS b_bp,
    round(max(spread_bp) FILTER (original_rating = 'CCC')) AS ccc_bp
FROM spreads
GROUP BY as_of, scenario, year
ORDER BY as_of, scenario NULLS FIRST, year
