"""The portfolios in money: the allowance, what moved it, the tail, and the names behind them."""

from assets.report.blocks import Listing, Section

_EXPECTED = (
    'one_year_expected_loss AS "One-year expected loss", lifetime_expected_loss AS "Lifetime expected loss"'
)

_TOTALS = Listing(
    "Expected loss",
    "expected_losses",
    f"""
    SELECT portfolio AS "Portfolio", reporting_currency AS "Currency", amount AS "Amount", {_EXPECTED},
        short_form_expected_loss AS "Short form", effective_groups AS "Effective groups",
        100 * largest_group_share AS "Largest group (%)", 100 * caution_share AS "With a caution (%)",
        status AS "Status"
    FROM portfolio_summary ORDER BY portfolio
    """,
    note="The short form is Article 61's: it ignores collateral, and leaves out names in default.",
)

_MOVEMENTS = Listing(
    "The month's movement",
    "expected_loss_movements",
    f"""
    SELECT portfolio AS "Portfolio", replace(cause, '_', ' ') AS "Cause", {_EXPECTED}, status AS "Status"
    FROM expected_loss_movements WHERE as_of = $as_of ORDER BY portfolio, position
    """,
    note="Split in the order shown. Other is loss given default, collateral, exchange rates and discounting.",
)

_TAIL = Listing(
    "One year's loss in a bad year",
    "portfolio_losses",
    """
    SELECT portfolio AS "Portfolio", 100 * confidence AS "Confidence (%)",
        100 * correlation AS "Correlation (%)", expected_loss AS "Expected loss",
        value_at_risk AS "Value at risk", expected_shortfall AS "Expected shortfall",
        defaulted_loss AS "Of which in default", status AS "Status"
    FROM portfolio_losses WHERE as_of = $as_of ORDER BY portfolio, confidence, correlation
    """,
    note="The correlation is an assumption, not an estimate. Compare the rows to see how much it matters.",
)

_GROUPS = Listing(
    "The groups that drive it",
    "expected_losses",
    f"""
    SELECT portfolio AS "Portfolio", name AS "Group", amount AS "Amount", {_EXPECTED},
        100 * shortfall_share AS "Share of shortfall (%)", status AS "Status"
    FROM portfolio_by_group ORDER BY shortfall_share DESC NULLS LAST, portfolio, name
    """,
    note="The shortfall is that at the highest correlation and confidence.",
    most=50,
)

_SOURCES = Listing(
    "What the PDs rest on",
    "expected_losses",
    f"""
    SELECT portfolio AS "Portfolio", replace(pd_source, '_', ' ') AS "Source", counterparties AS "Names",
        100 * share AS "Share of amount (%)", {_EXPECTED}, status AS "Status"
    FROM portfolio_by_pd_source ORDER BY portfolio, share DESC, pd_source
    """,
)

_STRESSES = Listing(
    "Stresses",
    "expected_loss_stress",
    f"""
    SELECT portfolio AS "Portfolio", scenario AS "Scenario", {_EXPECTED}, lifetime_change AS "Change",
        100 * share_reached AS "Amount reached (%)", status AS "Status"
    FROM expected_loss_stress WHERE as_of = $as_of ORDER BY portfolio, kind, scenario
    """,
    note="A scenario reaches the names on the PD model, and a downgrade those whose PD comes from a rating.",
)

PORTFOLIO = Section(
    "portfolio",
    "Portfolios",
    "What defaults are expected to cost, and what they could cost in a bad year.",
    (_TOTALS, _MOVEMENTS, _TAIL, _GROUPS, _SOURCES, _STRESSES),
    "portfolio",
)
