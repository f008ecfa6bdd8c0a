-- Each portfolio's latest expected loss by group, and the group's part in the expected shortfall at the highest
-- correlation and confidence, the largest first. A counterparty without a group is its own.
WITH totals AS (
    SELECT
        as_of,
        portfolio,
        "group",
        coalesce(min(name) FILTER (company_key = "group"), "group") AS name,
        count(DISTINCT company_key) AS counterparties,
        include('_sums')
    FROM latest_expected_losses
    GROUP BY as_of, portfolio, "group"
),
tail AS (
    SELECT portfolio, "group", correlation, confidence, contribution AS shortfall_contribution, share AS shortfall_share
    FROM loss_contributions
    WHERE as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'expected_losses')
    QUALIFY correlation = max(correlation) OVER () AND confidence = max(confidence) OVER ()
)
SELECT totals.* EXCLUDE (caution_share, status), tail.* EXCLUDE (portfolio, "group"), caution_share, status
FROM totals
LEFT JOIN tail USING (portfolio, "group")
ORDER BY portfolio, shortfall_contribution DESC, lifetime_expected_loss DESC, "group"
