-- Altman's Table 2, for every as_of: par issued in each year, a column for each original rating.
SELECT
    as_of,
    issue_year,
    coalesce(sum(issued) FILTER (original_rating = 'AAA'), 0) AS aaa,
    coalesce(sum(issued) FILTER (original_rating = 'AA'), 0) AS aa,
    coalesce(sum(issued) FILTER (original_rating = 'A'), 0) AS a,
    coalesce(sum(issued) FILTER (original_rating = 'BBB'), 0) AS bbb,
    coalesce(sum(issued) FILTER (original_rating = 'BB'), 0) AS bb,
    coalesce(sum(issued) FILTER (original_rating = 'B'), 0) AS b,
    coalesce(sum(issued) FILTER (original_rating = 'CCC'), 0) AS ccc,
    coalesce(sum(issued) FILTER (original_rating <> 'NR'), 0) AS total_rated,
    coalesce(sum(bonds) FILTER (original_rating IN ('BB', 'B', 'CCC')), 0)::BIGINT AS high_yield_bonds,
    coalesce(sum(bonds) FILTER (original_rating = 'NR'), 0)::BIGINT AS unrated_bonds
FROM new_issues
GROUP BY as_of, issue_year
ORDER BY as_of, issue_year
