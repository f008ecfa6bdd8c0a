-- The latest mortality rates and losses by original rating and year of life; by par, with the return spread.
SELECT m.*, s.spread_bp AS return_spread_bp
FROM mortality_rates AS m
LEFT JOIN return_spreads AS s
    ON m.basis = 'par' AND s.as_of = m.as_of AND s.original_rating = m.original_rating AND s.year = m.year
LEFT JOIN rating_scale AS scale ON scale.rating = m.original_rating AND NOT scale.is_am_best
WHERE m.as_of = (SELECT as_of FROM latest_dates WHERE table_name = 'mortality_rates')
ORDER BY m.basis DESC, m.agency, scale.notch, m.year
