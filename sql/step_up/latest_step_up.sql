-- Each step-up provision's latest values, per 100 of face value, with its bond's terms; the cheapest first.
SELECT
    v.as_of,
    v.bond_id,
    v.issuer_id,
    n.name,
    v.currency,
    b.maturity_date,
    b.coupon_pct,
    v.current_coupon_pct,
    v.moodys_rating,
    v.sp_rating,
    v.regular_value,
    v.triggered_value,
    v.theoretical_value,
    v.market_value,
    v.npv,
    v.flags,
    v.status
FROM step_up_values AS v
LEFT JOIN bonds AS b ON b.bond_id = v.bond_id
LEFT JOIN companies AS n ON n.feed = 'bonds' AND n.feed_id = v.issuer_id
WHERE v.as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'step_up_values')
ORDER BY v.npv DESC NULLS LAST, v.bond_id
