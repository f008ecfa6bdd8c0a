"""The daily results on step-up bonds. Values are per 100 of face value."""

from assets.bonds.feeds import BOND_ID, BONDS, CURRENCY
from assets.ratings.feeds import AGENCY, ISSUER_ID
from warehouse.table import AS_OF, STATUS, Column, Table


def _figure(name: str, description: str, unit: str = "per 100") -> Column:
    return Column(name, "number", description, unit=unit, nullable=True)


def _probability(name: str, description: str) -> Column:
    return _figure(name, description, "fraction").but(minimum=0, maximum=1)


def _rating(prefix: str, agency: str) -> tuple[Column, ...]:
    return (
        Column(f"{prefix}_rating", "symbol", f"The {agency} rating in force", nullable=True),
        Column(f"{prefix}_notch", "integer", "Its notch: 1 is AAA, 21 is C, 22 default", nullable=True),
        Column(f"{prefix}_outlook", "text", "Its outlook or watch", nullable=True),
    )


_THEORETICAL = _figure("theoretical_value", "The model value of the steps not yet fixed")
_MARKET = _figure("market_value", "The dirty market price less regular_value")
_NPV = _figure("npv", "theoretical_value less market_value; positive when the bond is cheap")
_DIRTY_PRICE = _figure("dirty_price", "The market price with accrued interest")
_KIND = Column("kind", "text", "The bond's part in the study", choices=("step_up", "reference"))
_SPREAD = _figure("spread_bp", "The continuous zero spread over the government curve", "basis points")
_SENIORITY = Column("seniority", "text", "The priority of the step-up bonds served", nullable=True)
_NEIGHBOUR = Column(
    "neighbour_bond_id",
    "text",
    "The one bond fitted when step_up.fitting is cheapest_neighbour; otherwise null",
    nullable=True,
)
_BOOK = (AS_OF, ISSUER_ID, CURRENCY, _SENIORITY)
_BOOK_KEY = tuple(column.name for column in _BOOK)

STEP_UP_VALUES = Table(
    "step_up_values",
    "Each step-up provision's theoretical and market value.",
    (
        AS_OF,
        BOND_ID,
        ISSUER_ID,
        CURRENCY,
        _figure("regular_value", "The dirty value of the scheduled payments and the step already fixed"),
        _figure("triggered_value", "The part of regular_value that is the step already fixed"),
        _THEORETICAL,
        _MARKET,
        _NPV,
        _figure("model_free_market_value", "The dirty price less the regular cash flow on the spread curve"),
        _DIRTY_PRICE,
        _figure("accrued_interest", "Interest accrued at settlement, steps included"),
        Column(
            "steps", "integer", "The steps now accruing; negative below the initial coupon", nullable=True
        ),
        _figure("current_coupon_pct", "The coupon now accruing, steps included", "percent"),
        *_rating("moodys", "Moody's"),
        *_rating("sp", "S&P"),
        Column("flags", "text", "What was assumed or set aside, separated by commas", nullable=True),
        STATUS,
    ),
    key=("as_of", "bond_id"),
    partitioning="day",
    jumps={"theoretical_value": 0.25},
)

STEP_UP_CALIBRATIONS = Table(
    "step_up_calibrations",
    "The risk adjustment that fits each agency's chain to an issuer's reference bonds.",
    (
        *_BOOK,
        AGENCY,
        _NEIGHBOUR,
        _figure("alpha_short", "Theta up to short_years", ""),
        _figure("alpha_long", "Theta from long_years", ""),
        Column("short_years", "integer", "T1, the first reference maturity rounded up", nullable=True),
        Column("long_years", "integer", "T2, the next one; T1 where theta is constant", nullable=True),
        _figure("price_rmse", "The root mean square error of the reference bonds' prices"),
        Column("reference_bonds", "integer", "The bonds fitted", minimum=0),
        Column("rating_agency", "text", "Whose rating the chain starts from", nullable=True),
        Column("matrix_agency", "text", "Whose transition matrix it uses", nullable=True),
        _figure("non_default_spread_bp", "The series' spread on the government curve", "basis points"),
        STATUS,
    ),
    key=(*_BOOK_KEY, "agency", "neighbour_bond_id"),
    partitioning="day",
)

