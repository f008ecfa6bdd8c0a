"""The figures of NUS-CRI (2022) on the user's insurers."""

from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_LATEST = Listing(
    "Latest default probabilities",
    "pd_term_structure",
    """
    SELECT coalesce(name, firm_id) AS "Name", 100 * one_month_pd AS "1 month (%)",
        100 * one_year_pd AS "1 year (%)", 100 * five_year_pd AS "5 years (%)",
        100 * ten_year_pd AS "10 years (%)", implied_rating AS "Implied rating", country AS "Country",
        firm_id AS "Id", status AS "Status", sample_defaults AS "Defaults in the fit",
        'pd/' || firm_id AS link
    FROM latest_pd ORDER BY one_year_pd DESC NULLS LAST, firm_id
    """,
    note="The implied rating is the model's, not an agency's. The status covers every horizon shown.",
)

# The riskiest and the largest movers by turns, with one recent defaulter to every four of each.
_FIRMS = Menu(
    "pd",
    "Insurer",
    "pd_term_structure",
    """
    SELECT id, concat_ws(' · ', name, id, max(remark))
    FROM (
        SELECT firm_id AS id, row_number() OVER (ORDER BY one_year_pd DESC NULLS LAST, firm_id) AS place,
            NULL AS remark
        FROM pd_implied_ratings WHERE as_of = $as_of
        UNION ALL SELECT feed_id, mover_rank + 0.5, NULL FROM movers WHERE family = 'pd'
        UNION ALL SELECT firm_id, 4 * row_number() OVER (ORDER BY exit_date DESC, firm_id),
            'defaulted ' || exit_date
        FROM insurer_exits WHERE as_of = $as_of AND outcome = 'default'
    ) LEFT JOIN (SELECT feed_id AS id, name FROM companies WHERE feed = 'insurers') USING (id)
    GROUP BY id, name ORDER BY min(place), id
    """,
)
_NOT_LIVE = "This firm has no PD on this date."

_FIRM = Panel(
    "Term structure, history and drivers",
    (
        Chart(
            "Term structure of default",
            "Cumulative PD (%)",
            "pd_term_structure",
            """
            SELECT firm_id AS choice, horizon_months AS "Horizon (months)", 100 * cumulative_pd AS "PD"
            FROM pd_term_structure WHERE as_of = $as_of AND firm_id IN ($chosen) ORDER BY ALL
            """,
            scale="from_zero",
            empty=_NOT_LIVE,
        ),
        Chart(
            "PD history",
            "PD (%)",
            "pd_term_structure",
            """
            WITH rescored AS (FROM pd_history WHERE as_of = $as_of AND firm_id IN ($chosen))
            SELECT firm_id AS choice, horizon_months || '-month, rescored with the latest fit' AS series,
                month AS "Month", 100 * cumulative_pd AS "PD"
            FROM rescored
            UNION ALL
            SELECT firm_id, 'One-year, as published', as_of, 100 * one_year_pd
            FROM pd_implied_ratings WHERE as_of BETWEEN $since AND $as_of AND firm_id IN ($chosen)
            ORDER BY ALL
            """,
            scale="from_zero",
        ),
        *(
            Chart(
                title,
                "Contribution (bp)",
                "pd_term_structure",
                f"""
                SELECT firm_id AS choice, if({column} > 0, 'Up', 'Down') AS series, covariate AS "Covariate",
                    10000 * {column} AS "Contribution"
                FROM pd_contributions
                WHERE as_of = $as_of AND firm_id IN ($chosen) AND covariate <> 'intercept'
                ORDER BY firm_id, abs({column}) DESC, covariate
                """,
                marks=("rows",),
                empty=empty,
            )
            for title, column, empty in (
                ("Drivers of the PD, against an average firm", "contribution", _NOT_LIVE),
                (
                    "Drivers of the month's change",
                    "change_contribution",
                    "This firm has no PD in one of the months.",
                ),
            )
        ),
    ),
    _FIRMS,
)

