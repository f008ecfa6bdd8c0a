-- For every as_of, original rating and year of life: realised mortality by par beside the cumulative
-- default probability that yields imply, at issue and at the latest prices, over the same years. The implied
-- figures are market-implied at the assumed recoveries, include a risk premium, and are weighted by amount.
WITH yields (as_of, original_rating, at_issue, amount, simple_probability, default_probability) AS (
    SELECT as_of, original_rating, true, amount, simple_probability, annual_default_probability
    FROM repayment_probabilities
    UNION ALL
    SELECT as_of, original_rating, false, amount, simple_probability, annual_default_probability
    FROM market_repayment_probabilities
),
implied AS (
    SELECT
        as_of,
        original_rating,
        count(*) FILTER (at_issue) AS issues,
        count(*) FILTER (NOT at_issue) AS priced_bonds,
        sum(amount * simple_probability) FILTER (at_issue) / sum(amount) FILTER (at_issue) AS issue_simple,
        sum(amount * default_probability) FILTER (at_issue) / sum(amount) FILTER (at_issue) AS issue_default,
        sum(amount * default_probability) FILTER (NOT at_issue)
            / sum(amount) FILTER (NOT at_issue) AS market_default
    FROM yields
    WHERE amount IS NOT NULL AND default_probability IS NOT NULL
    GROUP BY as_of, original_rating
)
SELECT
    as_of,
    original_rating,
    year,
    cumulative_rate AS realised_default_rate,
    cumulative_rate_lower AS realised_default_rate_lower,
    cumulative_rate_upper AS realised_default_rate_upper,
    1 - pow(1 - issue_default, year) AS issue_implied_default_probability,
    1 - pow(1 - market_default, year) AS market_implied_default_probability,
    cumulative_loss AS realised_loss,
    1 - pow(issue_simple, year) AS issue_implied_loss,
    issuers,
    coalesce(issues, 0) AS issues,
    coalesce(priced_bonds, 0) AS priced_bonds
FROM mortality_rates
LEFT JOIN implied USING (as_of, original_rating)
WHERE basis = 'par'
ORDER BY as_of, list_position(['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC'], original_rating), year