STEP_UP_DEFAULT_CURVES = Table(
    "step_up_default_curves",
    "Each calibrated issuer's risk-neutral (market-implied) default curve: the mean of both agencies'.",
    (
        *_BOOK,
        _NEIGHBOUR,
        Column("horizon_years", "integer", "The horizon", unit="years", minimum=1),
        _probability("cumulative_pd", "The risk-neutral probability of default within the horizon"),
    ),
    key=(*_BOOK_KEY, "neighbour_bond_id", "horizon_years"),
    partitioning="day",
)

STEP_UP_SPREAD_CURVES = Table(
    "step_up_spread_curves",
    "Each issuer's spread curve, bootstrapped from its reference bonds with no rating model.",
    (*_BOOK, Column("tenor_years", "number", "The tenor", unit="years", above=0), _SPREAD),
    key=(*_BOOK_KEY, "tenor_years"),
    partitioning="day",
)

STEP_UP_REFERENCE_BONDS = Table(
    "step_up_reference_bonds",
    "The step-up issuers' fixed-coupon bonds: how each was fitted, or why it was left out.",
    (
        *_BOOK,
        BOND_ID,
        _DIRTY_PRICE,
        _figure("model_price", "The dirty price on the calibrated chains"),
        _SPREAD.but(description="The spread curve's node at the bond's maturity"),
        STATUS.but(description="'ok', or why the bond was not fitted"),
    ),
    key=(*_BOOK_KEY, "bond_id"),
    partitioning="day",
)

STEP_UP_COUPONS = Table(
    "step_up_coupons",
    "The risk-neutral outlook for each future coupon of each valued step-up bond.",
    (
        AS_OF,
        BOND_ID,
        Column("coupon_date", "date", "When the coupon is due"),
        _probability("survival_probability", "The probability that the coupon is paid"),
        _probability("step_up_probability", "The probability that it is stepped up, if it is paid"),
        _figure("expected_step_bp", "Its expected rise over the initial rate, if paid", "basis points"),
        _THEORETICAL.but(description="The coupon's part of the bond's theoretical_value"),
    ),
    key=("as_of", "bond_id", "coupon_date"),
    partitioning="day",
)

STEP_UP_DOWNGRADES = Table(
    "step_up_downgrades",
    "What a one-notch downgrade today would do to each valued bond, with the risk adjustment held.",
    (
        AS_OF,
        BOND_ID,
        Column("downgraded_by", "text", "Who downgrades", choices=("moodys", "sp", "both")),
        _figure("regular_value_change", "The change in regular_value"),
        _figure("theoretical_value_change", "The change in theoretical_value"),
        _figure("bond_value_change", "Their sum: the change in the bond's model price"),
        STATUS,
    ),
    key=("as_of", "bond_id", "downgraded_by"),
    partitioning="day",
)

STEP_UP_LIQUIDITY = Table(
    "step_up_liquidity",
    "Size, age and missing prices of the step-up and reference bonds on each trading day.",
    (
        AS_OF,
        BOND_ID,
        ISSUER_ID,
        _KIND,
        BONDS["amount"],
        _figure("age_years", "The time since issue", "years"),
        Column("is_quoted", "boolean", "Whether the day has a price for the bond"),
        Column("is_unchanged", "boolean", "Whether that price repeats the one before"),
    ),
    key=("as_of", "bond_id"),
    partitioning="day",
)

STEP_UP_ISSUANCE = Table(
    "step_up_issuance",
    "New bonds on their first priced day, valued on the reference bonds issued before them.",
    (
        AS_OF,
        BOND_ID,
        ISSUER_ID,
        _KIND,
        BONDS["issue_date"],
        BONDS["amount"],
        _THEORETICAL,
        _MARKET,
        _NPV.but(description="The model price less the market price"),
        STATUS,
    ),
    key=("as_of", "bond_id"),
    partitioning="day",
)

STEP_UP_ROBUSTNESS = Table(
    "step_up_robustness",
    "Each provision's value in the base case and under Lando and Mortensen's eleven alternatives.",
    (
        AS_OF,
        BOND_ID,
        ISSUER_ID,
        Column("specification", "text", "'base', or the one assumption that is changed"),
        _THEORETICAL,
        _MARKET,
        _NPV,
        STATUS,
    ),
    key=("as_of", "bond_id", "specification"),
    partitioning="day",
)
