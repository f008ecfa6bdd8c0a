"""The words that users' files have for a feed's columns and values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Vocabulary:
    """Lists of words are separated by spaces, and each word is squeezed: lower-case letters and digits."""

    headings: Mapping[str, str] = field(default_factory=dict)
    """Columns, each with its other names. Where a file has several, the earliest is read."""
    doubtful: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Headings that are never read, each with the column that it may mean, and what else it often means."""
    context: Mapping[str, str] = field(default_factory=dict)
    """Other names of columns that the feed does not have, but that say what its rows mean."""
    preferred: Mapping[str, str] = field(default_factory=dict)
    """Columns, each with a pattern for a lower-case heading that wins even over the column's own name."""
    is_wide_heading: Callable[[str], object] = lambda _: False
    """Whether a heading is itself a value, as where a file has a column for each tenor."""
    spellings: Mapping[str | int, str] = field(default_factory=dict)
    """The columns' choices, each with its other spellings."""
    readers: Mapping[str, Callable[[str], Any]] = field(default_factory=dict)
    """Text columns, each with a function that gives a cell's value or raises a ValueError."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """Numeric columns, each with a pattern for letters that may stand before the number."""
