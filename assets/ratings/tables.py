"""Transition matrices estimated from the rating history."""

from assets.ratings.feeds import AGENCY
from warehouse.table import AS_OF, STATUS, Column, Table

_CELL = (
    Column("from_rating", "text", "The rating at the start, in S&P's symbols; CCC holds all of CCC+ to C"),
    Column("to_rating", "text", "The rating a year later, or D for default"),
    Column("from_rank", "integer", "The place of from_rating on its scale; 1 is AAA", minimum=1),
    Column("to_rank", "integer", "The place of to_rating on its scale; default is last", minimum=1),
)
_PROBABILITY = Column(
    "probability", "number", "The one-year probability", unit="fraction", nullable=True, minimum=0, maximum=1
)
_INTENSITY = Column(
    "intensity", "number", "The generator's cell; duration method only", unit="per year", nullable=True
)
_IS_SPARSE = Column("is_sparse", "boolean", "from_rating has too little exposure, or was never left")
OBSERVED_UNTIL = Column(
    "observed_until", "date", "Where observation ends: as_of, or earlier if the history does", nullable=True
)


def _with_interval(column: Column) -> tuple[Column, ...]:
    bounds = (
        column.but(name=f"{column.name}_{end}", description=f"The {end} confidence bound of {column.name}")
        for end in ("lower", "upper")
    )
    return column, *bounds


RATING_MIGRATION = Table(
    "rating_migration",
    "One-year transition matrices estimated from each agency's rating history, withdrawals censored.",
    (
        AS_OF,
        AGENCY,
        Column("method", "text", "The estimator", choices=("cohort", "duration")),
        Column("scale", "text", "The 17 notches, or the 7 letter grades", choices=("notch", "letter")),
        *_CELL,
        *_with_interval(_PROBABILITY),
        *_with_interval(_INTENSITY),
        Column(
            "transitions",
            "integer",
            "Cohort members who ended the year there; by duration, direct moves (0 on the diagonal)",
            minimum=0,
        ),
        Column("issuer_years", "number", "The exposure of from_rating", unit="years", minimum=0),
        Column("withdrawals", "integer", "Withdrawals from from_rating, which are censored", minimum=0),
        _IS_SPARSE,
        STATUS,
        OBSERVED_UNTIL,
    ),
    key=("as_of", "agency", "method", "scale", "from_rank", "to_rank"),
    partitioning="month",
)

RATING_MIGRATION_POOLED = Table(
    "rating_migration_pooled",
    "The duration matrix by notch with sparse notches pooled: what prices bonds when no matrix is supplied.",
    (AS_OF, AGENCY, *_CELL, _PROBABILITY, _IS_SPARSE, STATUS, OBSERVED_UNTIL),
    key=("as_of", "agency", "from_rank", "to_rank"),
    partitioning="month",
)
