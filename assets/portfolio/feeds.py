"""The exposures, the patterns in which they run off, and the user's own PDs."""

from assets.portfolio.layouts import EXPOSURE_LAYOUT
from assets.portfolio.rules import EXPOSURE_RULES, PATTERN_RULES, SUPPLIED_RULES
from assets.portfolio.vocabulary import EXPOSURE_VOCABULARY, PATTERN_VOCABULARY, SUPPLIED_VOCABULARY
from warehouse.feed import Feed
from warehouse.table import Column

LONGEST_YEARS = 100
COUNTERPARTY_ID = Column("counterparty_id", "text", "The counterparty's id in the other feeds")
RUNOFF = Column("runoff", "text", "The name of the run-off pattern")


def _fraction(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="fraction", minimum=0, maximum=1)


EXPOSURES = Feed(
    "exposures",
    "What is held or owed. Each date lists a whole portfolio.",
    (
        Column("portfolio", "text", "The portfolio's name", default="main"),
        Column("date", "date", "The day on which the portfolio stood so"),
        Column("exposure_id", "text", "The exposure's id, the same from month to month"),
        COUNTERPARTY_ID.but(description="Who owes it; by default the bond's issuer", nullable=True),
        Column("bond_id", "text", "The bond, which brings its issuer, maturity and currency", nullable=True),
        Column("amount", "number", "What is owed, undiscounted; for a bond, the par held", unit="amount"),
        Column("maturity_date", "date", "When all of it falls due", nullable=True),
        RUNOFF.but(description="The pattern in runoff_patterns by which it falls due", nullable=True),
        Column("collateral", "number", "What secures it", unit="amount", default=0.0, minimum=0),
        _fraction("lgd", "The share of the unsecured part that a default loses").but(nullable=True),
        Column("currency", "currency", "The currency of amount and collateral", nullable=True),
        Column(
            "fx_rate",
            "number",
            "Units of the reporting currency for one of the row's",
            nullable=True,
            above=0,
        ),
    ),
    key=("portfolio", "date", "exposure_id"),
    rules=EXPOSURE_RULES,
    dated_by="date",
    vocabulary=EXPOSURE_VOCABULARY,
    layout=EXPOSURE_LAYOUT,
)

RUNOFF_PATTERNS = Feed(
    "runoff_patterns",
    "The share of an amount that falls due at the end of each year after the as-of date.",
    (
        RUNOFF,
        Column("year", "integer", "Years after the as-of date, from 1", minimum=1, maximum=LONGEST_YEARS),
        _fraction("share", "The share that falls due then; a pattern's shares add up to 1"),
    ),
    key=("runoff", "year"),
    rules=PATTERN_RULES,
    vocabulary=PATTERN_VOCABULARY,
)

SUPPLIED_PDS = Feed(
    "supplied_pds",
    "The user's own real-world default curves. Each date gives a counterparty's whole curve.",
    (
        COUNTERPARTY_ID,
        Column("date", "date", "The day of the estimate"),
        Column("horizon_months", "integer", "How many months ahead", minimum=1, maximum=12 * LONGEST_YEARS),
        _fraction("cumulative_pd", "The probability of default within the horizon"),
    ),
    key=("counterparty_id", "date", "horizon_months"),
    rules=SUPPLIED_RULES,
    dated_by="date",
    vocabulary=SUPPLIED_VOCABULARY,
)
