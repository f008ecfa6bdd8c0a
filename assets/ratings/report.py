"""The transition matrices estimated from the user's rating history."""

from assets.ratings.scales import LETTERS, SP_SYMBOLS
from assets.report.blocks import Chart, Listing, Menu, NamePart, Panel, Section

AGENCIES = {"sp": "S&P", "moodys": "Moody's", "fitch": "Fitch", "am_best": "AM Best"}

_COMPANY = "JOIN companies AS c ON c.feed = 'ratings' AND c.feed_id = issuer_id"
_TOO_SHORT = "The rating history is too short to estimate a matrix."

_DEFAULTS = Panel(
    "",
    (
        Chart(
            "One-year default probability by rating, with its confidence interval",
            "Probability (%)",
            "rating_migration",
            """
            SELECT agency AS choice, method AS series, from_rating AS "Rating", 100 * probability AS "PD",
                100 * probability_lower AS lower, 100 * probability_upper AS upper
            FROM rating_migration WHERE as_of = $as_of AND scale = 'letter' AND to_rating = 'D'
            ORDER BY agency, method, from_rank
            """,
            marks=("bars",),
            codes=("series",),
            empty=_TOO_SHORT,
        ),
    ),
    Menu(
        "agency",
        "Agency",
        "rating_migration",
        "SELECT DISTINCT agency, agency FROM rating_migration WHERE as_of = $as_of ORDER BY 1",
        is_coded=True,
    ),
)

_CELLS = ", ".join(f'"{grade}" AS "To {grade} (%)"' for grade in (*LETTERS, "D"))

_MATRICES = Listing(
    "One-year transition matrices, by duration",
    "rating_migration",
    f"""
    SELECT agency AS "Agency", from_rating AS "From",
        {_CELLS},
        issuer_years AS "Exposure (years)",
        CASE WHEN is_sparse THEN 'sparse' WHEN "D" = 0 THEN 'none_observed' END AS caution
    FROM transition_by_letter WHERE as_of = $as_of AND method = 'duration' AND status = 'ok'
    """,
    empty=_TOO_SHORT,
    codes=("Agency",),
)

_IN_FORCE = Listing(
    "Ratings in force",
    None,
    f"""
    SELECT company_key AS choice, agency AS "Agency", rating AS "Rating",
        if(is_stale, 'stale_rating', NULL) AS caution, outlook AS "Outlook", rating_date AS "Since"
    FROM latest_ratings {_COMPANY} ORDER BY ALL
    """,
    codes=("Agency", "Outlook"),
)

_HISTORY = Chart(
    "Rating history",
    "Rating (S&P's scale)",
    None,
    f"""
    SELECT DISTINCT company_key AS choice, agency AS series, day AS "Day", nullif(notch, 0) AS "Rating"
    FROM (
        SELECT issuer_id, agency, date AS day, notch FROM rating_actions
        UNION ALL SELECT issuer_id, agency, as_of, notch FROM latest_ratings
    ) {_COMPANY}
    QUALIFY min(day) OVER (PARTITION BY company_key) < max(day) OVER (PARTITION BY company_key)
    ORDER BY ALL
    """,
    marks=("steps",),
    levels=(*SP_SYMBOLS, "D"),
    codes=("series",),
)

RATINGS = Section(
    "ratings",
    "Rating migration",
    "How ratings move in a year, estimated from the history of rating actions.",
    (_DEFAULTS, _MATRICES),
    "ratings",
    name_parts=(NamePart(35, _IN_FORCE), NamePart(51, _HISTORY)),
    labels=AGENCIES | {"watch_negative": "negative watch", "watch_positive": "positive watch"},
    cautions={"sparse": "few issuers have held this rating"},
    cached_views=("rating_scale", "rating_actions", "latest_ratings"),
)
