"""What a section of the report is made of. Each chart and table is one SQL query, shown beside it.

A query's column names are the labels, with the unit in brackets. In a query, ``$as_of`` is the latest date
on which the block's ``table`` has rows, ``$since`` is where the history of daily results begins, and
``$chosen`` lists the panel's choices.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

Mark = Literal["line", "dashes", "steps", "bars", "rows"]  # rows are bars that lie down


@dataclass(frozen=True)
class Chart:
    """The query's first plain column is the x axis, and each later one is drawn with its mark.

    These columns are not plain: ``choice`` ties a row to an entry of the panel's menu, ``facet`` gives each
    of its values a small chart, ``series`` gives each a colour, and ``lower`` and ``upper`` bound the first
    column drawn. The last of ``marks`` serves for any further columns. ``empty`` stands in for a chart
    with nothing to draw. One that ``compares_months`` is left out when its table has no rows at all.
    ``levels`` names the values 1, 2, ... of the y axis, which then runs downwards.
    """

    title: str
    y_axis: str
    table: str | None
    query: str
    _: KW_ONLY
    marks: tuple[Mark, ...] = ("line",)
    scale: Literal["linear", "from_zero"] = "linear"
    levels: tuple[str, ...] = ()
    note: str = ""
    empty: str = ""
    compares_months: bool = False


@dataclass(frozen=True)
class Menu:
    """A choice of what a panel shows. ``query`` gives each entry's key and label, the first to show first."""

    id: str
    label: str
    table: str | None
    query: str


@dataclass(frozen=True)
class Panel:
    """Charts that share a menu. One without a title illustrates a table, and goes if its menu is empty."""

    title: str
    charts: tuple[Chart, ...]
    menu: Menu | None = None


@dataclass(frozen=True)
class Listing:
    """A table that sorts and searches. A column ``link`` of 'menu id/key' leads from a row to its charts.

    Without a ``table`` it has no one date. ``most`` caps its rows below the setting.
    """

    title: str
    table: str | None
    query: str
    _: KW_ONLY
    note: str = ""
    empty: str = ""
    most: int | None = None


@dataclass(frozen=True)
class Tile:
    """A count at the head of the report that leads to its section. ``%s`` in ``label`` is the plural's s."""

    label: str
    query: str


@dataclass(frozen=True)
class Section:
    """A section with a ``family`` gives way to a plain line when that family has no results.

    Each of its ``cached_views`` is computed once for the whole report.
    """

    id: str
    title: str
    introduction: str
    blocks: tuple[Panel | Listing, ...]
    family: str | None = None
    _: KW_ONLY
    tile: Tile | None = None
    cached_views: tuple[str, ...] = ()
