"""What cuts across the families: movers, the watch list, and the models compared."""

from assets.report.blocks import Chart, Listing, Menu, Panel, Section, Tile


def _largest(title: str, family: str, table: str, axis: str, factor: int) -> Chart:
    query = f"""
        SELECT mover_rank || '. ' || coalesce(bond_id, name, id) AS "Name",
            if(change > 0, 'Up', 'Down') AS series, {factor} * change AS "Change"
        FROM movers WHERE family = '{family}' AND mover_rank <= 6 ORDER BY mover_rank
        """
    return Chart(title, axis, table, query, marks=("rows",), empty="Nothing has moved.", compares_months=True)


MOVERS = Section(
    "movers",
    "Largest movers",
    "Each latest figure against the one of a month before. Up is more risk.",
    (
        Panel(
            "",
            (
                _largest("Insurers: one-year PD", "pd", "pd_implied_ratings", "Change (bp)", 10_000),
                _largest(
                    "Step-up provisions: theoretical value",
                    "step-up",
                    "step_up_values",
                    "Change (per 100)",
                    1,
                ),
                _largest(
                    "Bonds: market-implied annual PD",
                    "repayment",
                    "market_repayment_probabilities",
                    "Change (bp)",
                    10_000,
                ),
                _largest("Firms: probability of ruin", "ruin", "ruin_risk", "Change (bp)", 10_000),
            ),
        ),
        Listing(
            "Each family's hundred largest moves",
            None,
            """
            SELECT coalesce(name, id) AS "Name", factor * change AS "Change",
                CASE family WHEN 'pd' THEN 'One-year PD (%)' WHEN 'ruin' THEN 'Ruin probability (%)'
                    WHEN 'repayment' THEN 'Implied PD (%)' WHEN 'ratings' THEN 'Notch (1 is AAA)'
                    ELSE 'Step-up (per 100)' END AS "Measure",
                factor * previous_value AS "Before", factor * value AS "Now",
                previous_as_of AS "From", as_of AS "To", id AS "Id", coalesce(bond_id,
                agency) AS "Bond or agency",
                family || '/' || coalesce(bond_id, feed_id) AS link
            FROM (SELECT *, if(family IN ('step-up', 'ratings'), 1, 100) AS factor FROM movers)
            WHERE mover_rank <= 100 ORDER BY mover_rank, family
            """,
            empty="Nothing has moved, or there is no result of the month before to compare with.",
        ),
    ),
)

WATCH_LIST = Section(
    "watch-list",
    "Watch list",
    "New defaults come first. Then names with a high or doubled PD, a high risk of ruin, a distressed price "
    "or exchange, a mispriced step-up provision, a low or falling rating, a negative watch, or a rating "
    "withdrawn in trouble. The limits are the [overview] settings.",
    (
        Listing(
            "Names to look at",
            None,
            """
            SELECT coalesce(name, id) AS "Name",
                string_agg(reason || coalesce(' (' || nullif(concat_ws(', ', coalesce(detail, bond_id),
                    CASE family
                        WHEN 'step-up' THEN printf('NPV %.2f', value)
                        WHEN 'ratings' THEN printf('%.0f %s', value, if(value = 1, 'notch', 'notches'))
                        ELSE printf('%.2f%%', 100 * value) END,
                    if(reason = 'defaulted', evidence_date::VARCHAR, NULL),
                    if(status IN ('ok', 'in_default'), NULL, replace(status, '_', ' '))), '') || ')', ''),
                    '; ' ORDER BY reason <> 'defaulted', reason, bond_id) AS "Why",
                reasons AS "Reasons", any_value(held_in) AS "Exposure", max(as_of) AS "As of", id AS "Id",
                min(family || '/' || coalesce(bond_id, feed_id)) AS link
            FROM watch_list GROUP BY company_key, id, name, reasons
            ORDER BY max(evidence_date) FILTER (reason = 'defaulted') DESC NULLS LAST,
                bool_or(reason = 'in default'), reasons DESC,
                max(value) FILTER (family IN ('pd', 'ruin', 'repayment')) DESC NULLS LAST, company_key
            """,
            empty="No name meets any of these tests.",
            most=2000,
        ),
    ),
    tile=Tile("name%s to watch", "SELECT count(DISTINCT company_key) FROM watch_list"),
    cached_views=("companies", "known_names", "known_defaults", "movers", "watch_list"),
)

SIDE_BY_SIDE = Section(
    "side-by-side",
    "Models side by side",
    "One-year default probabilities of the names that several families cover. Real-world figures are "
    "forecasts. "
    "Market-implied ones also hold the price of risk, and are usually higher. Ruin need not be default. "
    "A figure that is stale or rests on too little is left out; default_probabilities says why.",
    (
        Panel(
            "",
            (
                Chart(
                    "One-year default probability by model",
                    "Probability (%)",
                    None,
                    """
                    SELECT company_key AS choice, probability_kind AS series,
                        replace(model, '_', ' ') AS "Model",
                        100 * one_year_pd AS "Probability"
                    FROM default_probabilities WHERE company_key IN ($chosen) AND one_year_pd IS NOT NULL
                    ORDER BY company_key, series DESC, model
                    """,
                    marks=("rows",),
                ),
            ),
            Menu(
                "name",
                "Name",
                None,
                "SELECT company_key, concat_ws(' · ', name, id) FROM default_probabilities_side_by_side",
            ),
        ),
        Listing(
            "One-year default probabilities",
            None,
            """
            SELECT coalesce(name, id) AS "Name",
                100 * insurer_real_world_pd AS "Insurer PD, real-world (%)",
                100 * ruin_refined_real_world_pd AS "Ruin refined, real-world (%)",
                100 * ruin_vinso_real_world_pd AS "Ruin Vinso, real-world (%)",
                100 * rating_real_world_pd AS "Rating, real-world (%)",
                100 * mortality_real_world_pd AS "Mortality, real-world (%)",
                100 * step_up_market_implied_pd AS "Step-up, market-implied (%)",
                100 * repayment_market_implied_pd AS "Repayment, market-implied (%)",
                100 * repayment_at_issue_market_implied_pd AS "At issue, market-implied (%)",
                as_of AS "As of", id AS "Id", 'name/' || company_key AS link
            FROM default_probabilities_side_by_side ORDER BY families DESC, id
            """,
            empty="No name has a sound figure from two families. Link a company's ids in the names feed.",
            most=2000,
        ),
    ),
    cached_views=("default_probabilities",),
)