_PORTFOLIO = Panel(
    "All live insurers",
    (
        Chart(
            "Term structures across firms",
            "Cumulative PD (%)",
            "pd_term_structure",
            """
            SELECT horizon_months AS "Horizon (months)", 100 * median(cumulative_pd) AS "Median",
                100 * avg(cumulative_pd) AS "Mean", 100 * quantile_cont(cumulative_pd, 0.1) AS lower,
                100 * quantile_cont(cumulative_pd, 0.9) AS upper
            FROM pd_term_structure WHERE as_of = $as_of GROUP BY ALL ORDER BY 1
            """,
            marks=("line", "dashes"),
            note="The band holds the middle 80% of firms.",
        ),
        Chart(
            "Firms by implied rating",
            "Firms (count)",
            "pd_implied_ratings",
            """
            SELECT implied_rating AS "Implied rating", count(*) AS "Firms"
            FROM pd_implied_ratings WHERE as_of = $as_of AND implied_rating IS NOT NULL
            GROUP BY ALL ORDER BY min(one_year_pd)
            """,
            marks=("bars",),
        ),
    ),
)

_COEFFICIENTS = Panel(
    "Coefficients",
    (
        Chart(
            "Coefficient curves with 90% bands",
            "Log intensity per unit",
            "pd_coefficients",
            """
            SELECT risk AS choice, covariate AS facet, horizon_months AS "Horizon (months)",
                coefficient AS "Coefficient", lower_90 AS lower, upper_90 AS upper
            FROM pd_coefficients WHERE as_of = $as_of ORDER BY risk, covariate <> 'intercept', covariate, 3
            """,
            scale="from_zero",
        ),
    ),
    Menu("risk", "Exit", "pd_coefficients", "VALUES ('default', 'Default'), ('other_exit', 'Other exit')"),
)

_SAMPLE = "if(sample = 'in_sample', 'In sample', 'Out of time')"
_TOO_FEW = "The history is too short, or has too few defaults, to measure this."

_ACCURACY = Panel(
    "Accuracy",
    tuple(
        Chart(
            f"{measure} by horizon",
            f"{measure} (%)",
            "pd_validation",
            f"""
            SELECT {_SAMPLE} AS series, horizon_months AS "Horizon (months)", 100 * {column} AS "{measure}"
            FROM pd_validation WHERE as_of = $as_of ORDER BY ALL
            """,
            scale="from_zero",
            note=note,
            empty=_TOO_FEW,
        )
        for measure, column, note in (
            ("Accuracy ratio", "accuracy_ratio", "100% ranks every defaulter first; 0% is chance."),
            ("Dynamic R²", "dynamic_r2", "Above 0%, the model tracks the default rate better than its past."),
        )
    ),
)

_RATES = Panel(
    "Predicted against realised defaults",
    (
        Chart(
            "Default rates",
            "Default rate (bp)",
            "pd_default_rates",
            """
            SELECT horizon_months AS choice, window_end AS "End of the window",
                10000 * max(realised_rate) AS "Realised",
                10000 * max(predicted_rate) FILTER (sample = 'in_sample') AS "Predicted in sample",
                10000 * max(predicted_rate) FILTER (sample = 'out_of_time') AS "Predicted out of time"
            FROM pd_default_rates WHERE as_of = $as_of AND horizon_months IN ($chosen)
            GROUP BY ALL ORDER BY 1, 2
            """,
            marks=("bars", "line"),
            empty=_TOO_FEW,
        ),
        Chart(
            "Cumulative accuracy profile",
            "Defaults found (%)",
            "pd_cap_curves",
            f"""
            SELECT horizon_months AS choice, {_SAMPLE} AS series,
                100 * population_share AS "Firm-months, riskiest first (%)", 100 * default_share AS "Defaults"
            FROM pd_cap_curves WHERE as_of = $as_of AND horizon_months IN ($chosen) ORDER BY ALL
            """,
            empty=_TOO_FEW,
        ),
    ),
    Menu(
        "horizon",
        "Horizon",
        "pd_default_rates",
        """
        SELECT DISTINCT horizon_months, horizon_months || if(horizon_months = 1, ' month', ' months')
        FROM pd_default_rates WHERE as_of = $as_of ORDER BY horizon_months <> 12, horizon_months
        """,
    ),
)

INSURERS = Section(
    "insurers",
    "Insurers",
    "Real-world default probabilities from the forward-intensity model of NUS-CRI (2022).",
    (_LATEST, _FIRM, _PORTFOLIO, _COEFFICIENTS, _ACCURACY, _RATES),
    "pd",
)
