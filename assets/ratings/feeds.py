"""The rating history, and the agencies' published transition matrices."""

from assets.ratings.layouts import HISTORY_LAYOUT, MATRIX_LAYOUT
from assets.ratings.rules import MATRIX_RULES
from assets.ratings.vocabulary import HISTORY_VOCABULARY, MATRIX_VOCABULARY
from warehouse.feed import Feed
from warehouse.table import Column

ISSUER_ID = Column("issuer_id", "text", "The issuer's id")
ISSUER_NAME = Column("issuer_name", "text", "The issuer's name", nullable=True)
AGENCY = Column("agency", "text", "The rating agency: moodys, sp, fitch, dbrs, am_best or another")
OUTLOOKS = ("stable", "positive", "negative", "watch_positive", "watch_negative", "developing")

RATINGS = Feed(
    "ratings",
    "Long-term rating actions. Each holds until the issuer's next one by the same agency.",
    (
        ISSUER_ID,
        AGENCY,
        Column("date", "date", "The day of the action"),
        Column("rating", "symbol", "The rating from that day, a default grade, or a withdrawal"),
        Column("outlook", "text", "The outlook or watch from that day", nullable=True, choices=OUTLOOKS),
        ISSUER_NAME,
        Column(
            "had_earlier_rating",
            "boolean",
            "The file shows an earlier rating; as an issuer's first row, this is not an original rating",
            default=False,
        ),
        Column(
            "is_type_switch",
            "boolean",
            "True where the rating differs from the last only because another type serves; that is no move",
            nullable=True,
        ),
    ),
    key=("issuer_id", "agency", "date"),
    dated_by="date",
    vocabulary=HISTORY_VOCABULARY,
    layout=HISTORY_LAYOUT,
)

TRANSITION_MATRICES = Feed(
    "transition_matrices",
    "Published one-year rating transition probabilities.",
    (
        AGENCY,
        Column("from_rating", "symbol", "The rating at the start of the year"),
        Column("to_rating", "symbol", "The rating, default or withdrawal at its end"),
        Column(
            "valid_from", "date", "The first day on which the matrix is used; null for always", nullable=True
        ),
        Column("probability", "number", "The one-year probability", unit="fraction", minimum=0, maximum=1),
        Column("data_end", "date", "The last day of the history that the matrix rests on", nullable=True),
    ),
    key=("agency", "from_rating", "to_rating", "valid_from"),
    rules=MATRIX_RULES,
    vocabulary=MATRIX_VOCABULARY,
    layout=MATRIX_LAYOUT,
)
