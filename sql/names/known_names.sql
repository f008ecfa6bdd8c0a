-- One name for each id that has one: that of names, else of insurers, else the newest of firm_quarters, bonds or
-- ratings. Where two companies share an id it is the first one's; the view companies tells them apart by feed.
SELECT DISTINCT ON (feed_id) feed_id AS id, name
FROM companies
WHERE name IS NOT NULL
ORDER BY feed_id, list_position(['names', 'insurers', 'firm_quarters', 'bonds', 'ratings'], feed)
