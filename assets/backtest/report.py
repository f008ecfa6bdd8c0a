"""The back-test as a validator reads it: verdicts first, then the evidence."""

from assets.backtest.ruin_report import COVERAGE
from assets.report.blocks import Brief, Chart, Listing, Menu, Panel, Section

_NOTHING = "No window has ended yet."


def _span(column: str) -> str:
    return f"round(100 * {column}_lower)::INT || ' to ' || round(100 * {column}_upper)::INT"


_VERDICTS = Listing(
    "The PD models side by side",
    "pd_backtest",
    f"""
    SELECT model || if(is_chosen, '__in_use', '') || if(population = 'filing', '', '__stopped_filing')
            AS "Model", horizon_months AS "Months", origins AS "Years", verdict AS "Level",
        predicted_defaults AS "Predicted", realised_defaults AS "Realised",
        100 * count_error AS "Count error (%)", 100 * accuracy_ratio AS "Accuracy ratio (%)",
        {_span("accuracy_ratio")} AS "Its interval (%)", status AS caution
    FROM pd_backtest_summary WHERE as_of = $as_of AND population <> 'all'
    ORDER BY population, horizon_months, NOT is_chosen, model DESC
    """,
    note="The level is tested in both directions, allowing for correlation within a year. A model that gave "
    "no PDs in some years has fewer; the next table compares like with like.",
    codes=("Model", "Level"),
    empty=_NOTHING,
)

_RIVALS = Listing(
    "The model in use against its rivals",
    "pd_backtest",
    f"""
    SELECT replace(rival, ':', '__') AS "Rival", horizon_months AS "Months", verdict AS "The model ranks",
        realised_defaults AS "Defaults", 100 * accuracy_ratio AS "Accuracy ratio (%)",
        100 * rival_accuracy_ratio AS "Rival's (%)", {_span("difference")} AS "Lead (%)",
        log_loss AS "Log loss", rival_log_loss AS "Rival's log loss"
    FROM pd_backtest_comparisons WHERE as_of = $as_of ORDER BY horizon_months, rival
    """,
    note="On the firms and years that both cover, by DeLong's test.",
    codes=("Rival", "The model ranks"),
    empty=_NOTHING,
)

_BY_YEAR = Panel(
    "Year by year",
    (
        Chart(
            "Predicted against realised defaults",
            "Defaults (count)",
            "pd_backtest",
            """
            SELECT horizon_months AS choice, model AS facet, year(origin)::TEXT AS "December of",
                realised_defaults AS "Realised", predicted_defaults AS "Predicted"
            FROM pd_backtest WHERE as_of = $as_of AND horizon_months IN ($chosen) ORDER BY 1, 2 DESC, 3
            """,
            marks=("bars", "line"),
            codes=("facet",),
            empty=_NOTHING,
        ),
        Chart(
            "Accuracy ratio, with its interval",
            "Accuracy ratio (%)",
            "pd_backtest",
            """
            SELECT horizon_months AS choice, model AS facet, origin AS "Origin",
                100 * accuracy_ratio AS "Accuracy ratio", 100 * accuracy_ratio_lower AS lower,
                100 * accuracy_ratio_upper AS upper
            FROM pd_backtest
            WHERE as_of = $as_of AND horizon_months IN ($chosen) AND model <> 'base_rate'
            ORDER BY 1, 2 DESC, 3
            """,
            scale="from_zero",
            note="100% ranks every defaulter first; 0% is chance.",
            codes=("facet",),
            empty="No default has followed a forecast.",
        ),
    ),
    Menu(
        "backtest_horizon",
        "Horizon",
        "pd_backtest",
        """
        SELECT DISTINCT horizon_months, horizon_months || ' months' FROM pd_backtest
        WHERE as_of = $as_of ORDER BY horizon_months
        """,
    ),
)

_GRADES = Listing(
    "One-year PDs by grade",
    "pd_backtest",
    """
    SELECT model AS "Model", grade AS "Grade", firms AS "Firm-years", realised_defaults AS "Defaults",
        100 * mean_pd AS "Mean PD (%)", 100 * default_rate AS "Default rate (%)",
        100 * jeffreys_p_value AS "Jeffreys p-value (%)", verdict AS "Level"
    FROM pd_backtest_grades WHERE as_of = $as_of ORDER BY model DESC, mean_pd
    """,
    note="A small Jeffreys p-value says that the grade's PD is too low, if defaults are independent.",
    codes=("Model", "Level"),
    empty="No one-year window has ended yet.",
)

