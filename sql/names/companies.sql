-- The company behind each id of each feed, with its name and group; the rows of the feed 'names' are the companies listed
-- there. An id is linked by the names feed, or else equal ids are one company, unless their names plainly differ. Two
-- companies then share an id: company_key tells them apart, and is otherwise the id.
WITH seen AS (
    SELECT feed, feed_id, preference, first(name ORDER BY name IS NULL, dated DESC, name) AS name,
        list(DISTINCT name) FILTER (name <> feed_id) AS spellings
    FROM (
        SELECT 'names' AS feed, company_id AS feed_id, 0 AS preference, name, NULL::DATE AS dated FROM names
        UNION ALL SELECT 'insurers', firm_id, 1, name, NULL FROM insurers
        UNION ALL SELECT 'firm_quarters', firm_id, 2, name, max(quarter_end) FROM firm_quarters GROUP BY ALL
        UNION ALL SELECT 'bonds', issuer_id, 3, issuer_name, max(issue_date) FROM bonds GROUP BY ALL
        UNION ALL SELECT 'ratings', issuer_id, 4, issuer_name, max(date) FROM ratings GROUP BY ALL
    )
    GROUP BY feed, feed_id, preference
),
linked AS MATERIALIZED (
    SELECT seen.*, coalesce(own.company_id, common.company_id) AS linked_id
    FROM seen
    LEFT JOIN (SELECT DISTINCT company_id, feed, coalesce(feed_id, company_id) AS feed_id FROM names) AS own
        ON own.feed = seen.feed AND own.feed_id = seen.feed_id
    LEFT JOIN (FROM names WHERE feed IS NULL) AS common ON common.feed_id = seen.feed_id AND seen.feed <> 'names'
),
spelt AS (
    SELECT feed, feed_id, preference,
        regexp_extract_all(replace(lower(strip_accents(unnest(spellings))), '.', ''), '[\pL\pN]+') AS words
    FROM (FROM linked WHERE linked_id IS NULL QUALIFY count(spellings) OVER (PARTITION BY feed_id) > 1)
),
words AS (
    SELECT feed, feed_id, preference, words, unnest(words) AS word, unnest(range(len(words))) AS place,
        regexp_full_match(word, 'the|of|and|inc|incorporated|corp|corporation|co|company|ltd|limited|plc|llc|lp|ag|sa|se|'
            || 'nv|bv|spa|gmbh|ltda|group|holdings?') AS is_legal,
        regexp_full_match(word, 'insur.*|assurance|reinsurance|life|mutual|bank|financ.*|capital|international|national|'
            || 'industries|republic') AS is_common
    FROM spelt
),
-- Two names agree if they share the start of a telling word or of the whole name, or one holds the other's initials.
signs AS (
    SELECT feed, feed_id, preference,
        list_append(list(word[:5]) FILTER (NOT is_legal AND NOT is_common),
            left(string_agg(word, '' ORDER BY place) FILTER (NOT is_legal AND NOT is_common), 5)) AS stems,
        [string_agg(word[1], '' ORDER BY place),
            string_agg(word[1], '' ORDER BY place) FILTER (NOT is_legal)] AS initials,
        bool_and(is_legal OR is_common) AS says_nothing
    FROM words
    GROUP BY feed, feed_id, preference, words
),
apart AS (
    SELECT a.feed, a.feed_id, arg_min(b.feed, b.preference) FILTER (
        a.says_nothing OR b.says_nothing
        OR list_has_any(a.stems, b.stems || b.initials) OR list_has_any(a.initials, b.stems)
    ) AS first_alike
    FROM signs AS a
    JOIN signs AS b USING (feed_id)
    GROUP BY a.feed, a.feed_id
    HAVING first_alike <> arg_min(b.feed, b.preference)
),
keyed AS (
    SELECT linked.*, coalesce(linked_id, feed_id) AS id, coalesce(first_alike || ':' || feed_id, id) AS company_key
    FROM linked
    LEFT JOIN apart USING (feed, feed_id)
)
SELECT
    feed,
    feed_id,
    id,
    company_key,
    first_value(keyed.name) OVER (PARTITION BY company_key ORDER BY keyed.name IS NULL, preference, keyed.name) AS name,
    groups."group"
FROM keyed
LEFT JOIN (SELECT company_id, max("group") AS "group" FROM names GROUP BY company_id) AS groups
    ON groups.company_id = keyed.company_key
