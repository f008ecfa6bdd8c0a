-- Estimated one-year default probabilities by rating, the cohort and duration methods side by side.
SELECT
    as_of,
    agency,
    scale,
    from_rating,
    cohorts.probability AS cohort_pd,
    cohorts.probability_lower AS cohort_pd_lower,
    cohorts.probability_upper AS cohort_pd_upper,
    durations.probability AS duration_pd,
    durations.probability_lower AS duration_pd_lower,
    durations.probability_upper AS duration_pd_upper,
    durations.issuer_years,
    durations.is_sparse,
    durations.status
FROM rating_migration AS cohorts
JOIN rating_migration AS durations USING (as_of, agency, scale, from_rank, from_rating, to_rating)
WHERE cohorts.method = 'cohort' AND durations.method = 'duration' AND to_rating = 'D'
ORDER BY as_of, agency, scale, from_rank
