"""What cuts across the families: movers, the watch list, and the models compared."""

from assets.overview.watch_report import WATCH_LIST
from assets.report.blocks import Chart, Directory, Listing, NamePart, Panel, Section

__all__ = ["DIRECTORY", "MOVERS", "SIDE_BY_SIDE", "WATCH_LIST"]


def _largest(title: str, family: str, table: str, axis: str, factor: int) -> Chart:
    query = f"""
        SELECT mover_rank || '. ' || coalesce(bond_id, name, id) AS "Name",
            if(change > 0, 'Up', 'Down') AS series, {factor} * change AS "Change"
        FROM movers WHERE family = '{family}' AND mover_rank <= 6 ORDER BY mover_rank
        """
    return Chart(title, axis, table, query, marks=("rows",), empty="Nothing has moved.", compares_months=True)


MOVERS = Section(
    "movers",
    "Movers",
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
                _largest("Firms: ruin within a year", "ruin", "ruin_risk", "Change (bp)", 10_000),
            ),
        ),
        Listing(
            "The hundred largest moves of each measure",
            None,
            """
            SELECT coalesce(name, id) AS "Name", company_key, factor * change AS "Change",
                if(is_recalibrated, 'recalibrated', NULL) AS caution,
                CASE family WHEN 'pd' THEN 'One-year PD (%)' WHEN 'ruin' THEN 'Ruin within a year (%)'
                    WHEN 'repayment' THEN 'Implied PD (%)' WHEN 'ratings' THEN 'Notch (1 is AAA)'
                    ELSE 'Step-up (per 100)' END AS "Measure",
                factor * previous_value AS "Before", factor * value AS "Now",
                previous_as_of AS "From", as_of AS "To",
                bond_id AS "Bond", agency AS "Agency"
            FROM (SELECT *, if(family IN ('step-up', 'ratings'), 1, 100) AS factor FROM movers)
            WHERE mover_rank <= 100 ORDER BY mover_rank, family
            """,
            empty="Nothing has moved, or there is no result of the month before to compare with.",
            codes=("Agency",),
        ),
    ),
    labels={"recalibrated": "model fitted anew"},
    cautions={"recalibrated": "the model changed in between, so the firm itself need not have"},
)

DIRECTORY = Directory(
    """
    WITH known AS (
        SELECT company_key, id, name, "group", feed_id, NULL AS exposure, 4 AS place FROM companies
        UNION ALL SELECT company_key, counterparty_id, name, NULL, NULL, exposure, 1 FROM exposure_by_company
        UNION ALL SELECT company_key, id, name, NULL, NULL, NULL, 1 FROM watch_list
        UNION ALL SELECT company_key, id, name, NULL, NULL, NULL, 2 FROM movers WHERE mover_rank <= 100
        UNION ALL SELECT company_key, id, name, NULL, NULL, NULL, 3 FROM default_probabilities
    )
    SELECT company_key, coalesce(min(name), min(id)) AS name,
        concat_ws(' · ', 'Id ' || min(id),
            'also ' || string_agg(DISTINCT feed_id, ', ' ORDER BY feed_id) FILTER (feed_id <> id),
            'group ' || min("group")) AS about,
        min(place) = 1 AS is_needed
    FROM known GROUP BY company_key ORDER BY min(place), max(exposure) DESC NULLS LAST, name, company_key
    """
)

_BY_MODEL = Listing(
    "One-year default probability by model",
    None,
    """
    SELECT company_key AS choice, model AS "Model", 100 * one_year_pd AS "PD (%)", status AS caution,
        probability_kind AS "Kind", measure AS "What it measures", evidence_date AS "Evidence of"
    FROM default_probabilities ORDER BY company_key, probability_kind DESC, model
    """,
    codes=("Model",),
)

SIDE_BY_SIDE = Section(
    "side-by-side",
    "Side by side",
    "One-year default probabilities of the names that several families cover. Real-world figures are "
    "forecasts. Market-implied ones also hold the price of risk, and are usually higher. Ruin need not "
    "be default. A figure that is stale or rests on too little is left out; the name's page says why.",
    (
        Listing(
            "One-year default probabilities",
            None,
            """
            SELECT coalesce(name, id) AS "Name", company_key,
                100 * insurer_real_world_pd AS "Insurer PD, real-world (%)",
                100 * ruin_refined_real_world_pd AS "Ruin, real-world (%)",
                100 * ruin_vinso_real_world_pd AS "Vinso's ruin, no forecast (%)",
                100 * rating_real_world_pd AS "Rating, real-world (%)",
                100 * mortality_real_world_pd AS "Mortality, real-world (%)",
                100 * step_up_market_implied_pd AS "Step-up, market-implied (%)",
                100 * repayment_market_implied_pd AS "Repayment, market-implied (%)",
                100 * repayment_at_issue_market_implied_pd AS "At issue, market-implied (%)",
                as_of AS "As of", id AS "Id"
            FROM default_probabilities_side_by_side ORDER BY families DESC, id
            """,
            most=2000,
        ),
    ),
    name_parts=(NamePart(30, _BY_MODEL),),
    cached_views=("default_probabilities",),
    labels={
        "no_spread": "no spread",
        "insurer_pd": "Insurer PD model",
        "ruin_refined": "Risk of ruin",
        "ruin_vinso": "Vinso's formula for ruin, no forecast",
        "rating_migration": "Rating migration",
        "mortality": "Bond mortality",
        "step_up": "Step-up calibration",
        "repayment": "Bond prices",
        "repayment_at_issue": "Yields at issue",
    },
    cautions={
        "stale": "the result, or the history or yield behind it, is too old to show",
        "too_little_data": "the rate rests on too few defaults or issuers to show",
        "none_observed": "no such default has been seen, which does not make the PD zero",
        "no_spread": "the price shows no spread to take a PD from",
        "rounds_to_zero": "the figure is too small to mean anything",
        "not_estimated": "no transition matrix has been estimated for this rating",
        "defaulted": "the name is in default",
    },
)
