"""The figures of NUS-CRI (2022) on the user's insurers."""

from assets.insurers.name_report import NAME_PARTS
from assets.insurers.wording import CAUTIONS, FAILED_LEVEL, LABELS
from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_LATEST = Listing(
    "Latest default probabilities",
    "pd_term_structure",
    f"""
    SELECT coalesce(p.name, firm_id) AS "Name", company_key, 100 * one_month_pd AS "1 month (%)",
        100 * one_year_pd AS "1 year (%)", 100 * five_year_pd AS "5 years (%)",
        100 * ten_year_pd AS "10 years (%)", concat_ws(', ', nullif(status, 'ok'),
            {FAILED_LEVEL}) AS caution,
        implied_rating AS "Implied rating",
        country AS "Country", firm_id AS "Id", sample_defaults AS "Defaults in the fit"
    FROM latest_pd AS p JOIN companies AS c ON c.feed = 'insurers' AND c.feed_id = firm_id
    ORDER BY one_year_pd DESC NULLS LAST, firm_id
    """,
    note="The implied rating is the model's, not an agency's. A caution covers every horizon shown.",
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
            codes=("facet",),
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
            SELECT {_SAMPLE} AS series, horizon_months AS "Horizon (months)",
                100 * if({column} < -1, -1, {column}) AS "{measure}"
            FROM pd_validation WHERE as_of = $as_of ORDER BY ALL
            """,
            scale="from_zero",
            note=note,
            empty=_TOO_FEW,
        )
        for measure, column, note in (
            ("Accuracy ratio", "accuracy_ratio", "100% ranks every defaulter first; 0% is chance."),
            (
                "Dynamic R²",
                "dynamic_r2",
                "Above 0%, the model tracks the default rate better than its past. The floor is -100%.",
            ),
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
    (_LATEST, _PORTFOLIO, _COEFFICIENTS, _ACCURACY, _RATES),
    "pd",
    name_parts=NAME_PARTS,
    labels=LABELS,
    cautions=CAUTIONS,
)
