"""Vinso's ranking of the user's firms."""

from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_RANKING = Listing(
    "Probability of ruin, riskiest firm first",
    "ruin_risk",
    """
    SELECT coalesce(r.name, firm_id) AS "Name", r.risk_rank AS "Rank",
        100 * r.ruin_probability AS "At the riskiest point (%)",
        100 * v.ruin_probability AS "The same by Vinso (%)",
        100 * r.one_year_ruin_probability AS "At any time in a year (%)",
        r.safety_index AS "Safety index (deviates)", r.years_to_riskiest AS "Riskiest point (years)",
        r."group" AS "Group", firm_id AS "Id", r.status AS "Status", 'ruin/' || firm_id AS link
    FROM latest_ruin AS r JOIN latest_ruin AS v USING (firm_id)
    WHERE r.method = 'refined' AND v.method = 'vinso' ORDER BY r.risk_rank NULLS LAST, firm_id
    """,
    note="By the refined method, with the published one beside it. Read very small probabilities as a "
    "ranking.",
)

_FIRMS = Panel(
    "",
    (
        Chart(
            "This firm's chance of ruin by each horizon",
            "Cumulative probability (%)",
            "ruin_survival",
            """
            SELECT firm_id AS choice, method AS series, horizon_months AS "Horizon (months)",
                100 * cumulative_ruin_probability AS "Ruin"
            FROM ruin_survival WHERE as_of = $as_of AND firm_id IN ($chosen) ORDER BY ALL
            """,
            scale="from_zero",
            empty="This firm could not be assessed; the ranking gives its status.",
        ),
        Chart(
            "The twelve riskiest firms",
            "Ruin at the riskiest point (%)",
            "ruin_risk",
            """
            SELECT row_number() OVER (ORDER BY risk_rank, firm_id) || '. ' || coalesce(name,
                firm_id) AS "Firm",
                100 * ruin_probability AS "Refined"
            FROM latest_ruin WHERE method = 'refined' AND risk_rank IS NOT NULL
            ORDER BY risk_rank, firm_id LIMIT 12
            """,
            marks=("rows",),
            empty="No firm has enough quarters to be assessed.",
        ),
    ),
    Menu(
        "ruin",
        "Firm",
        "ruin_risk",
        "SELECT firm_id, concat_ws(' · ', name, firm_id) FROM latest_ruin WHERE method = 'refined'",
    ),
)

RUIN = Section(
    "ruin",
    "Risk of ruin",
    "The real-world chance that a firm runs out of reserves, after Vinso.",
    (_RANKING, _FIRMS),
    "ruin",
    cached_views=("latest_ruin",),
)
