"""The results of the repayment family. Yields are compounded annually."""

from assets.bonds.columns import ORIGINAL_RATING
from assets.bonds.feeds import BOND_ID, BONDS, CURRENCY
from assets.core.columns import count, figure, fraction
from assets.ratings.feeds import ISSUER_ID
from warehouse.table import AS_OF, STATUS, Column, Table

_SECTOR = Column("sector", "text", "The bonds' sector; 'unclassified' where there is none")
_BOND = (
    AS_OF,
    BOND_ID,
    ISSUER_ID,
    CURRENCY,
    _SECTOR,
    ORIGINAL_RATING.but(nullable=True),
    BONDS["amount"],
)
_MATURITY = figure("maturity_years", "The term n")
_PROMISED = figure("promised_yield_pct", "The promised yield r, compounded annually")
_GOVERNMENT = figure("government_yield_pct", "The government par yield g for the term, compounded annually")
_SPREAD = figure("yield_spread_bp", "The promised yield less the government yield")
_SIMPLE = fraction("simple_probability", "(1 + g)/(1 + r): that one year's payment is made")
_COMPOUND = fraction("compound_probability", "The simple probability to the power n: that all are made")
_REALISED_BESIDE_EX_ANTE = (
    _PROMISED,
    _GOVERNMENT,
    figure("realised_yield_pct", "The yield that the cash flows gave, compounded annually"),
    _SPREAD,
    _SIMPLE,
    _COMPOUND,
    fraction("realised_simple_probability", "(1 + realised yield)/(1 + promised yield)"),
    fraction("realised_compound_probability", "That to the power n"),
)
_IMPLIED = (
    Column("curve_date", "date", "The day of the government curve", nullable=True),
    _SPREAD,
    _SIMPLE,
    _COMPOUND,
    Column("is_above_one", "boolean", "The bond yields less than governments", nullable=True),
    fraction("annual_default_probability", "Market-implied at the assumed recovery, for one year"),
    fraction("cumulative_default_probability", "Market-implied at that recovery, to maturity"),
    STATUS,
)

REPAYMENT_PROBABILITIES = Table(
    "repayment_probabilities",
    "The probability of repayment that each bond's yield implied at its issue.",
    (*_BOND, BONDS["issue_date"], _MATURITY, _PROMISED, _GOVERNMENT, *_IMPLIED),
    key=("as_of", "bond_id"),
    partitioning="month",
    jumps={"compound_probability": 0.05},
)

MARKET_REPAYMENT_PROBABILITIES = Table(
    "market_repayment_probabilities",
    "The probability of repayment that each priced bond's yield to worst implies at the month end.",
    (
        *_BOND,
        Column("price_date", "date", "The day of the latest price"),
        figure("clean_price", "That price, without accrued interest"),
        _MATURITY.but(description="The term n, from settlement to workout_date"),
        _PROMISED.but(description="The yield to worst r, compounded annually"),
        _GOVERNMENT.but(
            description="The yield g of the same payments at government_price, compounded annually"
        ),
        *_IMPLIED,
        Column("settlement_date", "date", "The day on which that price is paid", nullable=True),
        figure("accrued_interest", "Interest accrued at settlement", "per 100"),
        Column("workout_date", "date", "The maturity or call that gives the lowest yield", nullable=True),
        figure("workout_price", "What is repaid then", "per 100"),
        figure(
            "quoted_yield_pct", "The yield to worst, compounded as the bond pays; simple in the last period"
        ),
        figure("yield_to_maturity_pct", "The yield if it is never called, compounded annually"),
        figure("government_price", "The clean price of the same payments on the government curve", "per 100"),
        fraction("recovery", "The recovery assumed for the bond's seniority"),
    ),
    key=("as_of", "bond_id"),
    partitioning="month",
)

REPAYMENT_QUALITY = Table(
    "repayment_quality",
    "Quarterly probabilities for each sector's new issues and each yield index (Cohan's Tables 5-2 to 5-13).",
    (
        AS_OF,
        Column("kind", "text", "What the series is of", choices=("new_issues", "index")),
        _SECTOR.but(description="The sector ('unclassified' where there is none), or the index's series"),
        Column("quarter", "date", "The quarter's last day"),
        Column("is_complete", "boolean", "The quarter has ended; if not, the figures are for it so far"),
        count("observations", "The issues that have a probability, or the index's observations"),
        Column(
            "weighting",
            "text",
            "Issues weigh equally in a quarter in which any lacks an amount",
            nullable=True,
            choices=("amount", "equal"),
        ),
        _MATURITY.but(description="The weighted mean term"),
        _PROMISED,
        _GOVERNMENT,
        _SIMPLE,
        _COMPOUND.but(description="The weighted mean of each issue's own compound probability"),
        figure("lagged_volume", "The volume of financing that acts on the quarter"),
        fraction("volume_adjusted_compound_probability", "The compound probability at mean volume"),
        Column(
            "volume_status",
            "text",
            "'fitted', 'borrowed', or why there is no volume adjustment",
            nullable=True,
        ),
        figure("call_adjustment_bp", "The weighted value of the call protection that the issues lack"),
        fraction("call_adjusted_simple_probability", "The simple probability plus the call adjustment"),
        fraction("call_adjusted_compound_probability", "The compound probability adjusted for calls alone"),
        fraction("adjusted_compound_probability", "The compound probability adjusted for volume and calls"),
        figure("fixed_yield_pct", "The fitted yield of an issue with the sector's mean characteristics"),
        fraction("fixed_simple_probability", "That issue's simple probability"),
        Column("fixed_status", "text", "'ok', or why there is no such issue's yield", nullable=True),
        STATUS,
    ),
    key=("as_of", "kind", "sector", "quarter"),
    partitioning="month",
)

