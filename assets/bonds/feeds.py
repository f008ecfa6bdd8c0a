"""Bonds, their prices and events, government curves and market series."""

from assets.bonds.kinds import COUPON_TYPES, FEED_DAY_COUNTS
from assets.bonds.layouts import SERIES_LAYOUT
from assets.bonds.ledger import EVENTS, LEDGER_RULES
from assets.bonds.rules import HIGHEST_RATE_PCT, LOWEST_RATE_PCT, SVENSSON_RATES_IN_RANGE, YIELD_CURVE_RULES
from assets.bonds.svensson_layout import SVENSSON_LAYOUT
from assets.bonds.tenor_layout import YIELD_CURVE_LAYOUT
from assets.bonds.term_layout import TERM_LAYOUT
from assets.bonds.term_rules import TERM_RULES
from assets.bonds.vocabulary import CURVE_VOCABULARY, EVENT_VOCABULARY, VOCABULARY
from assets.ratings.feeds import ISSUER_ID, ISSUER_NAME
from warehouse.feed import Feed, reference
from warehouse.table import Column

BOND_ID = Column("bond_id", "text", "The bond's id")
CURRENCY = Column("currency", "currency", "The currency, as its ISO three-letter code")
_CURVE_DATE = Column("date", "date", "The day of the curve")
_COMPOUNDING = Column(
    "compounding",
    "text",
    "How the rates compound",
    default="annual",
    choices=("annual", "semiannual", "continuous"),
)


def _quality(name: str, description: str) -> Column:
    return Column(name, "number", f"{description}; one of Cohan's quality variables", nullable=True)


BONDS = Feed(
    "bonds",
    "Each bond's terms at issue.",
    (
        BOND_ID,
        ISSUER_ID,
        CURRENCY,
        Column("issue_date", "date", "When interest starts to accrue"),
        Column("maturity_date", "date", "When the principal is due; null for a perpetual", nullable=True),
        Column("coupon_pct", "number", "The coupon before any step", unit="percent", minimum=0, maximum=100),
        Column("coupons_per_year", "integer", "Coupon frequency", default=1, choices=(1, 2, 3, 4, 6, 12)),
        Column(
            "day_count",
            "text",
            "The day-count convention",
            default=FEED_DAY_COUNTS[0],
            choices=FEED_DAY_COUNTS,
        ),
        Column("first_coupon_date", "date", "The first coupon date, where it is odd", nullable=True),
        Column(
            "end_of_month",
            "boolean",
            "Whether a bond that matures at a month end pays every coupon at a month end",
            default=True,
        ),
        Column(
            "settlement_days",
            "integer",
            "Weekdays from trade to settlement",
            default=0,
            minimum=0,
            maximum=30,
        ),
        Column("amount", "number", "Par issued", unit="amount", nullable=True, above=0),
        Column("original_rating", "symbol", "The rating at issue, on any agency's scale", nullable=True),
        Column("sector", "text", "The issuer's sector", nullable=True),
        Column("seniority", "text", "The bond's priority", nullable=True),
        Column(
            "issue_yield_pct",
            "number",
            "The promised yield at issue",
            unit="percent",
            nullable=True,
            above=-100,
        ),
        Column("call_protection_years", "number", "Years before the first call", nullable=True, minimum=0),
        Column("is_callable", "boolean", "Whether the issuer may call the bond", nullable=True),
        Column("is_reference", "boolean", "Overrides the choice of reference bonds", nullable=True),
        ISSUER_NAME,
        _quality("total_capital", "Total capitalisation"),
        _quality("average_term_years", "Average term"),
        _quality("times_charges_earned", "Times charges earned"),
        _quality("lien_position", "Type of security"),
        _quality("industry_class", "Industrial class"),
        _quality("average_ebit", "Average EBIT"),
        _quality("debt_to_capital", "Long-term debt over total capital"),
        Column(
            "coupon_type", "text", "How the coupon is set; null is fixed", nullable=True, choices=COUPON_TYPES
        ),
        Column("is_convertible", "boolean", "Whether it may be turned into shares", nullable=True),
        Column("is_perpetual", "boolean", "Whether it has no maturity", nullable=True),
        Column("call_date", "date", "The first or next day on which it may be called", nullable=True),
        Column(
            "call_price",
            "number",
            "What that call pays; null is par",
            unit="per 100",
            nullable=True,
            above=0,
            maximum=500,
        ),
        Column("par_call_date", "date", "The first day on which it may be called at par", nullable=True),
        Column(
            "penultimate_coupon_date",
            "date",
            "The last coupon date before maturity, where the final period is odd",
            nullable=True,
        ),
    ),
    key=("bond_id",),
    rules=TERM_RULES,
    vocabulary=VOCABULARY,
    layout=TERM_LAYOUT,
)