_STABILITY = Listing(
    "Stability of scores and covariates",
    "pd_backtest",
    """
    SELECT variable AS "Variable", arg_max(psi, s.as_of) AS "Latest index", max(psi) AS "Highest index",
        arg_max(s.verdict, s.as_of) AS "Latest year", count_if(s.verdict = 'shifted')::INT AS "Years shifted",
        count(*) AS "Years"
    FROM pd_backtest_stability AS s
    WHERE s.as_of IN (SELECT origin FROM pd_backtest WHERE as_of = $as_of)
        AND model IN (SELECT model FROM pd_backtest_summary WHERE as_of = $as_of AND is_chosen)
    GROUP BY variable ORDER BY variable <> 'cumulative_pd', variable
    """,
    note="The population stability index of each December against the one before, for the model in use.",
    codes=("Variable",),
    empty="The history is too short to measure this.",
)

_PASSED = Listing(
    "Did each model pass its back-test?",
    None,
    """
    WITH dates AS MATERIALIZED (FROM latest_dates),
    tested (place, model, horizon_months, verdict, status, evidence) AS (
        SELECT 1, 'pd_model__' || model, horizon_months, verdict, status,
            format('{:,.0f} defaults expected, {:,} seen',
                tested_predicted_defaults, tested_realised_defaults)
                || coalesce(format('; accuracy ratio {:.0f}%', 100 * accuracy_ratio), '')
        FROM latest_pd_backtest WHERE is_chosen
        UNION ALL
        SELECT 2, 'ruin_forecasts', horizon_months, verdict, status,
            format('{:.0f}% of {:,} outcomes within the 90% interval; {:,.0f} ruins expected, {:,} seen',
                100 * share_within_90, firms, predicted_ruins, realised_ruins)
        FROM ruin_backtest_summary
        WHERE horizon_months = 12
            AND as_of = (SELECT as_of FROM dates WHERE table_name = 'ruin_backtest_summary')
    ),
    in_use (place, table_name, model) AS (
        VALUES (1, 'pd_term_structure', 'Insurer PDs'), (2, 'ruin_risk', 'Risk of ruin'),
            (3, 'portfolio_losses', 'Loss tail'), (4, 'step_up_values', 'Step-up values'),
            (5, 'mortality_rates', 'Mortality'), (6, 'repayment_quality', 'Repayment'),
            (7, 'rating_migration', 'Rating migration')
    )
    SELECT model AS "Model", horizon_months AS "Months", verdict AS "Result", status AS caution,
        evidence AS "Evidence"
    FROM (
        SELECT * REPLACE (CASE WHEN verdict IN ('consistent', 'holds') THEN 'passed'
            WHEN verdict LIKE 'too_few%' OR verdict IS NULL THEN 'no_verdict' ELSE 'failed__' || verdict END
            AS verdict)
        FROM tested
        UNION ALL
        SELECT 3, string_agg(model, ', ' ORDER BY place), NULL, 'not_tested', NULL, NULL
        FROM in_use JOIN dates USING (table_name) WHERE place NOT IN (SELECT place FROM tested)
            HAVING count(*) > 0
    )
    ORDER BY place, horizon_months
    """,
    codes=("Model", "Result"),
)

BACKTEST = Section(
    "backtest",
    "Back-tests",
    "What a run in each past year would have published, from only what was known then, against what "
    "happened next.",
    (_VERDICTS, _RIVALS, _BY_YEAR, _GRADES, _STABILITY, COVERAGE),
    "backtest",
    briefs=(Brief(60, _PASSED, is_wide=True),),
    labels={
        "pd_model": "Insurer PDs",
        "ruin_forecasts": "Earnings behind the risk of ruin",
        "paper": "the paper's model",
        "robust": "robust model",
        "base_rate": "last year's rate",
        "failed": "FAILED",
        "no_verdict": "too little evidence to say",
        "not_tested": "not back-tested",
    },
    cautions={
        "few_defaults": "too few firms defaulted for these figures to be firm",
        "few_outcomes": "under 100 outcomes cannot show a 1% tail",
    },
)
