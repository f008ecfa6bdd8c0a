"""What the report is made of. Each chart and table is one SQL query, shown beside it.

A query's column names are the labels, with the unit in brackets. In a query, ``$as_of`` is the latest date
on which the block's ``table`` has rows, ``$since`` is where the history of daily results begins, and
``$chosen`` lists the panel's choices. A block is left out while its ``table`` lacks its inputs.

A column ``caution`` holds statuses, joined by ', ', and follows the figure that they concern; 'ok' is not
shown. Those, and the columns that a block lists in ``codes``, are put in plain words, and no other text is.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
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
    codes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Menu:
    """A choice of what a panel shows. ``query`` gives each entry's key and label, the first to show first."""

    id: str
    label: str
    table: str | None
    query: str
    is_coded: bool = False


@dataclass(frozen=True)
class Panel:
    """Charts that share a menu. One without a title illustrates a table, and goes if its menu is empty."""

    title: str
    charts: tuple[Chart, ...]
    menu: Menu | None = None


@dataclass(frozen=True)
class Listing:
    """A table that sorts and searches. A column ``link`` of 'menu id/key' leads from a row to its charts.

    A column ``company_key`` makes the column before it a link to that name's page.
    Without a ``table`` it has no one date. ``most`` caps its rows below the setting.
    """

    title: str
    table: str | None
    query: str
    _: KW_ONLY
    note: str = ""
    empty: str = ""
    most: int | None = None
    codes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tile:
    """A count at the head of the report that leads to its section. ``%s`` in ``label`` is the plural's s."""

    label: str
    query: str


@dataclass(frozen=True)
class Brief:
    """The first rows of a table on the first page, where the lowest ``place`` comes first."""

    place: int
    listing: Listing
    is_wide: bool = False


@dataclass(frozen=True)
class NamePart:
    """A part of each name's page, from one query over all names, whose ``choice`` is the name's key."""

    place: int
    block: Chart | Listing


@dataclass(frozen=True)
class Directory:
    """The names that may have a page, those of most interest first.

    The query gives ``company_key``, ``name``, ``about`` (its ids and the like, which are searched too) and
    ``is_needed``. A needed name has a page however many names there are.
    """

    query: str


@dataclass(frozen=True)
class Section:
    """A page. One with a ``family`` is left out when that has no results, one without when it is empty.

    Each of its ``cached_views`` is computed once for the whole report. ``labels`` are the plain words for
    its codes, and ``cautions`` say what its statuses mean.
    """

    id: str
    title: str
    introduction: str
    blocks: tuple[Panel | Listing, ...]
    family: str | None = None
    _: KW_ONLY
    tile: Tile | None = None
    briefs: tuple[Brief, ...] = ()
    name_parts: tuple[NamePart, ...] = ()
    cached_views: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    cautions: Mapping[str, str] = field(default_factory=dict)
