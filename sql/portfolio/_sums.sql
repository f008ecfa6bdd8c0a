-- share is of the portfolio's amount. status is the caution on the largest exposure that has one, and caution_share
-- the share of the amount that has any.
sum(amount) AS amount,
sum(amount) / nullif(sum(sum(amount)) OVER (PARTITION BY portfolio), 0) AS share,
sum(collateral) AS collateral,
sum(one_year_expected_loss) AS one_year_expected_loss,
sum(lifetime_expected_loss) AS lifetime_expected_loss,
coalesce(sum(amount) FILTER (caution IS NOT NULL), 0) / nullif(sum(amount), 0) AS caution_share,
coalesce(arg_max(caution, (amount, caution)) FILTER (amount > 0), 'ok') AS status
