-- Lando and Mortensen's Table 5, turned so that each bond is a row: its mean NPV, per 100 of face value, under
-- each specification. Each mean is over the days on which that specification gave a value, so they are
-- comparable where complete_days equals days.
SELECT
    issuer_id,
    bond_id,
    count(DISTINCT as_of) AS days,
    count(DISTINCT as_of) FILTER (WHERE is_complete) AS complete_days,
    avg(npv) FILTER (WHERE specification = 'base') AS base,
    avg(npv) FILTER (WHERE specification = 'kk') AS kk,
    avg(npv) FILTER (WHERE specification = 'recovery_low') AS recovery_low,
    avg(npv) FILTER (WHERE specification = 'recovery_high') AS recovery_high,
    avg(npv) FILTER (WHERE specification = 'recovery_treasury') AS recovery_treasury,
    avg(npv) FILTER (WHERE specification = 'no_spread') AS no_spread,
    avg(npv) FILTER (WHERE specification = 'spread_share') AS spread_share,
    avg(npv) FILTER (WHERE specification = 'unsmoothed') AS unsmoothed,
    avg(npv) FILTER (WHERE specification = 'adaptation_0') AS adaptation_0,
    avg(npv) FILTER (WHERE specification = 'adaptation_1') AS adaptation_1,
    avg(npv) FILTER (WHERE specification = 'piecewise_constant') AS piecewise_constant,
    avg(npv) FILTER (WHERE specification = 'cheapest_neighbour') AS cheapest_neighbour
FROM (
    SELECT *, bool_and(status = 'ok') OVER (PARTITION BY as_of, bond_id) AS is_complete
    FROM step_up_robustness
)
WHERE status = 'ok'
GROUP BY issuer_id, bond_id
ORDER BY issuer_id, bond_id