VOLUME_REGRESSIONS = Table(
    "volume_regressions",
    "Each sector's regression of the compound probability on volume and quality (Tables 5-9 and 5-10).",
    (
        AS_OF,
        _SECTOR,
        figure("volume_coefficient", "The effect of the log of lagged volume"),
        Column("borrowed_from", "text", "The sector whose coefficient is used, if another's", nullable=True),
        count("quarters", "The quarters in the regression").but(nullable=True),
        count("degrees_of_freedom", "The residual degrees of freedom").but(nullable=True),
        fraction("r_squared", "The share of the variance that is explained"),
        figure("f", "The F statistic"),
        fraction("f_p_value", "The probability of so large an F by chance"),
        fraction("standard_error_of_estimate", "The standard deviation of the residuals"),
        STATUS,
    ),
    key=("as_of", "sector"),
    partitioning="month",
)

VOLUME_COEFFICIENTS = Table(
    "volume_coefficients",
    "The coefficients of the volume regressions, for the variables that were kept.",
    (
        AS_OF,
        _SECTOR,
        Column("variable", "text", "The variable"),
        count("variable_number", "Its number in the paper: 1 for volume, and 0 for the intercept"),
        figure("coefficient", "The coefficient"),
        figure("standard_error", "Its standard error"),
        figure("t", "The coefficient over its standard error"),
    ),
    key=("as_of", "sector", "variable"),
    partitioning="month",
)

REQUIRED_YIELDS = Table(
    "required_yields",
    "The yield to require of each proposed issue, from its states of nature (Cohan's Table 5-1).",
    (
        AS_OF,
        Column("proposal", "text", "The name under [repayment.proposals]"),
        Column("state", "text", "The state of nature; null in the row for all of them", nullable=True),
        fraction("state_probability", "The probability that the state prevails"),
        fraction("repayment_probability", "The probability of repayment in full and on time in that state"),
        _COMPOUND.but(description="Their product; in the row for all states, the sum of the products"),
        _MATURITY,
        _SIMPLE.but(description="The nth root of that sum"),
        _GOVERNMENT,
        figure("required_yield_pct", "The yield that makes the issue worth as much as a government"),
        STATUS,
    ),
    key=("as_of", "proposal", "state"),
    partitioning="month",
)

REALISED_REPAYMENT = Table(
    "realised_repayment",
    "Each extinguished bond's realised probability, beside the one that its yield implied at issue.",
    (
        *_BOND,
        Column("extinguished_on", "date", "The day on which the last of its par left"),
        figure("life_years", "The time from its issue to that day"),
        fraction("defaulted_share", "The share of its par that defaulted"),
        Column("recovery_assumed", "boolean", "A default had no price, and took [mortality] recovery_price"),
        _MATURITY,
        *_REALISED_BESIDE_EX_ANTE,
        STATUS,
    ),
    key=("as_of", "bond_id"),
    partitioning="month",
)

REALISED_REPAYMENT_CLASSES = Table(
    "realised_repayment_classes",
    "Realised against ex ante probabilities, from each class's mean yields (Cohan's Tables 5-14 to 5-18).",
    (
        AS_OF,
        _SECTOR.but(description="The sector; null for all sectors together", nullable=True),
        Column(
            "cut",
            "text",
            "What the bonds are divided by; issue_mix weights the ratings as all new issues are spread",
            choices=("original_rating", "spread_class", "all", "issue_mix"),
        ),
        Column("segment", "text", "The rating or NR, the spread class in basis points, or 'all'"),
        Column("position", "integer", "The segment's place in its cut, for sorting"),
        count("bonds", "The extinguished bonds that have both probabilities"),
        figure("amount", "Their par; null where the bonds weigh equally, because one has none", "amount"),
        fraction("issue_share", "The rating's share of all issues; for issue_mix, the share that it covers"),
        _MATURITY.but(description="The weighted mean term"),
        *_REALISED_BESIDE_EX_ANTE,
        fraction(
            "life_weighted_realised_probability",
            "The bonds' realised simple probabilities, weighted by par and by the years that each lived",
        ),
    ),
    key=("as_of", "sector", "cut", "segment"),
    partitioning="month",
)
