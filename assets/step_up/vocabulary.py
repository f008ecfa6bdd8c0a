"""The words that users' files have for the terms of step-up provisions."""

from assets.bonds import vocabulary as of_bonds
from assets.ratings.reading.agencies import known_agency
from warehouse.reading.values.words import read_choice
from warehouse.table import Column
from warehouse.vocabulary import Vocabulary

RULE = Column("rule", "text", "Whose ratings count", choices=("both", "each", "either", "moodys", "sp"))


def _read_rule(text: str) -> object:
    """An agency may go by any of its names."""
    return read_choice(known_agency(text) or text, RULE, spellings={})


VOCABULARY = Vocabulary(
    headings={**of_bonds.VOCABULARY.headings, "trigger_rating": "trigger"}, readers={"rule": _read_rule}
)