BOND_PRICES = Feed(
    "bond_prices",
    "Daily clean prices.",
    (
        BOND_ID,
        Column("date", "date", "The trading day"),
        Column(
            "clean_price",
            "number",
            "The price without accrued interest",
            unit="per 100",
            above=0,
            maximum=1000,
        ),
        Column(
            "current_coupon_pct",
            "number",
            "The coupon now accruing, steps included",
            unit="percent",
            nullable=True,
            minimum=0,
            maximum=100,
        ),
    ),
    key=("bond_id", "date"),
    rules=(reference("bond_id", "bonds"),),
    dated_by="date",
    max_age_days=5,
    vocabulary=VOCABULARY,
)

BOND_EVENTS = Feed(
    "bond_events",
    "Defaults, distressed exchanges, calls, sinking-fund payments and maturities.",
    (
        BOND_ID,
        Column("date", "date", "The day of the event"),
        Column("event", "text", "What happened", choices=EVENTS),
        Column("amount", "number", "Par affected; null for all that is outstanding", nullable=True, above=0),
        Column(
            "recovery_price",
            "number",
            "The price after a default, or the value received in an exchange",
            unit="per 100",
            nullable=True,
            minimum=0,
            maximum=200,
        ),
    ),
    key=("bond_id", "date", "event"),
    rules=(reference("bond_id", "bonds"), *LEDGER_RULES),
    vocabulary=EVENT_VOCABULARY,
)

YIELD_CURVES = Feed(
    "yield_curves",
    "Government curves, as zero or par rates by tenor.",
    (
        CURRENCY,
        _CURVE_DATE,
        Column("tenor_years", "number", "The tenor", unit="years", above=0, maximum=200),
        Column(
            "rate_pct",
            "number",
            "The rate",
            unit="percent",
            minimum=LOWEST_RATE_PCT,
            maximum=HIGHEST_RATE_PCT,
        ),
        Column(
            "kind",
            "text",
            "Whether the rate is a zero or a par rate",
            default="zero",
            choices=("zero", "par"),
        ),
        _COMPOUNDING,
    ),
    key=("currency", "date", "tenor_years"),
    rules=YIELD_CURVE_RULES,
    dated_by="date",
    max_age_days=5,
    vocabulary=CURVE_VOCABULARY,
    layout=YIELD_CURVE_LAYOUT,
)

SVENSSON_CURVES = Feed(
    "svensson_curves",
    "Government zero curves, as Svensson parameters.",
    (
        CURRENCY,
        _CURVE_DATE,
        *(Column(f"beta{n}", "number", f"Svensson's beta {n}", unit="percent") for n in range(4)),
        *(Column(f"tau{n}", "number", f"Svensson's tau {n}", unit="years", above=0) for n in (1, 2)),
        _COMPOUNDING,
    ),
    key=("currency", "date"),
    rules=(SVENSSON_RATES_IN_RANGE,),
    dated_by="date",
    max_age_days=5,
    vocabulary=VOCABULARY,
    layout=SVENSSON_LAYOUT,
)

MARKET_SERIES = Feed(
    "market_series",
    "Named time series, such as non_default_spread_bp_eur, financing_volume or a yield index.",
    (
        Column("series", "text", "The series' name, with its unit last"),
        Column("date", "date", "The day of the observation"),
        Column("value", "number", "The value"),
    ),
    key=("series", "date"),
    dated_by="date",
    max_age_days=125,
    vocabulary=VOCABULARY,
    layout=SERIES_LAYOUT,
)
