-- Firm covariates by country in the latest sample, before winsorising, as in Table 7 of NUS-CRI (2022).
SELECT *
FROM pd_sample_covariates
WHERE as_of = (SELECT max(as_of) FROM pd_sample_covariates)
ORDER BY covariate, country
