"""The ranking of the user's firms, and each one's curve and forecast."""

from assets.report.blocks import Chart, Listing, NamePart, Panel, Section

_COMPANY = "JOIN companies AS c ON c.feed = 'firm_quarters' AND c.feed_id = firm_id"

_RANKING = Listing(
    "Probability of ruin, riskiest firm first",
    "ruin_risk",
    f"""
    SELECT coalesce(r.name, firm_id) AS "Name", company_key, r.risk_rank AS "Rank",
        100 * r.one_year_ruin_probability AS "Within a year (%)", r.status AS caution,
        100 * r.ruin_probability AS "At the riskiest point (%)",
        100 * v.ruin_probability AS "The paper's figure, no forecast (%)",
        r.safety_index AS "Safety index (deviates)", r.years_to_riskiest AS "Riskiest point (years)",
        r."group" AS "Group", firm_id AS "Id"
    FROM latest_ruin AS r JOIN latest_ruin AS v USING (firm_id) {_COMPANY}
    WHERE r.method = 'refined' AND v.method = 'vinso' ORDER BY r.risk_rank NULLS LAST, firm_id
    """,
    note="By the refined method, ranked by ruin within a year. Beside it is Vinso's formula for the riskiest "
    "point, as published.",
)

_RISKIEST = Chart(
    "The twelve riskiest firms",
    "Ruin within a year (%)",
    "ruin_risk",
    """
    SELECT row_number() OVER (ORDER BY risk_rank, firm_id) || '. ' || coalesce(name, firm_id)
            || if(status = 'ok', '', ' (' || replace(status, '_', ' ') || ')') AS "Firm",
        100 * one_year_ruin_probability AS "Refined"
    FROM latest_ruin WHERE method = 'refined' AND risk_rank IS NOT NULL ORDER BY risk_rank, firm_id LIMIT 12
    """,
    marks=("rows",),
    empty="No firm has enough quarters to be assessed.",
)

_OWN_RISK = Listing(
    "Risk of ruin",
    "ruin_risk",
    f"""
    SELECT company_key AS choice, 100 * one_year_ruin_probability AS "Within a year (%)",
        concat_ws(', ', nullif(status, 'ok'), flags) AS caution,
        100 * ruin_probability AS "At the riskiest point (%)", years_to_riskiest AS "Riskiest point (years)",
        risk_rank AS "Rank", quarter_end AS "Last report"
    FROM latest_ruin {_COMPANY} WHERE method = 'refined' ORDER BY company_key, firm_id
    """,
)

_OWN_CURVE = Chart(
    "Chance of ruin by each horizon",
    "Cumulative probability (%)",
    "ruin_survival",
    f"""
    SELECT company_key AS choice,
        if(firm_id = c.id, '', firm_id || ': ')
            || if(method = 'vinso', 'Vinso''s formula (no forecast)', 'Refined') AS series,
        horizon_months AS "Horizon (months)", 100 * cumulative_ruin_probability AS "Ruin"
    FROM ruin_survival {_COMPANY} WHERE as_of = $as_of ORDER BY ALL
    """,
    scale="from_zero",
)

_OWN_FORECAST = Chart(
    "Forecast of EBIT, with its 90% interval",
    "Total EBIT (amount)",
    "ruin_forecasts",
    f"""
    SELECT company_key AS choice, if(firm_id = c.id, '', firm_id) AS series,
        horizon_months AS "Since the last report (months)", max(ebit) FILTER (quantile = 0.5) AS "Median",
        max(ebit) FILTER (quantile = 0.05) AS lower, max(ebit) FILTER (quantile = 0.95) AS upper
    FROM ruin_forecasts {_COMPANY} WHERE as_of = $as_of GROUP BY ALL ORDER BY ALL
    """,
)

RUIN = Section(
    "ruin",
    "Risk of ruin",
    "The real-world chance that a firm runs out of reserves, after Vinso. Ruin need not be default.",
    (_RANKING, Panel("", (_RISKIEST,))),
    "ruin",
    name_parts=(NamePart(70, _OWN_RISK), NamePart(71, _OWN_CURVE), NamePart(72, _OWN_FORECAST)),
    cached_views=("latest_ruin",),
    labels={
        "ruined_now": "negative reserves",
        "certain_ruin": "reserves expected to shrink",
        "one_off": "one-off earnings",
        "not_white": "poor fit of earnings",
    },
    cautions={
        "ruined_now": "the model counts that as ruin, though buy-backs alone can cause it",
        "certain_ruin": "the paper's formulas then make ruin certain in the end",
        "bills_only": "there is no forecast of earnings, and the bills alone make the firm look far too safe",
        "doubtful_reserves": "the last report's reserves are a hundredfold from the year before's",
        "stale_reports": "the last report has been known for over a year",
        "short_history": "there are too few quarters",
        "irregular_reports": "one quarter of the year is never reported",
        "negative_interest": "recent interest is negative, and a cost must be positive",
        "missing_quarters": "some quarters are not reported, and nothing is filled in",
        "non_positive_sales": "a quarter has no sales",
        "short_period": "a report under 60 days after the one before is left out of the earnings",
        "one_off": "a quarter's earnings lie far from their trend; a write-down counts as a loss of cash",
        "no_fixed_cost": "Vinso's formula takes the fixed cost as zero",
        "fixed_cost_capped": "Vinso's formula holds the fixed cost at the largest total cost reported",
        "not_white": "no model of earnings behind Vinso's formula passed its test",
        "bills_unused": "the customers' bills are too old to use",
        "bills_inconsistent": "the customers' bills do not square with the reports, and are not used",
        "no_variation": "the earnings do not vary",
    },
)
