"""Read one file into a feed's columns."""

import stat
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from warehouse.feed import Feed
from warehouse.reading.checks import check_rules, check_values, surplus_copies, warn_of_lookalikes
from warehouse.reading.columns import typed
from warehouse.reading.faults import Faults, whole_file
from warehouse.reading.formats import grids
from warehouse.reading.job import ROW, Job, Unreadable
from warehouse.reading.layouts import find_cells
from warehouse.reading.layouts.body import leave_out
from warehouse.reading.layouts.matrix import as_fractions
from warehouse.reading.layouts.rating_history import RATING_TYPE, TYPE_RANK
from warehouse.reading.same_day import last_actions
from warehouse.settings import Settings
from warehouse.table import Column


@dataclass(frozen=True)
class Reading:
    """A file's sound rows, and the faults of the ``bad`` others. ``whole`` is false if it could not be read.

    The rows are as the file has them: defaults are not yet filled in, and another file may complete them.
    """

    job: Job
    rows: pl.DataFrame
    faults: pl.DataFrame
    bad: int = 0
    whole: bool = True

    @property
    def rejected(self) -> bool:
        tolerated = self.job.settings.tolerated_share.get(self.job.feed.name, 0)
        return not self.whole or (self.bad > 0 and self.bad / (self.bad + self.rows.height) > tolerated)

    def account(self) -> list[str]:
        """How the file was read, a line for each fact and warning."""
        lines = [f"{name}: {fact}" for name, fact in self.job.facts.items()]
        if self.whole:
            lines.append(f"rows kept: {self.rows.height:,}")
            causes = {**self.job.left_out, **({"rejected": self.bad} if self.bad else {})}
            left_out = "; ".join(f"{count:,} {cause}" for cause, count in causes.items())
            lines.append(f"rows left out: {left_out or 'none'}")
        return lines + [f"warning: it {warning}" for warning in self.job.warnings]


def file_columns(feed: Feed) -> tuple[Column, ...]:
    """The columns of a reading's rows. Only those of the key are sure to have values."""
    columns = (*feed.columns, *((RATING_TYPE, TYPE_RANK) if feed.name == "ratings" else ()))
    return tuple(column if column.name in feed.key else column.but(nullable=True) for column in columns)


def job_for(feed: Feed, settings: Settings, name: str) -> Job:
    return Job(feed, name, settings.reading, settings.reading.source_for(feed.name, name))


def read_file(path: Path, feed: Feed, settings: Settings, name: str) -> Reading:
    """``name`` is the file's path under the feed's folder, which source mappings match."""
    job = job_for(feed, settings, name)
    try:
        return read_bytes(file_bytes(path, job), job)
    except Unreadable as error:
        return unread(job, error)


def file_bytes(path: Path, job: Job) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise Unreadable("is a folder that cannot be listed; mend its permissions, or the link to it")
        if not stat.S_ISREG(status.st_mode):
            raise Unreadable("is not an ordinary file; put a copy of the data in its place")
        job.limit("max_file_mb", status.st_size / 1e6, f"has {status.st_size / 1e6:,.1f} MB")
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(
            f"cannot be opened ({error.strerror}); mend its permissions, or the link to it"
        ) from None


def read_bytes(data: bytes, job: Job) -> Reading:
    try:
        return _read(data, job)
    except Unreadable as error:
        return unread(job, error)


def unread(job: Job, error: Unreadable) -> Reading:
    schema = {column.name: column.dtype for column in file_columns(job.feed)}
    return Reading(job, pl.DataFrame(schema=schema), whole_file(error), whole=False)


def _read(data: bytes, job: Job) -> Reading:
    grid, cells = find_cells(grids(data, job), job)
    feed, declared = job.feed, file_columns(job.feed)
    job.facts["columns"] = "; ".join(
        name if heading == repr(name) else f"{name} = {heading}" for name, heading in cells.headings.items()
    )
    extras = sorted(set(cells.headings) - set(feed.names)) if feed.extra else []
    columns = [
        column for column in feed.columns_of(pl.DataFrame(schema=extras)) if column.name in cells.frame
    ]
    faults = Faults(cells.frame)
    rows = typed(cells, columns, grid.separator, faults, job)
    rows = rows.with_columns(
        *(pl.lit(None, column.dtype).alias(column.name) for column in declared if column.name not in rows)
    ).with_columns(source_file=pl.lit(job.name), source_row=ROW)
    if feed.name == "transition_matrices" and "probability" not in {*job.source.units, *cells.units}:
        rows = as_fractions(rows, job)
    check_values(rows, cells, columns, faults, job)
    rows = rows.select(pl.selectors.by_name(*(column.name for column in declared), *extras))
    check_rules(rows, faults, job)
    warn_of_lookalikes(cells, job)
    if feed.name == "ratings":
        rows = last_actions(rows.filter(~faults.bad), job)
    else:
        copies = surplus_copies(rows, faults, job)
        rows = leave_out(rows.filter(~faults.bad), copies.filter(~faults.bad), "identical to another", job)
    return Reading(job, rows, faults.frame(), int(faults.bad.sum()))
