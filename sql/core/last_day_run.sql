-- The latest day that anything has been run for, which the views of the latest results take for today, and the same
-- day of the month before. That of a month end is a month end.
SELECT
    max(as_of) AS today,
    CASE WHEN today = last_day(today) THEN last_day(today - INTERVAL 1 MONTH) ELSE today - INTERVAL 1 MONTH END::DATE
        AS month_ago
FROM (SELECT as_of FROM partitions UNION ALL SELECT last_day FROM runs)
