-- One name for each firm or issuer id that has one: that of insurers, else the newest of firm_quarters, bonds or
-- ratings. The same id in two feeds is taken to be the same company.
SELECT DISTINCT ON (id) id, name
FROM (
    SELECT firm_id AS id, name, 1 AS preference, NULL::DATE AS dated FROM insurers
    UNION ALL SELECT firm_id, name, 2, quarter_end FROM firm_quarters
    UNION ALL SELECT issuer_id, issuer_name, 3, issue_date FROM bonds
    UNION ALL SELECT issuer_id, issuer_name, 4, date FROM ratings
)
WHERE name IS NOT NULL
ORDER BY id, preference, dated DESC, name
