-- The notch, letter grade and credit quality step of each rating symbol. Notch 1 is AAA, 21 is C, 22 default and 0
-- withdrawn. The step is Solvency II's: 0 is AAA, 5 is B, and 6 all below it. AM Best gives
-- some symbols another meaning, so join on rating and on is_am_best = (agency = 'am_best').
WITH ladders (is_own_to_am_best, symbols) AS (
    VALUES
    (false, 'AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D/SD/RD/R/DD/DDD/LD'),
    (false, 'Aaa Aa1 Aa2/Aa Aa3 A1 A2 A3 Baa1 Baa2/Baa Baa3 Ba1 Ba2/Ba Ba3 B1 B2 B3 Caa1 Caa2/Caa Caa3 Ca'),
    (true, 'aaa aa+ aa aa- a+ a a- bbb+ bbb bbb- bb+ bb bb- b+ b b- ccc+ ccc ccc- cc c d/e/f/rs'),
    (true, '. A++ . A+ . A A- . B++ B+ . B B- . C++ C+ . C . C- D E/F')
),
rungs AS (
    SELECT is_own_to_am_best, unnest(string_split(symbols, '/')) AS rating, notch
    FROM (
        SELECT is_own_to_am_best, unnest(string_split(symbols, ' ')) AS symbols, unnest(range(1, 23)) AS notch
        FROM ladders
    )
    WHERE symbols <> '.'
),
symbols AS (
    SELECT * FROM rungs
    -- DBRS writes (high) and (low) for + and -, and has them on CC and C too.
    UNION SELECT false, replace(replace(rating, '+', ' (high)'), '-', ' (low)'), notch
    FROM rungs WHERE NOT is_own_to_am_best
    UNION SELECT false, rating || unnest([' (high)', ' (low)']), notch
    FROM rungs WHERE NOT is_own_to_am_best AND rating IN ('CC', 'C')
    UNION SELECT false, unnest(['WR', 'NR', 'WD']), 0
    UNION SELECT true, unnest(['S', 's']), 0
)
SELECT DISTINCT ON (is_am_best, rating)
    is_am_best,
    rating,
    notch,
    CASE WHEN notch BETWEEN 1 AND 21 THEN ['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC'][least((notch + 1) // 3, 6) + 1]
    END AS letter,
    CASE WHEN notch > 0 THEN least((notch + 1) // 3, 6) END AS credit_quality_step
FROM symbols, (VALUES (false), (true)) AS readers (is_am_best)
ORDER BY is_am_best, rating, is_own_to_am_best <> is_am_best
