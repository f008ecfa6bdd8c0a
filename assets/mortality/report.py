"""Altman's mortality rates and return spreads on the user's bonds and ratings."""

from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_BASIS = "concat_ws(' ', basis, agency)"
_BY_GRADE = "JOIN rating_scale ON rating = original_rating AND NOT is_am_best"

_CURVES = Panel(
    "Mortality by original rating",
    (
        Chart(
            "Cumulative mortality with its confidence interval",
            "Mortality (%)",
            "mortality_rates",
            f"""
            SELECT {_BASIS} AS choice, original_rating AS facet, year AS "Years after issue",
                100 * cumulative_rate AS "Mortality", 100 * cumulative_loss AS "Loss",
                100 * cumulative_rate_lower AS lower, 100 * cumulative_rate_upper AS upper
            FROM mortality_rates {_BY_GRADE} WHERE as_of = $as_of ORDER BY choice, notch, year
            """,
            marks=("line", "dashes"),
            scale="from_zero",
            note="Each rating has its own scale, and its curve ends where its history does. The interval "
            "is at the level of the setting mortality.confidence.",
        ),
    ),
    Menu(
        "basis",
        "Counting",
        "mortality_rates",
        f"""
        SELECT DISTINCT {_BASIS}, if(basis = 'par', 'Par', 'Issuers rated by ' || agency)
        FROM mortality_rates WHERE as_of = $as_of ORDER BY basis DESC, agency
        """,
        is_coded=True,
    ),
)

_RETURNS = Panel(
    "Returns and yearly defaults",
    (
        Chart(
            "Return spread over governments, after defaults",
            "Compounded spread (bp)",
            "return_spreads",
            f"""
            SELECT original_rating AS series, year AS "Years after issue", spread_bp AS "Spread"
            FROM return_spreads {_BY_GRADE} WHERE as_of = $as_of ORDER BY notch, year
            """,
            empty="There are no return spreads. They need mortality by par, and yields or spreads at issue.",
        ),
        Chart(
            "High-yield default and loss rates",
            "Share of par outstanding (%)",
            "annual_default_rates",
            """
            SELECT calendar_year AS "Year", 100 * default_rate AS "Default rate",
                100 * loss_rate AS "Loss rate"
            FROM annual_default_rates WHERE as_of = $as_of AND population = 'high_yield' ORDER BY 1
            """,
            marks=("bars", "line"),
            empty="There is no whole calendar year of high-yield bonds.",
        ),
    ),
)

_YEARS = ",\n        ".join(
    f'100 * max(cumulative_rate) FILTER (year = {year}) AS "Year {year} (%)"' for year in range(1, 11)
)

_TABLE = Listing(
    "Cumulative mortality in the first ten years",
    "mortality_rates",
    f"""
    SELECT original_rating AS "Rating", concat_ws('__', basis, agency) AS "Counting",
        max(issuers) AS "Issuers",
        CASE WHEN max(issuers) < (SELECT min_issuers FROM overview_settings) THEN 'few_issuers'
            WHEN max(cumulative_rate) = 0 THEN 'none_observed' END AS caution,
        {_YEARS}
    FROM mortality_rates {_BY_GRADE} WHERE as_of = $as_of
    GROUP BY original_rating, notch, basis, agency ORDER BY basis DESC, agency, notch
    """,
    codes=("Counting",),
)

MORTALITY = Section(
    "mortality",
    "Mortality",
    "The share of bonds, or of issuers, that has defaulted at each age, by rating at issue, after Altman.",
    (_CURVES, _RETURNS, _TABLE),
    "mortality",
    cautions={"few_issuers": "too few issuers are behind these rates for them to mean much"},
)
