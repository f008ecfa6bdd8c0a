"""The ranking of the user's firms, and each one's curve and forecast."""

from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_RANKING = Listing(
    "Probability of ruin, riskiest firm first",
    "ruin_risk",
    """
    SELECT coalesce(r.name, firm_id) AS "Name", r.risk_rank AS "Rank",
        100 * r.one_year_ruin_probability AS "Within a year (%)",
        100 * r.ruin_probability AS "At the riskiest point (%)",
        100 * v.ruin_probability AS "The paper's figure, no forecast (%)",
        r.safety_index AS "Safety index (deviates)", r.years_to_riskiest AS "Riskiest point (years)",
        r."group" AS "Group", firm_id AS "Id", r.status AS "Status", 'ruin/' || firm_id AS link
    FROM latest_ruin AS r JOIN latest_ruin AS v USING (firm_id)
    WHERE r.method = 'refined' AND v.method = 'vinso' ORDER BY r.risk_rank NULLS LAST, firm_id
    """,
    note="By the refined method, ranked by ruin within a year. Beside it is Vinso's formula for the riskiest "
    "point, as published.",
)

_FIRMS = Panel(
    "",
    (
        Chart(
            "This firm's chance of ruin by each horizon",
            "Cumulative probability (%)",
            "ruin_survival",
            """
            SELECT firm_id AS choice,
                if(method = 'vinso', 'vinso (the paper''s figure; no forecast)', method) AS series,
                horizon_months AS "Horizon (months)", 100 * cumulative_ruin_probability AS "Ruin"
            FROM ruin_survival WHERE as_of = $as_of AND firm_id IN ($chosen) ORDER BY ALL
            """,
            scale="from_zero",
            empty="This firm could not be assessed; the ranking gives its status.",
        ),
        Chart(
            "Its forecast of EBIT since the last report, with the 90% interval",
            "Total EBIT (amount)",
            "ruin_forecasts",
            """
            SELECT firm_id AS choice, horizon_months AS "Horizon (months)",
                max(ebit) FILTER (quantile = 0.5) AS "Median", max(ebit) FILTER (quantile = 0.05) AS lower,
                max(ebit) FILTER (quantile = 0.95) AS upper
            FROM ruin_forecasts WHERE as_of = $as_of AND firm_id IN ($chosen) GROUP BY ALL ORDER BY ALL
            """,
            empty="This firm has no forecast; the ranking gives its status.",
        ),
        Chart(
            "The twelve riskiest firms",
            "Ruin within a year (%)",
            "ruin_risk",
            """
            SELECT row_number() OVER (ORDER BY risk_rank, firm_id) || '. ' || coalesce(name,
                firm_id) AS "Firm",
                100 * one_year_ruin_probability AS "Refined"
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
    "The real-world chance that a firm runs out of reserves, after Vinso. Ruin need not be default.",
    (_RANKING, _FIRMS),
    "ruin",
    cached_views=("latest_ruin",),
)
