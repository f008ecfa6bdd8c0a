-- Cohan's Tables 5-9 and 5-10, for every as_of: the coefficients that each sector's regression kept.
SELECT
    as_of,
    sector,
    'X' || variable_number AS symbol,
    variable,
    round(coefficient, 4) AS coefficient,
    round(standard_error, 4) AS standard_error,
    round(t, 2) AS t,
    round(r_squared, 3) AS r_squared,
    round(f, 2) AS f,
    degrees_of_freedom
FROM volume_coefficients
JOIN volume_regressions USING (as_of, sector)
WHERE variable <> 'intercept'
ORDER BY as_of, sector, variable_number
