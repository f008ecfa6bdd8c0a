"""The one declaration of a table, from which its contract, comments, metadata and dictionary derive."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import polars as pl

Kind = Literal[
    "text",
    "integer",
    "number",
    "boolean",
    "date",
    "loose_date",  # a day, a month (read as the 15th) or a year (read as 1 July)
    "timestamp",
    "symbol",  # text that only the feed's layout can read, as its meaning depends on other cells
    "country",
    "currency",
]

# "latest" keeps only the newest as-of date published so far; "feed" has one partition for each feed.
Partitioning = Literal["none", "day", "month", "latest", "feed"]

_TEXT = (pl.String(), "VARCHAR")
_TYPES: dict[str, tuple[pl.DataType, str]] = {
    "integer": (pl.Int64(), "BIGINT"),
    "number": (pl.Float64(), "DOUBLE"),
    "boolean": (pl.Boolean(), "BOOLEAN"),
    "date": (pl.Date(), "DATE"),
    "loose_date": (pl.Date(), "DATE"),
    "timestamp": (pl.Datetime("us"), "TIMESTAMP"),
}


@dataclass(frozen=True)
class Column:
    """One column. In a feed, a column that is nullable or has a default may be left out of a file."""

    name: str
    kind: Kind
    description: str
    _: KW_ONLY
    unit: str = ""
    nullable: bool = False
    default: str | int | float | bool | None = None
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    choices: tuple[str | int, ...] = ()

    @property
    def dtype(self) -> pl.DataType:
        return _TYPES.get(self.kind, _TEXT)[0]

    @property
    def sql_type(self) -> str:
        return _TYPES.get(self.kind, _TEXT)[1]

    @property
    def required(self) -> bool:
        return not self.nullable and self.default is None

    @property
    def comment(self) -> str:
        return f"{self.description} ({self.unit})" if self.unit else self.description

    def but(self, **changes: object) -> Self:
        """The same quantity, declared with some differences for another table."""
        return replace(self, **changes)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Table:
    """A published table. ``extra`` describes further numeric columns, whose names the user chooses.

    ``jumps`` has the columns whose moves between partitions are watched, each with its default limit.
    """

    name: str
    description: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    key: tuple[str, ...]
    partitioning: Partitioning = "none"
    extra: str = ""
    jumps: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(set(self.names)) != len(self.names) or not set(self.key) <= set(self.names):
            raise ValueError(f"{self.name}: a column is declared twice, or the key names an unknown one")

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: column.dtype for column in self.columns})

    def empty(self) -> pl.DataFrame:
        return self._empty.clone()

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.schema)

    def columns_of(self, frame: pl.DataFrame) -> tuple[Column, ...]:
        """The declared columns, then the extra ones that ``frame`` holds."""
        extras = [name for name in frame.columns if name not in self.names]
        if extras and not self.extra:
            raise ValueError(f"{self.name} does not declare the columns {extras}")
        return (*self.columns, *(Column(name, "number", self.extra, nullable=True) for name in extras))

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """``frame`` in the declared column order and types. A nullable column may be left out."""
        if frame.width == 0:
            return self.empty()
        columns = self.columns_of(frame)
        absent = [column for column in columns if column.name not in frame.columns]
        if lacking := [column.name for column in absent if not column.nullable]:
            raise ValueError(f"{self.name} lacks the columns {lacking}")
        series = {series.name: series for series in frame}
        return pl.DataFrame(
            series[column.name].cast(column.dtype)
            if column.name in series
            else pl.repeat(None, frame.height, dtype=column.dtype, eager=True).alias(column.name)
            for column in columns
        )

    def frame(self, rows: Sequence[Mapping[str, object]]) -> pl.DataFrame:
        """A frame of this table from a few rows given as mappings."""
        return pl.DataFrame(rows, schema=self.schema)


AS_OF = Column("as_of", "date", "The day or month end that the result is as of")
STATUS = Column("status", "text", "'ok', or why the row's figures could not be computed")
