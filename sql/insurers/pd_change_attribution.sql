-- The change in each firm's published PD since the month before, split into what its covariates caused
-- (pd_contributions has each one's part) and what recalibration and revised data caused.
WITH parts AS (
    SELECT as_of, firm_id, horizon_months, sum(change_contribution) AS from_covariates
    FROM pd_contributions
    GROUP BY as_of, firm_id, horizon_months
)
SELECT
    parts.as_of,
    parts.firm_id,
    parts.horizon_months,
    earlier.cumulative_pd AS previous_cumulative_pd,
    later.cumulative_pd,
    parts.from_covariates,
    later.cumulative_pd - earlier.cumulative_pd - parts.from_covariates AS from_recalibration
FROM parts
JOIN pd_term_structure AS later USING (as_of, firm_id, horizon_months)
JOIN pd_term_structure AS earlier
    ON earlier.firm_id = parts.firm_id
    AND earlier.horizon_months = parts.horizon_months
    AND earlier.as_of = parts.as_of - day(parts.as_of)::INTEGER
