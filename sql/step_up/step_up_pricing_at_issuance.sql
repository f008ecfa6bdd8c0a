-- Lando and Mortensen's Table 6: each new step-up and reference bond on its first priced day, valued on the
-- reference bonds issued before it. A positive NPV, per 100 of face value, means that it was sold cheap.
SELECT
    new.kind,
    new.issuer_id,
    new.bond_id,
    bonds.coupon_pct,
    bonds.maturity_date,
    new.amount,
    new.issue_date,
    new.as_of AS priced_on,
    new.theoretical_value,
    new.market_value,
    new.npv,
    new.status
FROM step_up_issuance AS new
LEFT JOIN bonds USING (bond_id)
ORDER BY new.kind DESC, new.issuer_id, bonds.maturity_date, new.bond_id
