-- The size of the insurer sample as of each month end, as in Table 2 of NUS-CRI (2022).
SELECT
    as_of,
    sum(firms)::BIGINT AS firms,
    min(first_month) AS first_month,
    max(last_month) AS last_month,
    sum(defaults)::BIGINT AS defaults,
    sum(other_exits)::BIGINT AS other_exits,
    sum(firm_months)::BIGINT AS firm_months
FROM pd_sample
GROUP BY as_of
ORDER BY as_of
