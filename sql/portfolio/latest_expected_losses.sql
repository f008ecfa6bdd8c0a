-- The exposures of the latest month that has any, without those that have matured. caution is the status where that
-- is a caution on the figures.
SELECT *, CASE WHEN status NOT IN ('ok', 'defaulted') THEN status END AS caution
FROM expected_losses
WHERE as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'expected_losses') AND status <> 'matured'
