"""Cohan's ex ante quality on the user's bonds and yield indices."""

from assets.report.blocks import Chart, Listing, Menu, NamePart, Panel, Section

_COMPANY = "JOIN companies AS c ON c.feed = 'bonds' AND c.feed_id = issuer_id"
_MARKET_STATUS = (
    "if(market_status = 'ok' AND market_annual_default_probability = 0, 'no_spread', market_status)"
)
_SERIES = "kind || ' ' || sector"

_QUALITY = Panel(
    "Quality by quarter",
    (
        Chart(
            "Probability that all payments are made, raw and adjusted",
            "Compound probability (%)",
            "repayment_quality",
            f"""
            SELECT {_SERIES} AS choice, quarter AS "Quarter", 100 * compound_probability AS "Raw",
                100 * volume_adjusted_compound_probability AS "Adjusted for volume",
                100 * call_adjusted_compound_probability AS "For calls",
                100 * adjusted_compound_probability AS "For both"
            FROM repayment_quality WHERE as_of = $as_of ORDER BY 1, 2
            """,
            marks=("line", "dashes", "dashes", "line"),
            note="An adjustment is drawn where the data allow it; repayment_quality.volume_status says why "
            "not.",
        ),
        Chart(
            "Probability that one year's payment is made",
            "Simple probability (%)",
            "repayment_quality",
            f"""
            SELECT {_SERIES} AS choice, quarter AS "Quarter", 100 * simple_probability AS "Raw",
                100 * fixed_simple_probability AS "Fixed characteristics"
            FROM repayment_quality WHERE as_of = $as_of ORDER BY 1, 2
            """,
            marks=("line", "dashes"),
        ),
    ),
    Menu(
        "sector",
        "Series",
        "repayment_quality",
        f"""
        SELECT {_SERIES}, if(kind = 'index', 'Index: ', 'New issues: ') || replace(sector, '_', ' ')
        FROM repayment_quality WHERE as_of = $as_of
        GROUP BY kind, sector ORDER BY count(adjusted_compound_probability) DESC, count(*) DESC, kind, sector
        """,
    ),
)

_BONDS = Listing(
    "Bonds",
    "repayment_probabilities",
    f"""
    SELECT bond_id AS "Bond", 100 * issue_compound_probability AS "Repayment at issue (%)",
        100 * market_compound_probability AS "Repayment now (%)", market_yield_spread_bp AS "Spread now (bp)",
        market_quoted_yield_pct AS "Yield to worst (%)",
        100 * market_annual_default_probability AS "Implied annual PD (%)",
        coalesce({_MARKET_STATUS}, issue_status) AS caution, coalesce(r.name, issuer_id) AS "Issuer",
        company_key,
        original_rating AS "Original rating", issue_date AS "Issued"
    FROM latest_repayment AS r {_COMPANY}
    ORDER BY market_simple_probability NULLS LAST, issue_date DESC, bond_id
    """,
    note="Priced bonds come first, the weakest at the top. The implied PD is at the recovery assumed "
    "for each bond's seniority.",
    empty="There are no bonds with a government curve; the series above are of indices.",
    most=2000,
)

_OWN_BONDS = Listing(
    "Bonds and spreads",
    "repayment_probabilities",
    f"""
    SELECT company_key AS choice, bond_id AS "Bond", currency AS "Currency", coupon_pct AS "Coupon (%)",
        maturity_date AS "Matures", clean_price AS "Price (per 100)",
        market_quoted_yield_pct AS "Yield to worst (%)",
        market_yield_spread_bp AS "Spread (bp)",
        100 * market_annual_default_probability AS "Implied annual PD (%)",
        {_MARKET_STATUS} AS caution, price_date AS "Priced"
    FROM latest_repayment JOIN (SELECT bond_id, currency, coupon_pct, maturity_date FROM bonds)
        USING (bond_id)
    {_COMPANY}
    WHERE coalesce(maturity_date > $as_of, true) ORDER BY company_key, price_date IS NULL, maturity_date,
        bond_id
    """,
)

_OWN_SPREADS = Chart(
    "Median spread of its priced bonds",
    "Spread (bp)",
    "market_repayment_probabilities",
    f"""
    SELECT company_key AS choice, as_of AS "Month", median(yield_spread_bp) AS "Spread"
    FROM market_repayment_probabilities {_COMPANY}
    WHERE as_of BETWEEN $since AND $as_of AND status = 'ok'
    GROUP BY company_key, as_of QUALIFY count(*) OVER (PARTITION BY company_key) > 1 ORDER BY ALL
    """,
    scale="from_zero",
)

_REALISED = Listing(
    "Realised against ex ante probabilities, for bonds that have ended",
    "realised_repayment_classes",
    """
    SELECT segment AS "Original rating", bonds AS "Bonds", promised_yield_pct AS "Promised yield (%)",
        realised_yield_pct AS "Realised yield (%)", 100 * simple_probability AS "Ex ante simple (%)",
        100 * realised_simple_probability AS "Realised simple (%)"
    FROM realised_repayment_classes
    WHERE as_of = $as_of AND sector IS NULL AND cut IN ('original_rating', 'all') ORDER BY cut DESC, position
    """,
    empty="No bond is known to have ended.",
)

REPAYMENT = Section(
    "repayment",
    "Repayment",
    "The probability of repayment that yields imply, after Cohan. It is market-implied and assumes no "
    "recovery and no risk premium, so one less it is not a forecast of default.",
    (_QUALITY, _BONDS, _REALISED),
    "repayment",
    name_parts=(NamePart(60, _OWN_BONDS), NamePart(55, _OWN_SPREADS)),
    cautions={
        "near_maturity": "too few days remain for a yield to mean much",
        "near_call": "too few days remain to a call for a yield to mean much",
        "call_terms_unknown": "it is callable and above par, and nothing says from when",
        "below_government": "it yields well under the government curve; check the price",
        "no_curve": "there is no recent government curve in its currency",
        "no_yield": "no finite yield fits the figures",
        "in_default": "the bond has defaulted",
        "redeemed": "none of the bond is outstanding",
    },
)
