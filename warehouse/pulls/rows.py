"""Land a query's rows as one Parquet file. What the next pull must know is in that file's own metadata,
so the rows and the memory of them change in one rename."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

import polars as pl

from warehouse.errors import CreditmillError
from warehouse.loading.files import digest
from warehouse.pulls.increment import newest_day, with_recent_rows
from warehouse.pulls.query import Fetched, Query, scan
from warehouse.pulls.task import PullTask
from warehouse.settings.pulls import SqlPull
from warehouse.store.durable import sync

_METADATA_KEY = "creditmill_pull"


@dataclass(frozen=True)
class LastPull:
    """``asked`` is a hash of the settings that decide the rows; ``newest`` is where an increment starts."""

    asked: str
    kinds: dict[str, list[str]]
    newest: str | None


def pull_rows(task: PullTask, pull: SqlPull) -> str:
    """Says what was done."""
    target = task.folder / f"{task.name}.parquet"
    try:
        return _pull_rows(task, pull, target)
    except pl.exceptions.PolarsError as error:
        raise CreditmillError(
            f"{error}; if the disk is not full, {target} is damaged: delete it to fetch every row again"
        ) from None


def _pull_rows(task: PullTask, pull: SqlPull, target: Path) -> str:
    query = Query(task, pull)
    asked = digest(pull.url, pull.query.split(), pull.date_column, pull.key, query.timezone)
    last = _last_pull(target)
    rows, fetched, kinds = _rows(query, target, last if last and last.asked == asked else None)
    newest = newest_day(rows, pull.date_column, task.settings.today()) if pull.date_column else None
    this = LastPull(asked, kinds, str(newest) if newest else None)
    # Left untouched, the file is not loaded again and does not wake the sensor.
    if this == last and _content(rows) == _content(scan([target])):
        return f"fetched {fetched:,} rows, and nothing has changed"
    draft = task.draft / "whole"
    rows.sink_parquet(draft, row_group_size=100_000, metadata={_METADATA_KEY: json.dumps(asdict(this))})
    sync(draft)
    with task.landing:
        draft.replace(target)
    sync(task.folder)
    return f"fetched {fetched:,} rows into {target.name}"


def _rows(
    query: Query, target: Path, last: LastPull | None
) -> tuple[pl.LazyFrame, int, dict[str, list[str]]]:
    """The file's new rows, how many of them were fetched now, and the kinds of their values."""
    if last and last.newest:
        newest, typed = date.fromisoformat(last.newest), "dates" in last.kinds[str(query.pull.date_column)]
        rows, recent = with_recent_rows(query, scan([target]), newest, typed=typed)
        _check(recent, query.pull, last, target)
        if recent.kinds.keys() == last.kinds.keys():  # else the earlier rows lack a new column
            kinds = {name: sorted({*last.kinds[name], *found}) for name, found in recent.kinds.items()}
            return rows, recent.count, kinds
    whole = query.fetch()
    _check(whole, query.pull, last, target)
    return whole.rows, whole.count, whole.kinds


def _check(fetched: Fetched, pull: SqlPull, last: LastPull | None, target: Path) -> None:
    """A reader could not tell these from the truth: an optional column that is gone, or 007 turned 7."""
    if not (fetched.count or pull.allow_empty):
        raise CreditmillError("the query gave no rows; if that can be right, set allow_empty = true")
    remedy = f"mend the query, or accept the change by deleting inbox/{pull.feed}/{target.name}"
    for name, before in last.kinds.items() if last else ():
        if name not in fetched.kinds:
            given = ", ".join(fetched.kinds)
            raise CreditmillError(f"the column {name} is gone (the query gives {given}); {remedy}")
        if before and (now := fetched.kinds[name]) and not set(before) & set(now):
            raise CreditmillError(f"the column {name} has changed from {before[0]} to {now[0]}; {remedy}")


def _last_pull(target: Path) -> LastPull | None:
    if not target.exists():
        return None
    try:
        with target.open("rb") as file:
            return LastPull(**json.loads(pl.read_parquet_metadata(file)[_METADATA_KEY]))
    except (KeyError, pl.exceptions.PolarsError):
        raise CreditmillError(
            f"{target} is damaged, or is no file of this pull; move it away, or rename the pull"
        ) from None


def _content(rows: pl.LazyFrame) -> tuple[object, ...]:
    """The same for the same rows in any order, which a database does not promise."""
    hashes = pl.struct(pl.all()).hash().cast(pl.Int128)
    return rows.select(count=pl.len(), total=hashes.sum()).collect(engine="streaming").row(0)
