"""A feed: a table that users supply as files, with the rules its rows must keep."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from warehouse.settings import Settings
from warehouse.table import Column, Table
from warehouse.vocabulary import Vocabulary

SOURCE_FILE = Column("source_file", "text", "The file that the record came from, under the feed's folder")
SOURCE_ROW = Column("source_row", "integer", "Its row in that file, as a spreadsheet counts rows")
SOURCE = (SOURCE_FILE, SOURCE_ROW)


@dataclass(frozen=True)
class RowRule:
    """A rule that one row keeps or breaks by itself. ``reason`` ends with the remedy."""

    column: str
    broken: pl.Expr
    reason: str


@dataclass(frozen=True)
class FeedRule:
    """A rule over all the feed's rows, the settings and the feeds it ``needs``.

    ``offenders`` returns the rows that break it. The rule is not applied while a needed feed is absent.
    With ``by_row`` it judges each row without regard to the feed's others.
    """

    column: str
    offenders: Callable[[pl.DataFrame, Mapping[str, pl.DataFrame], Settings], pl.DataFrame]
    reason: str
    needs: tuple[str, ...] = ()
    by_row: bool = False


def reference(column: str, feed: str) -> FeedRule:
    """Every value of ``column`` stands in the same column of another feed."""
    return FeedRule(
        column,
        lambda rows, feeds, _: rows.filter(~pl.col(column).is_in(feeds[feed][column].implode())),
        f"is not in the {feed} feed; add it there, or correct the id",
        needs=(feed,),
        by_row=True,
    )


@dataclass(frozen=True, eq=False)
class Feed(Table):
    """Every file in ``inbox/<name>/``.

    ``dated_by`` is the column that says how fresh the feed is, and ``max_age_days`` the default limit of
    that warning. ``layout`` is a ``warehouse.reading.layout.Layout``, for files that are no plain table.
    ``versioned_by`` is a date column that tells a restatement from the row that it restates: the feed shows
    each key's latest version, and the table ``superseded`` keeps the earlier ones.
    """

    _: KW_ONLY
    rules: tuple[RowRule | FeedRule, ...] = ()
    dated_by: str | None = None
    max_age_days: int | None = None
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    layout: Any = None
    versioned_by: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", (*self.own_columns, *SOURCE))
        super().__post_init__()

    @property
    def own_columns(self) -> tuple[Column, ...]:
        """The columns that come from the user's file."""
        return tuple(column for column in self.columns if column not in SOURCE)

    @property
    def version_key(self) -> tuple[str, ...]:
        """What tells the rows of its files apart."""
        return (*self.key, self.versioned_by) if self.versioned_by else self.key

    @cached_property
    def superseded(self) -> Table | None:
        if self.versioned_by is None:
            return None
        description = f"The versions of rows of {self.name} that a later {self.versioned_by} has replaced."
        columns = tuple(c if c.name in self.key else c.but(nullable=True) for c in self.columns)
        return Table(f"{self.name}_superseded", description, columns, key=self.version_key, extra=self.extra)

    @property
    def needs(self) -> tuple[str, ...]:
        """The feeds that must load before this one."""
        rules = [rule for rule in self.rules if isinstance(rule, FeedRule)]
        return tuple(sorted({name for rule in rules for name in rule.needs}))
