-- Defaults and other exits by country and year in the latest sample, as in Tables 4 to 6 of NUS-CRI (2022).
SELECT
    as_of,
    country,
    year,
    firms,
    defaults,
    100 * defaults / firms AS defaults_pct,
    other_exits,
    100 * other_exits / firms AS other_exits_pct
FROM pd_sample_years
WHERE as_of = (SELECT max(as_of) FROM pd_sample_years)
ORDER BY country, year
