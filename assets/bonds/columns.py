"""The original rating, as the results on bond performance show it."""

from assets.ratings.scales import LETTERS
from warehouse.table import Column

UNRATED = "NR"
ORIGINAL_RATING = Column(
    "original_rating", "text", "The letter grade at issue, with CC and C in CCC", choices=LETTERS
)
