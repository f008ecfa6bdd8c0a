"""A step: a pure function from feeds and settings to the partitions of some tables.

The runner (``runner.py``) does the rest for every step alike: it cuts the feeds at the as-of date, skips
unchanged partitions, validates, publishes and records. ``dagster_assets.py`` makes each step an asset.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any, Protocol, TypeVar

import polars as pl

from assets.core.progress import Progress, progress
from assets.core.threads import in_worker
from warehouse.feed import Feed
from warehouse.settings import Settings
from warehouse.table import Table

Tables = Mapping[Table, pl.DataFrame]

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Mapper(Protocol):
    """Applies a picklable function to each item, here or in other processes, and keeps the order."""

    def __call__(self, function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> list[_Result]: ...


def local_map(function: Callable[[_Item], _Result], items: Iterable[_Item], /) -> list[_Result]:
    return [function(item) for item in items]


@dataclass(frozen=True)
class Input:
    """A feed that a step reads, and when each of its rows becomes known.

    A partition as of D is given, and depends on, only the rows known by D. ``known_on`` is a date column,
    or a date expression made from the settings; a null date means always known. ``known_with`` instead
    dates a row by the earliest row of another input that has the same value in a column. With
    ``window_days``, rows known more than that many days before D are left out too. ``where`` narrows the
    feed to the rows that the step uses, so that a change to others restates nothing. Of a restated row the
    step gets the latest version known by its last date, or with ``every_version`` all those known by then.
    """

    feed: Feed
    known_on: str | Callable[[Settings], pl.Expr] | None = None
    _: KW_ONLY
    known_with: tuple[Feed, str] | None = None
    window_days: Callable[[Settings], int] | None = None
    where: Callable[[Settings], pl.Expr] | None = None
    every_version: bool = False


@dataclass(frozen=True)
class Upstream:
    """Another step's partition that a step reads. The runner brings it up to date first.

    A step that is too large to store for every date ``shares_inputs``: its reader is given all that it was
    given for the same date, and can make its rows again. With ``history``, the partitions of the dates that
    it lists are read in place of that of ``as_of``.
    """

    step: "Step"
    as_of: Callable[[Settings, date], date] = lambda _, day: day
    shares_inputs: bool = False
    history: Callable[[Settings, date], Sequence[date]] | None = None

    def dates(self, settings: Settings, days: Iterable[date]) -> list[date]:
        """The partitions that are read for some of the reader's dates, in order."""
        if self.history:
            return sorted({each for day in days for each in self.history(settings, day)})
        return sorted({self.as_of(settings, day) for day in days})


@dataclass
class StepContext:
    """One call of a step: its dates, and all that it may read.

    ``fingerprints`` are those of its own and its upstream partitions as of its last date, by step.
    ``map`` may send its items to other processes; ``threads`` keeps here those too large to send.
    ``replaced`` names the tables that keep only their latest date, and have a later one than this call's.
    """

    days: tuple[date, ...]
    settings: Settings
    present: frozenset[str]
    frames: Mapping[str, pl.DataFrame]
    fingerprints: Mapping[str, str] = field(default_factory=dict)
    map: Mapper = local_map
    notes: list[tuple[date | None, str]] = field(default_factory=list)
    threads: Mapper = local_map
    replaced: frozenset[str] = frozenset()
    unmade_rows: dict[str, int] = field(default_factory=dict)

    @property
    def as_of(self) -> date:
        return self.days[-1]

    def __getitem__(self, table: Table) -> pl.DataFrame:
        """An input's known rows in key order (none if the feed is absent), or an upstream table's."""
        return self.frames[table.name]

    def has(self, feed: Feed) -> bool:
        """Whether the user supplies the feed. A file with only its header counts."""
        return feed.name in self.present

    def unless_replaced(self, table: Table, rows: int, make: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        """What ``make`` gives. Where nobody could read it, only the number of its ``rows`` is recorded."""
        if table.name not in self.replaced:
            return make()
        self.unmade_rows[table.name] = rows
        return table.empty()

    def note(self, text: str, day: date | None = None) -> None:
        """Tell the user something, and keep it with the partition of ``day`` (else of every date)."""
        self.notes.append((day, text))

    def progress(self, label: str) -> Progress:
        """A callback, taking the work done and the total, that shows progress on standard error."""
        return (lambda done, total: None) if in_worker() else progress(label)


Needs = Callable[[Settings, frozenset[str]], str | None]


def needs(*wanted: Feed | Sequence[Feed]) -> Needs:
    """The step runs when each feed is present; of a sequence of feeds, any one will do."""
    groups = [[want.name] if isinstance(want, Feed) else [feed.name for feed in want] for want in wanted]

    def lacking(_: Settings, present: frozenset[str]) -> str | None:
        return ", ".join(" or ".join(group) for group in groups if present.isdisjoint(group)) or None

    return lacking


@dataclass(frozen=True, eq=False)
class Step:
    """A model asset, named after its first table.

    ``compute`` returns rows for any of ``tables``; one left out is empty. With ``days_per_call`` above 1 it
    is given a range of dates at once and sets ``as_of`` itself; otherwise the runner does. ``lacks`` names
    the absent feeds that keep it from running. ``settings`` are the sections or dotted keys that its
    results depend on. Raise ``version`` when a release changes its results. A family does without its
    ``optional`` steps, so what they lack is never given as the reason why it was skipped.
    """

    compute: Callable[[StepContext], Tables]
    _: KW_ONLY
    family: str
    tables: tuple[Table, ...]
    lacks: Needs
    settings: tuple[str, ...]
    inputs: tuple[Input, ...] = ()
    upstream: tuple[Upstream, ...] = ()
    days_per_call: int = 1
    version: int = 1
    optional: bool = False

    @property
    def name(self) -> str:
        return self.tables[0].name

    @property
    def daily(self) -> bool:
        return self.tables[0].partitioning == "day"

    @property
    def feeds(self) -> frozenset[str]:
        """Every feed that its results depend on, through upstream steps too."""
        own = frozenset(source.feed.name for source in self.inputs)
        return own.union(*(link.step.feeds for link in self.upstream))

    @property
    def parents(self) -> list[str]:
        """The feeds and steps that it reads itself, those that an upstream step shares with it included."""
        names = [source.feed.name for source in self.inputs]
        for link in self.upstream:
            names += [*(link.step.parents if link.shares_inputs else ()), link.step.name]
        return list(dict.fromkeys(names))

    @property
    def description(self) -> str:
        return " ".join((self.compute.__doc__ or "").split())


def step(**declaration: Any) -> Callable[[Callable[[StepContext], Tables]], Step]:
    """Declare the decorated function as a step; its docstring describes the asset."""
    return lambda compute: Step(compute, **declaration)
