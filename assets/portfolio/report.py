"""The portfolios in money: the allowance, what moved it, the tail, and the names behind them."""

from assets.portfolio.brief_report import BRIEFS
from assets.portfolio.statuses import CAUTIONS
from assets.report.blocks import Listing, NamePart, Section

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
        status AS caution
    FROM portfolio_summary ORDER BY portfolio
    """,
    note="The short form is Article 61's: it ignores collateral, and leaves out names in default.",
)

_MOVEMENTS = Listing(
    "The month's movement",
    "expected_loss_movements",
    f"""
    SELECT portfolio AS "Portfolio", cause AS "Cause", {_EXPECTED}, status AS caution
    FROM expected_loss_movements WHERE as_of = $as_of ORDER BY portfolio, position
    """,
    note="Split in the order shown. Other is loss given default, collateral, exchange rates and discounting.",
    codes=("Cause",),
)

_TAIL = Listing(
    "One year's loss in a bad year",
    "portfolio_losses",
    """
    SELECT portfolio AS "Portfolio", 100 * confidence AS "Confidence (%)",
        100 * correlation AS "Correlation (%)", expected_loss AS "Expected loss",
        value_at_risk AS "Value at risk", expected_shortfall AS "Expected shortfall",
        defaulted_loss AS "Of which in default", status AS caution
    FROM portfolio_losses WHERE as_of = $as_of ORDER BY portfolio, confidence, correlation
    """,
    note="The correlation is an assumption, not an estimate. Compare the rows to see how much it matters.",
)

_GROUPS = Listing(
    "The groups that drive it",
    "expected_losses",
    f"""
    SELECT portfolio AS "Portfolio", name AS "Group", "group" AS company_key, amount AS "Amount", {_EXPECTED},
        100 * shortfall_share AS "Share of shortfall (%)", status AS caution
    FROM portfolio_by_group ORDER BY shortfall_share DESC NULLS LAST, portfolio, name
    """,
    note="The shortfall is that at the highest correlation and confidence.",
)

_SOURCES = Listing(
    "What the PDs rest on",
    "expected_losses",
    f"""
    SELECT portfolio AS "Portfolio", pd_source AS "Source", counterparties AS "Names",
        100 * share AS "Share of amount (%)", {_EXPECTED}, status AS caution
    FROM portfolio_by_pd_source ORDER BY portfolio, share DESC, pd_source
    """,
    codes=("Source",),
)

_STRESSES = Listing(
    "Stresses",
    "expected_loss_stress",
    f"""
    SELECT portfolio AS "Portfolio",
        CASE kind
            WHEN 'downgrade' THEN 'downgrade, notches: ' || split_part(scenario, '_', 2)
            WHEN 'lgd' THEN 'loss given default of ' || split_part(scenario, '_', 2) || '%'
            ELSE replace(scenario, '_', ' ') END AS "Scenario",
        {_EXPECTED}, lifetime_change AS "Change",
        100 * share_reached AS "Amount reached (%)", status AS caution
    FROM expected_loss_stress WHERE as_of = $as_of ORDER BY portfolio, kind, scenario
    """,
    note="A scenario reaches the names on the PD model, and a downgrade those whose PD comes from a rating.",
)

_NAMES = Listing(
    "Every name held",
    "expected_losses",
    f"""
    SELECT coalesce(name, counterparty_id) AS "Name", company_key, portfolio AS "Portfolio",
        amount AS "Amount",
        {_EXPECTED}, 100 * one_year_pd AS "One-year PD (%)", status AS caution, pd_source AS "PD from",
        rating AS "Rating"
    FROM portfolio_by_counterparty ORDER BY lifetime_expected_loss DESC, portfolio, company_key
    """,
    codes=("PD from",),
)

_EXPOSURE = Listing(
    "Exposure",
    "expected_losses",
    """
    SELECT company_key AS choice, portfolio AS "Portfolio", reporting_currency AS "Currency",
        sum(amount) AS "Amount", nullif(sum(collateral), 0) AS "Collateral",
        sum(one_year_expected_loss) AS "One-year expected loss",
        sum(lifetime_expected_loss) AS "Lifetime expected loss", 100 * one_year_pd AS "One-year PD (%)",
        string_agg(DISTINCT caution, ', ' ORDER BY caution) AS caution, pd_basis AS "The PD rests on"
    FROM latest_expected_losses GROUP BY ALL ORDER BY ALL
    """,
)

PORTFOLIO = Section(
    "portfolio",
    "Portfolios",
    "What defaults are expected to cost, and what they could cost in a bad year.",
    (_TOTALS, _MOVEMENTS, _TAIL, _GROUPS, _NAMES, _SOURCES, _STRESSES),
    "portfolio",
    briefs=BRIEFS,
    name_parts=(NamePart(20, _EXPOSURE),),
    cached_views=("latest_expected_losses", "exposure_by_company"),
    labels={
        "opening": "a month before",
        "new": "new exposures",
        "ended": "ended exposures",
        "amount_and_time": "amounts and time",
        "pd": "PDs",
        "closing": "now",
        "supplied": "your own PDs",
        "insurer_model": "insurer PD model",
        "rating_step": "rating's regulatory step",
        "zero_pd": "zero PD",
        "stale_supplied_pd": "stale supplied PD",
    },
    cautions=CAUTIONS,
)
