"""The figures of Lando and Mortensen on the user's step-up bonds."""

from assets.report.blocks import Chart, Listing, Menu, NamePart, Panel, Section
from assets.step_up.statuses import REMEDIES

_COMPANY = "JOIN companies AS c ON c.feed = 'bonds' AND c.feed_id = issuer_id"
_CAUTION = "concat_ws(', ', nullif(status, 'ok'), flags) AS caution"

_LATEST = Listing(
    "Latest provision values",
    "step_up_values",
    f"""
    SELECT bond_id AS "Bond", npv AS "NPV (per 100)", {_CAUTION},
        theoretical_value AS "Theoretical (per 100)",
        market_value AS "Market (per 100)", coalesce(s.name, issuer_id) AS "Issuer", company_key,
        moodys_rating AS "Moody's", sp_rating AS "S&P", current_coupon_pct AS "Coupon now (%)",
        'step-up/' || bond_id AS link
    FROM latest_step_up AS s {_COMPANY}
    ORDER BY npv DESC NULLS LAST, bond_id
    """,
    note="NPV is theoretical less market value: above zero, the bond is cheap.",
    most=2000,
)

_BOND = Panel(
    "Values over time",
    (
        Chart(
            "Market against theoretical value",
            "Provision (per 100 of face)",
            "step_up_values",
            """
            SELECT bond_id AS choice, as_of AS "Day", theoretical_value AS "Theoretical",
                market_value AS "Market"
            FROM step_up_values WHERE as_of BETWEEN $since AND $as_of AND bond_id IN ($chosen) ORDER BY 1, 2
            """,
            note="The steps still to be fixed, as far back as report.history_days. A gap is a day without a "
            "price or a fit.",
        ),
        Chart(
            "Robustness: NPV under each assumption",
            "NPV (per 100 of face)",
            "step_up_robustness",
            """
            SELECT bond_id AS choice, specification AS "Specification", npv AS "Latest day"
            FROM step_up_robustness WHERE as_of = $as_of AND bond_id IN ($chosen)
            ORDER BY bond_id, specification <> 'base', specification
            """,
            marks=("rows",),
            codes=("Specification",),
            empty="This bond has no NPV on the latest day.",
        ),
    ),
    Menu(
        "step-up",
        "Bond",
        "step_up_values",
        """
        SELECT bond_id, concat_ws(' · ', bond_id, any_value(name))
        FROM step_up_values LEFT JOIN known_names ON id = issuer_id WHERE as_of BETWEEN $since AND $as_of
        GROUP BY bond_id
        ORDER BY max(as_of) DESC, arg_max(theoretical_value, as_of) DESC NULLS LAST, bond_id
        """,
    ),
)

_OWN_VALUES = Listing(
    "Step-up provisions",
    "step_up_values",
    f"""
    SELECT company_key AS choice, bond_id AS "Bond", current_coupon_pct AS "Coupon now (%)",
        theoretical_value AS "Theoretical (per 100)", market_value AS "Market (per 100)",
        npv AS "NPV (per 100)", {_CAUTION}
    FROM latest_step_up {_COMPANY} ORDER BY company_key, bond_id
    """,
)

_OWN_SPREADS = Chart(
    "Yield spreads of the reference bonds",
    "Spread (bp)",
    "step_up_spread_curves",
    f"""
    SELECT company_key AS choice, concat_ws(' ', currency, seniority) AS series, as_of AS "Day",
        max(spread_bp) FILTER (tenor_years = 1) AS "1 year",
        max(spread_bp) FILTER (tenor_years = 10) AS "10 years"
    FROM step_up_spread_curves {_COMPANY}
    WHERE as_of BETWEEN $since AND $as_of GROUP BY ALL ORDER BY ALL
    """,
    marks=("line", "dashes"),
    scale="from_zero",
)

_ROBUSTNESS = Listing(
    "Robustness: mean values under each assumption",
    "step_up_robustness",
    f"""
    SELECT coalesce(name, issuer_id) AS "Issuer", company_key, specification AS "Specification",
        avg(npv) AS "NPV (per 100)", avg(theoretical_value) AS "Theoretical (per 100)",
        avg(market_value) AS "Market (per 100)", count(*) AS "Bond-days", min(as_of) AS "From"
    FROM step_up_robustness {_COMPANY}
    WHERE as_of BETWEEN $since AND $as_of AND status = 'ok'
    GROUP BY issuer_id, name, company_key, specification
    ORDER BY issuer_id, specification <> 'base', specification
    """,
    most=2000,
    codes=("Specification",),
)

STEP_UP = Section(
    "step-up",
    "Step-up bonds",
    "What each rating-triggered coupon provision is worth, by Lando and Mortensen's rating chain, and what "
    "the market pays for it.",
    (_LATEST, _BOND, _ROBUSTNESS),
    "step-up",
    name_parts=(NamePart(56, _OWN_SPREADS), NamePart(63, _OWN_VALUES)),
    labels={
        "no_non_default_spread": "all spread counted as default",
        "base": "base case",
        "kk": "Kijima-Komoribayashi fit",
        "recovery_low": "low recovery",
        "recovery_high": "high recovery",
        "recovery_treasury": "recovery of treasury value",
        "no_spread": "no spread but for default",
        "spread_share": "non-default spread as a share",
        "unsmoothed": "matrix not smoothed",
        "adaptation_0": "agencies move independently",
        "adaptation_1": "agencies always follow each other",
        "piecewise_constant": "piecewise constant risk premium",
        "cheapest_neighbour": "fitted to the cheapest neighbour",
    },
    cautions=REMEDIES
    | {
        "one_agency": "one agency's rating stands in for the other's",
        "one_agency_in_history": "one agency's rating stands in for the other's at a past fixing",
        "borrowed_matrix": "one agency's transition matrix serves for the other",
        "estimated_matrix": "the transition matrix is estimated from your ratings",
        "coupon_disagrees": "the quoted coupon is taken, although the rating history implies another",
        "no_non_default_spread": "market_series gives no recent spread for anything else",
        "call_ignored": "the bond is callable, but is valued to maturity",
    },
)
