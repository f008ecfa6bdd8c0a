-- Cohan's Tables 5-14 to 5-18, for every as_of: ex ante beside realised probabilities of extinguished
-- bonds, by rating, by spread class and in all. sector is null for all sectors together.
SELECT
    as_of,
    sector,
    cut,
    segment,
    bonds,
    amount,
    round(issue_share, 3) AS issue_share,
    round(yield_spread_bp) AS yield_spread_bp,
    round(simple_probability, 4) AS ex_ante_simple,
    round(realised_simple_probability, 4) AS realised_simple,
    round(life_weighted_realised_probability, 4) AS realised_life_weighted,
    round(compound_probability, 3) AS ex_ante_compound,
    round(realised_compound_probability, 3) AS realised_compound,
    round(100 * realised_simple_probability / nullif(simple_probability, 0), 2) AS simple_ratio_pct,
    round(100 * realised_compound_probability / nullif(compound_probability, 0), 2) AS compound_ratio_pct
FROM realised_repayment_classes
ORDER BY
    as_of,
    sector NULLS FIRST,
    list_position(['original_rating', 'issue_mix', 'spread_class', 'all'], cut),
    position
