-- Altman's Table 1, for every as_of: high-yield par outstanding and in default, newest year first.
-- average_since_pct is the mean default rate from the row's year to the latest.
SELECT
    as_of,
    calendar_year,
    outstanding,
    defaulted,
    round(100 * default_rate, 3) AS default_rate_pct,
    round(100 * loss_rate, 3) AS loss_rate_pct,
    round(100 * average_default_rate, 3) AS average_since_pct
FROM annual_default_rates
WHERE population = 'high_yield'
ORDER BY as_of, calendar_year DESC
