"""The figures of Lando and Mortensen on the user's step-up bonds."""

from assets.ratings.scales import SP_SYMBOLS
from assets.report.blocks import Chart, Listing, Menu, Panel, Section

_LATEST = Listing(
    "Latest provision values",
    "step_up_values",
    """
    SELECT bond_id AS "Bond", npv AS "NPV (per 100)", theoretical_value AS "Theoretical (per 100)",
        market_value AS "Market (per 100)", coalesce(name, issuer_id) AS "Issuer",
        moodys_rating AS "Moody's", sp_rating AS "S&P", current_coupon_pct AS "Coupon now (%)",
        concat_ws(', ', status, flags) AS "Status", 'step-up/' || bond_id AS link
    FROM latest_step_up ORDER BY npv DESC NULLS LAST, bond_id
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
            note="The steps still to be fixed, over at most report.history_days. A gap is a day without a "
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

_NO_FIT = "No reference bond of this issuer could be fitted; step_up_reference_bonds says why."

_ISSUER = Panel(
    "Ratings and spreads",
    (
        Chart(
            "Rating history",
            "Rating (S&P's scale)",
            "step_up_values",
            """
            WITH actions AS (
                SELECT issuer_id, agency, date, notch
                FROM ratings JOIN rating_scale USING (rating)
                WHERE is_am_best = (agency = 'am_best') AND date <= $as_of AND issuer_id IN ($chosen)
            )
            SELECT issuer_id AS choice, agency AS series, date AS "Day", nullif(notch, 0) AS "Rating"
            FROM (FROM actions UNION SELECT issuer_id, agency, $as_of, arg_max(notch,
            date) FROM actions GROUP BY ALL)
            ORDER BY ALL
            """,
            marks=("steps",),
            levels=(*SP_SYMBOLS, "D"),
            empty="This issuer has no rating.",
        ),
        Chart(
            "Yield spreads of the reference bonds",
            "Spread (bp)",
            "step_up_spread_curves",
            """
            SELECT issuer_id AS choice, concat_ws(' ', currency, seniority) AS series, as_of AS "Day",
                max(spread_bp) FILTER (tenor_years = 1) AS "1 year",
                max(spread_bp) FILTER (tenor_years = 10) AS "10 years"
            FROM step_up_spread_curves WHERE as_of BETWEEN $since AND $as_of AND issuer_id IN ($chosen)
            GROUP BY ALL ORDER BY ALL
            """,
            marks=("line", "dashes"),
            scale="from_zero",
            empty=_NO_FIT,
        ),
    ),
    Menu(
        "issuer",
        "Issuer",
        "step_up_values",
        """
        SELECT issuer_id, concat_ws(' · ', name, issuer_id)
        FROM step_up_values LEFT JOIN known_names ON id = issuer_id WHERE as_of BETWEEN $since AND $as_of
        GROUP BY issuer_id, name ORDER BY count(npv) DESC, issuer_id
        """,
    ),
)

_ROBUSTNESS = Listing(
    "Robustness: mean values under each assumption",
    "step_up_robustness",
    """
    SELECT coalesce(name, issuer_id) AS "Issuer", specification AS "Specification",
        avg(npv) AS "NPV (per 100)", avg(theoretical_value) AS "Theoretical (per 100)",
        avg(market_value) AS "Market (per 100)", count(*) AS "Bond-days", min(as_of) AS "From"
    FROM step_up_robustness LEFT JOIN known_names ON id = issuer_id
    WHERE as_of BETWEEN $since AND $as_of AND status = 'ok'
    GROUP BY issuer_id, name, specification ORDER BY issuer_id, specification <> 'base', specification
    """,
    most=2000,
)

STEP_UP = Section(
    "step-up",
    "Step-up bonds",
    "What each rating-triggered coupon provision is worth, by Lando and Mortensen's rating chain, and what "
    "the "
    "market pays for it.",
    (_LATEST, _BOND, _ISSUER, _ROBUSTNESS),
    "step-up",
)
