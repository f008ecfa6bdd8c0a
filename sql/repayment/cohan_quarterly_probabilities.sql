-- Cohan's Tables 5-2 to 5-7, 5-11 and 5-13, for every as_of: each sector's or index's probabilities,
-- a row for each measure and year and a column for each quarter.
WITH measures AS (
    SELECT
        as_of,
        kind,
        sector,
        quarter,
        unnest([
            'simple', 'compound', 'fixed_characteristics', 'volume_adjusted_compound',
            'call_adjusted_simple', 'volume_and_call_adjusted_compound'
        ]) AS measure,
        unnest([
            simple_probability, compound_probability, fixed_simple_probability,
            volume_adjusted_compound_probability, call_adjusted_simple_probability, adjusted_compound_probability
        ]) AS probability
    FROM repayment_quality
)
SELECT
    as_of,
    kind,
    sector,
    measure,
    year(quarter) AS calendar_year,
    round(max(probability) FILTER (month(quarter) = 3), 3) AS quarter_1,
    round(max(probability) FILTER (month(quarter) = 6), 3) AS quarter_2,
    round(max(probability) FILTER (month(quarter) = 9), 3) AS quarter_3,
    round(max(probability) FILTER (month(quarter) = 12), 3) AS quarter_4,
    round(avg(probability), 4) AS average
FROM measures
WHERE probability IS NOT NULL
GROUP BY as_of, kind, sector, measure, calendar_year
ORDER BY as_of, kind DESC, sector, measure, calendar_year
