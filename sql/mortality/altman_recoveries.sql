-- Altman's Tables 4 and 5, for every as_of: the average price after default by original rating and by age.
SELECT as_of, cut, segment, round(average_price, 2) AS average_price, priced_defaults AS observations
FROM default_recoveries
ORDER BY as_of, list_position(['original_rating', 'age', 'all'], cut), position
