-- The latest date on which each result table has rows, and the latest such date that is at least a month before it.
-- It reads the audit records alone, so it is quick however many partitions there are.
WITH filled AS (
    SELECT unnest(regexp_extract_all(tables, '"(\w+)": [1-9]', 1)) AS table_name, as_of
    FROM partitions
),
latest AS (
    SELECT *, max(as_of) OVER (PARTITION BY table_name) AS newest, newest - INTERVAL 1 MONTH AS month_earlier
    FROM filled
)
SELECT
    table_name,
    newest AS as_of,
    max(as_of) FILTER (
        WHERE as_of <= CASE WHEN newest = last_day(newest) THEN last_day(month_earlier) ELSE month_earlier END
    ) AS previous_as_of
FROM latest
GROUP BY table_name, newest
ORDER BY table_name
