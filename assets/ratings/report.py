"""The transition matrices estimated from the user's rating history."""

from assets.ratings.scales import LETTERS
from assets.report.blocks import Chart, Listing, Menu, Panel, Section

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
            empty=_TOO_SHORT,
        ),
    ),
    Menu(
        "agency",
        "Agency",
        "rating_migration",
        "SELECT DISTINCT agency, agency FROM rating_migration WHERE as_of = $as_of ORDER BY 1",
    ),
)

_CELLS = ", ".join(f'"{grade}" AS "To {grade} (%)"' for grade in (*LETTERS, "D"))

_MATRICES = Listing(
    "One-year transition matrices, by duration",
    "rating_migration",
    f"""
    SELECT agency AS "Agency", from_rating AS "From",
        {_CELLS},
        issuer_years AS "Exposure (years)", is_sparse AS "Sparse"
    FROM transition_by_letter WHERE as_of = $as_of AND method = 'duration' AND status = 'ok'
    """,
    empty=_TOO_SHORT,
)

RATINGS = Section(
    "ratings",
    "Rating migration",
    "How ratings move in a year, estimated from the history of rating actions.",
    (_DEFAULTS, _MATRICES),
    "ratings",
    cached_views=("rating_scale", "rating_actions", "latest_ratings"),
)
