"""The portfolios on the report's first page: expected loss, the tail, and why each moved."""

from assets.report.blocks import Brief, Listing

_MOST_PORTFOLIOS = 4

_TOTALS = Listing(
    "Expected loss and the tail",
    "expected_losses",
    """
    SELECT portfolio || coalesce(' (' || reporting_currency || ')', '') AS "Portfolio", amount AS "Amount",
        one_year_expected_loss AS "One-year expected loss",
        lifetime_expected_loss AS "Lifetime expected loss",
        value_at_risk AS "Value at risk", expected_shortfall AS "Expected shortfall", status AS caution,
        100 * nullif(caution_share, 0) AS "With a caution (%)",
        printf('%g%%, correlation %g%%', 100 * confidence, 100 * correlation) AS "The tail is at"
    FROM portfolio_summary ORDER BY amount DESC, portfolio
    """,
    most=_MOST_PORTFOLIOS,
)

_CAUSES = """(
            SELECT *, CASE cause
                WHEN 'new' THEN 'new exposures' WHEN 'ended' THEN 'ended exposures'
                WHEN 'defaulted' THEN 'defaults'
                WHEN 'amount_and_time' THEN 'amounts and time' WHEN 'pd' THEN 'PDs' WHEN 'other' THEN 'other'
                END AS driver, lifetime_expected_loss AS change
            FROM expected_loss_movements WHERE as_of = $as_of
        )"""


def _largest(count: int) -> str:
    """The drivers with the largest changes, each with its change, as one text."""
    return f"""array_to_string(list(driver || if(change > 0, ' +', ' -')
            || if(abs(change) >= 10, format('{{:,.0f}}', abs(change)), format('{{:.2f}}', abs(change)))
            ORDER BY abs(change) DESC, driver)
            FILTER (driver IS NOT NULL AND abs(change) >= 0.005)[:{count}], '; ')"""


_LOSS_MOVED = Listing(
    "Why lifetime expected loss moved in the month",
    "expected_loss_movements",
    f"""
    SELECT portfolio AS "Portfolio", sum(change) FILTER (driver IS NOT NULL) AS "Change",
        max(status) FILTER (status IN ('first_month', 'currency_changed')) AS caution,
        {_largest(3)} AS "Largest causes"
    FROM {_CAUSES}
        JOIN (SELECT portfolio, amount FROM portfolio_summary) USING (portfolio)
    GROUP BY portfolio, amount HAVING bool_or(status <> 'first_month') ORDER BY amount DESC, portfolio
    """,
    empty="There are no exposures of the month before to compare with.",
    most=_MOST_PORTFOLIOS,
)

_TAIL_MOVED = Listing(
    "Why expected shortfall moved",
    "loss_contributions",
    f"""
    WITH compared AS (
        SELECT portfolio, correlation, confidence, amount AS size
        FROM portfolio_summary
        WHERE portfolio NOT IN (SELECT portfolio FROM expected_loss_movements
            WHERE as_of = $as_of AND status IN ('first_month', 'currency_changed'))
    ),
    changes AS (
        SELECT portfolio, size, coalesce(any_value(name), "group") AS driver,
            sum(if(as_of = $as_of, contribution, -contribution)) AS change
        FROM loss_contributions JOIN compared USING (portfolio, correlation, confidence)
        LEFT JOIN (SELECT DISTINCT company_key, name FROM companies) ON company_key = "group"
        WHERE as_of IN ($as_of, last_day($as_of - INTERVAL 1 MONTH))
        GROUP BY portfolio, size, "group"
    )
    SELECT portfolio AS "Portfolio", sum(change) AS "Change",
        {_largest(2)} AS "Groups whose part changed most"
    FROM changes GROUP BY portfolio, size ORDER BY size DESC, portfolio
    """,
    most=_MOST_PORTFOLIOS,
)

BRIEFS = (Brief(10, _TOTALS, is_wide=True), Brief(20, _LOSS_MOVED), Brief(30, _TAIL_MOVED))
