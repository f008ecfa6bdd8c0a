-- Lando and Mortensen's three liquidity measures for each step-up and reference bond: its size, its mean age,
-- and the trading days on which its price was absent or unchanged.
SELECT
    issuer_id,
    kind,
    bond_id,
    max(amount) AS amount,
    avg(age_years) AS mean_age_years,
    count(*) AS days,
    count(*) FILTER (WHERE NOT is_quoted) AS unquoted_days,
    count(*) FILTER (WHERE is_unchanged) AS unchanged_days,
    avg(CAST(is_unchanged OR NOT is_quoted AS INTEGER)) AS missing_share
FROM step_up_liquidity
GROUP BY issuer_id, kind, bond_id
ORDER BY issuer_id, kind DESC, bond_id
