"""The results of the mortality family."""

from assets.bonds.columns import ORIGINAL_RATING, UNRATED
from assets.core.columns import count, figure, fraction, probability
from assets.ratings.feeds import AGENCY
from assets.ratings.scales import LETTERS
from assets.ratings.tables import OBSERVED_UNTIL
from warehouse.table import AS_OF, STATUS, Column, Table

_YEAR = Column("year", "integer", "The year of life, from 1", minimum=1)


def _amount(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="amount", minimum=0)


_MARGINAL_RATE = probability("marginal_rate", "Defaulted over exposure")
_RECOVERY_PRICE = figure("recovery_price", "The price after the year's defaults, weighted by amount")
_LIFE_TABLE = (
    ORIGINAL_RATING,
    _YEAR,
    _amount("exposure", "Par, or issuers, alive at the start of the year"),
    _amount("defaulted", "How much of it defaulted in the year"),
    _amount("redeemed", "How much was called, sunk, exchanged or matured; for issuers, withdrawn"),
    count("issuers", "The issuers behind the exposure"),
    figure("effective_issuers", "The number of equal issuers that would tell as much"),
    _MARGINAL_RATE,
    probability("marginal_rate_lower", "The lower end of its interval, at [mortality] confidence"),
    probability("marginal_rate_upper", "The upper end of its interval"),
    probability("cumulative_rate", "One less the product of the yearly survival rates"),
    probability("cumulative_rate_lower", "The lower end of its interval, at [mortality] confidence"),
    probability("cumulative_rate_upper", "The upper end of its interval"),
    fraction("unadjusted_cumulative_rate", "Each year's defaults over the amount first issued, added up"),
    fraction("marginal_loss", "Par not recovered and one coupon payment, over exposure"),
    fraction("cumulative_loss", "One less the product of one less each marginal loss"),
    _RECOVERY_PRICE,
    Column("recovery_assumed", "boolean", "A default of the year had no price, and took the setting's"),
    STATUS,
)

MORTALITY_RATES = Table(
    "mortality_rates",
    "Mortality rates and losses by original rating and year of life (Altman's Table 3).",
    (
        AS_OF,
        Column("basis", "text", "Whether par or issuers are counted", choices=("par", "issuer")),
        AGENCY.but(description="The rating agency, for the issuer basis", nullable=True),
        *_LIFE_TABLE,
        OBSERVED_UNTIL,
    ),
    key=("as_of", "basis", "agency", "original_rating", "year"),
    partitioning="month",
    jumps={"cumulative_rate": 0.05},
)

MORTALITY_CUTS = Table(
    "mortality_cuts",
    "Mortality by par within each sector, seniority and issue year.",
    (
        AS_OF,
        Column("cut", "text", "What the bonds are divided by", choices=("sector", "seniority", "issue_year")),
        Column("segment", "text", "The sector, seniority or issue year; 'unclassified' where there is none"),
        *_LIFE_TABLE,
    ),
    key=("as_of", "cut", "segment", "original_rating", "year"),
    partitioning="month",
)

ANNUAL_DEFAULT_RATES = Table(
    "annual_default_rates",
    "Traditional default and loss rates for each whole calendar year, with averages (Altman's Table 1).",
    (
        AS_OF,
        Column(
            "population",
            "text",
            "The bonds counted, by their original rating",
            choices=("high_yield", "investment_grade", "all_rated"),
        ),
        Column("calendar_year", "integer", "The calendar year"),
        _amount("outstanding", "Par outstanding at the end of 30 June"),
        _amount("defaulted", "Par that defaulted in the year"),
        fraction("default_rate", "Defaulted over outstanding"),
        fraction("loss_rate", "Par not recovered and one coupon payment, over outstanding"),
        fraction("average_default_rate", "The plain mean of the default rates from this year to the latest"),
        fraction("average_loss_rate", "The plain mean of the loss rates from this year to the latest"),
        fraction("weighted_default_rate", "The mean default rate of those years, weighted by outstanding"),
        STATUS,
    ),
    key=("as_of", "population", "calendar_year"),
    partitioning="month",
)

NEW_ISSUES = Table(
    "new_issues",
    "New issues by rating and year (Altman's Table 2), and what has become of their par.",
    (
        AS_OF,
        ORIGINAL_RATING.but(description="The letter grade at issue, or NR", choices=(*LETTERS, UNRATED)),
        Column("issue_year", "integer", "The calendar year of issue"),
        count("bonds", "Bonds issued"),
        count("bonds_without_amount", "Those of them that are in none of the amounts"),
        _amount("issued", "Par issued: the sum of the five amounts that follow"),
        _amount("outstanding", "Par still outstanding"),
        _amount("defaulted", "Par that has defaulted"),
        _amount("called", "Par that has been called"),
        _amount("exchanged", "Par that left in distressed exchanges that do not count as defaults").but(
            nullable=True
        ),
        _amount("sunk", "Par retired by sinking funds"),
        _amount("matured", "Par that has matured"),
    ),
    key=("as_of", "original_rating", "issue_year"),
    partitioning="month",
)

DEFAULT_RECOVERIES = Table(
    "default_recoveries",
    "Prices after default by original rating and by age (Altman's Tables 4 and 5). No price is assumed.",
    (
        AS_OF,
        Column("cut", "text", "What the defaults are divided by", choices=("original_rating", "age", "all")),
        Column("segment", "text", "The rating or NR, the years since issue, or 'all'"),
        Column("position", "integer", "The segment's place in its cut, for sorting"),
        count("defaults", "Defaults of bonds, with or without a price"),
        count("priced_defaults", "Those with a price"),
        figure("average_price", "The plain mean of the prices"),
        figure("weighted_price", "Their mean weighted by the amount in default"),
        STATUS,
    ),
    key=("as_of", "cut", "segment"),
    partitioning="month",
)

_RETURNS = (
    ORIGINAL_RATING,
    _YEAR,
    figure("spread_bp", "Wealth from the rating less wealth from governments, per unit invested"),
    figure("yield_spread_bp", "The promised yield over governments at issue"),
    figure("break_even_spread_bp", "The constant yield spread at which spread_bp would be zero"),
    figure("government_yield_pct", "The government yield at issue, compounded semi-annually"),
    _MARGINAL_RATE.but(description="The year's mortality"),
    _RECOVERY_PRICE,
    Column(
        "yield_source",
        "text",
        "The issue years' own yields, their flat average, the settings, or the scenario",
        choices=("issue_years", "average", "settings", "scenario"),
    ),
    STATUS,
)

RETURN_SPREADS = Table(
    "return_spreads",
    "Buy-and-hold returns over governments after defaults, compounded (Altman's Table 6).",
    (AS_OF, *_RETURNS),
    key=("as_of", "original_rating", "year"),
    partitioning="month",
)

RETURN_SCENARIOS = Table(
    "return_scenarios",
    "Return spreads under the user's own spreads, mortality and recovery.",
    (AS_OF, Column("scenario", "text", "The name under [mortality.scenarios]"), *_RETURNS),
    key=("as_of", "scenario", "original_rating", "year"),
    partitioning="month",
)
