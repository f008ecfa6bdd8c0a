"""An insurer's part of its name's page: its PDs, their history and their drivers."""

from assets.insurers.wording import FAILED_LEVEL
from assets.report.blocks import Chart, Listing, NamePart

_COMPANY = "JOIN companies AS c ON c.feed = 'insurers' AND c.feed_id = firm_id"
_MOST_DRIVERS = 6

_PDS = Listing(
    "Default probability by horizon",
    "pd_term_structure",
    f"""
    SELECT company_key AS choice, firm_id AS "Insurer", 100 * one_month_pd AS "1 month (%)",
        100 * one_year_pd AS "1 year (%)", 100 * five_year_pd AS "5 years (%)",
        100 * ten_year_pd AS "10 years (%)",
        concat_ws(', ', nullif(status, 'ok'), if(is_imputed, 'imputed', NULL),
            {FAILED_LEVEL}) AS caution,
        implied_rating AS "Implied rating", fiscal_year::TEXT AS "Statement of", country AS "Country"
    FROM latest_pd {_COMPANY} ORDER BY company_key, firm_id
    """,
)

_EXIT = Listing(
    "How it ended",
    "insurer_exits",
    f"""
    SELECT company_key AS choice, exit_date AS "Date", event_type AS "Event", outcome AS "Counted as"
    FROM insurer_exits {_COMPANY} WHERE exit_date <= $as_of ORDER BY ALL
    """,
    codes=("Counted as",),
)

_HISTORY = Chart(
    "PD history",
    "PD (%)",
    "pd_term_structure",
    f"""
    WITH figures AS (
        SELECT firm_id, horizon_months || '-month, rescored with the latest fit' AS series, month,
            cumulative_pd, status
        FROM pd_history WHERE as_of = $as_of
        QUALIFY month > max(month) OVER (PARTITION BY firm_id) - INTERVAL 5 YEAR
        UNION ALL
        SELECT firm_id, 'One-year, as published', as_of, one_year_pd, status
        FROM pd_implied_ratings WHERE as_of BETWEEN $since AND $as_of
    )
    SELECT company_key AS choice, if(firm_id = c.id, '', firm_id || ': ') || series AS series,
        month AS "Month", 100 * cumulative_pd AS "PD", status AS caution
    FROM figures {_COMPANY} ORDER BY ALL
    """,
    scale="from_zero",
)


def _drivers(title: str, column: str) -> Chart:
    query = f"""
        SELECT company_key AS choice, if(sum({column}) > 0, 'Up', 'Down') AS series, covariate AS "Driver",
            10000 * sum({column}) AS "Contribution"
        FROM pd_contributions {_COMPANY}
        WHERE as_of = $as_of AND covariate <> 'intercept'
        GROUP BY company_key, covariate HAVING abs(sum({column})) >= 1e-6
        QUALIFY row_number() OVER (PARTITION BY company_key ORDER BY abs(sum({column})) DESC, covariate)
            <= {_MOST_DRIVERS}
        ORDER BY company_key, abs(sum({column})) DESC, covariate
        """
    return Chart(title, "Contribution (bp)", "pd_term_structure", query, marks=("rows",), codes=("Driver",))


NAME_PARTS = (
    NamePart(15, _EXIT),
    NamePart(40, _PDS),
    NamePart(41, _HISTORY),
    NamePart(42, _drivers("Largest drivers, against an average firm", "contribution")),
    NamePart(43, _drivers("Largest drivers of the month's change", "change_contribution")),
)
