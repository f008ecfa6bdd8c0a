-- Each portfolio in a row, for the latest month: expected loss, the tail, and concentration. The tail is that at the
-- highest confidence and correlation, and lowest_expected_shortfall shows how much that assumption matters. The
-- Herfindahl index is the sum of the groups' squared shares of the amount, and effective_groups its inverse. status is
-- the caution on the largest exposure that has one, and caution_share the share of the amount that has any.
WITH month AS MATERIALIZED (SELECT as_of FROM latest_dates WHERE table_name = 'expected_losses'),
totals AS (
    SELECT
        as_of,
        portfolio,
        any_value(reporting_currency) AS reporting_currency,
        max(exposure_date) AS exposure_date,
        count(*) FILTER (status <> 'matured') AS exposures,
        count(DISTINCT company_key) FILTER (status <> 'matured') AS counterparties,
        sum(live) AS amount,
        sum(present_value) AS present_value,
        sum(one_year_expected_loss) AS one_year_expected_loss,
        sum(lifetime_expected_loss) AS lifetime_expected_loss,
        sum(short_form_expected_loss) AS short_form_expected_loss,
        coalesce(sum(live) FILTER (has_caution), 0) / nullif(sum(live), 0) AS caution_share,
        coalesce(arg_max(status, (live, status)) FILTER (has_caution), 'ok') AS status
    FROM (
        SELECT *, CASE WHEN status = 'matured' THEN 0 ELSE amount END AS live,
            live > 0 AND status NOT IN ('ok', 'defaulted') AS has_caution
        FROM expected_losses
        WHERE as_of = (FROM month)
    )
    GROUP BY as_of, portfolio
),
tail AS (
    SELECT portfolio, confidence, correlation, value_at_risk, expected_shortfall,
        min(expected_shortfall) OVER (PARTITION BY portfolio, confidence) AS lowest_expected_shortfall, defaulted_loss
    FROM portfolio_losses
    WHERE as_of = (FROM month)
    QUALIFY correlation = max(correlation) OVER () AND confidence = max(confidence) OVER ()
),
concentration AS (
    SELECT
        portfolio,
        sum(share * share) AS herfindahl_index,
        1 / sum(share * share) AS effective_groups,
        max(share) AS largest_group_share,
        list_sum(max(share, 10)) AS largest_10_share,
        list_sum(max(shortfall_share, 10)) AS largest_10_shortfall_share
    FROM portfolio_by_group
    GROUP BY portfolio
)
SELECT totals.* EXCLUDE (caution_share, status), tail.* EXCLUDE (portfolio), concentration.* EXCLUDE (portfolio),
    caution_share, status
FROM totals
LEFT JOIN tail USING (portfolio)
LEFT JOIN concentration USING (portfolio)
ORDER BY portfolio
