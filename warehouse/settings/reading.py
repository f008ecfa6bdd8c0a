"""The ``[reading]`` settings."""

from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, field_validator

from warehouse.settings.section import Section

DateOrder = Literal["day_first", "month_first"]
DecimalMark = Literal["point", "comma"]
Unit = Literal["fraction", "percent", "basis_points"]


class Source(Section):
    """How to read some files. Where several sources match a file, a later one adds to an earlier one."""

    pattern: str = "*"
    """The files' names, or their paths under the feed's folder; * and ? are wildcards and case is ignored."""
    feed: str | None = None
    """The feed whose files are meant; every feed if left out."""
    sheet: str | None = None
    """The workbook's sheet, or the zip archive's file."""
    header_row: int | None = Field(None, ge=1)
    """The row that holds the column names, counted from 1."""
    encoding: str | None = None
    """The code page of files that are not Unicode, such as "cp1250"."""
    separator: str | None = Field(None, pattern=r"^[\t !#-~]$")
    """The character between cells."""
    decimal_mark: DecimalMark | None = None
    """Whether 1,234 is a little over one ("comma") or over a thousand ("point")."""
    date_order: DateOrder | None = None
    """Whether 01/02/2024 is in February ("day_first") or in January ("month_first")."""
    date_format: str | None = None
    """A strptime format, such as "%d%m%Y". Without a day, it gives the last day of the month or year."""
    rename: dict[str, str] = Field(default_factory=dict)
    """The file's column names, each with the name to read it as."""
    ignore: tuple[str, ...] = ()
    """Columns of the file to pass over without a warning."""
    keep: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """Columns of the file, each with a list of values; rows with any other value are left out."""
    values: dict[str, dict[str, str]] = Field(default_factory=dict)
    """Columns of the file or the feed, each with its values and what to read them as; "" is an empty cell."""
    constants: dict[str, str | bool | int | float | date] = Field(default_factory=dict)
    """Columns of the feed, each with the value to use where the file gives none."""
    units: dict[str, Unit | PositiveFloat] = Field(default_factory=dict)
    """Columns of the feed, each with the unit that the file gives it in, or a number to multiply it by."""
    states: tuple[str, ...] = ()
    """The states of a grid's columns, in order, where the file does not name them."""
    accumulate: bool = False
    """The file is overwritten with new rows each time: keep every version, and load them all."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError("is not a code page; write one such as cp1252, cp1251 or shift_jis") from None
        return name

    def matches(self, feed: str, name: str) -> bool:
        paths = (name, name.rpartition("/")[2], f"{feed}/{name}", f"inbox/{feed}/{name}")
        named = any(fnmatchcase(path.lower(), self.pattern.lower()) for path in paths)
        return self.feed in (None, feed) and (named or self.pattern in paths)


class ReadingSettings(Section):
    """How files are read."""

    date_order: DateOrder | None = None
    """The order of dates such as 01/02/2024, where no source or known layout gives it."""
    two_digit_years_from: int | None = Field(None, ge=1800, le=2100)
    """The first of the hundred years that two digits mean. Unset, only 1970 to 2039 are read."""
    tolerated_share: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    """Feeds, each with the share of a file's rows that may be rejected while the rest still load."""
    max_file_mb: float = Field(2_000, gt=0)
    """The largest file that is read, in megabytes."""
    max_unpacked_mb: float = Field(4_000, gt=0)
    """The most that a compressed file, a workbook or a Parquet file may unpack to, in megabytes."""
    max_memory_mb: float | None = Field(None, gt=0)
    """The most memory that loading may take, in megabytes. Unset, it is what the machine has free."""
    max_columns: int = Field(2_000, ge=1)
    """The most columns in a file."""
    max_cell_characters: int = Field(10_000, ge=1)
    """The longest cell."""
    max_recorded_rows: int = Field(10_000, ge=1)
    """The most rows kept in rejected_rows for a file, and in overridden_values for a feed."""
    sources: tuple[Source, ...] = ()
    """Source mappings, each written as a [[reading.sources]] table."""

    def source_for(self, feed: str, name: str) -> Source:
        """All that the sources say of one file."""
        said: dict[str, object] = {}
        for source in self.sources:
            if source.matches(feed, name):
                for key in source.model_fields_set - {"pattern", "feed"}:
                    value, earlier = getattr(source, key), said.get(key)
                    said[key] = _added(earlier, value)
        return _NO_SOURCE.model_copy(update=said) if said else _NO_SOURCE


def _added(earlier: object, later: object) -> object:
    """Tables add up key by key, at any depth. Anything else is replaced."""
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: _added(earlier.get(key), value) for key, value in later.items()}
    return later


_NO_SOURCE = Source()
