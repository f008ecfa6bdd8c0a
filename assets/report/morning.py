"""How the last run went, and what is wrong with the data."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import polars as pl

from assets.core.health import AssetState, Health
from assets.report.blocks import Listing
from assets.report.reader import Reader
from warehouse.dates import latest_month_end

Tone = Literal["good", "warning", "bad", "neutral"]

FAULTS = (
    Listing(
        "Faults in the files",
        None,
        """
        SELECT feed || '/' || source_file AS "File", source_row AS "Row", column_name AS "Column",
            left(value, 200) AS "Value", reason AS "Reason", file_rejected AS "File rejected"
        FROM rejected_rows ORDER BY file_rejected DESC, feed, source_file, source_row
        """,
        most=500,
    ),
    Listing(
        "Values that a later file overrides",
        None,
        """
        SELECT feed AS "Feed", source_file AS "File that stands", overridden_file AS "File overridden",
            count(*) AS "Values recorded"
        FROM overridden_values GROUP BY ALL ORDER BY ALL
        """,
        most=500,
    ),
)


@dataclass(frozen=True)
class Result:
    """A model asset's last partition up to the report's date, and what the model said of it."""

    state: AssetState
    as_of: date | None
    notes: list[str]
    is_behind: bool


@dataclass(frozen=True)
class Morning:
    health: Health
    results: list[Result]
    warnings: list[dict[str, Any]]

    @classmethod
    def of(cls, health: Health, reader: Reader) -> "Morning":
        last = reader.rows(
            "SELECT DISTINCT ON (asset) asset, as_of, notes FROM partitions ORDER BY as_of DESC"
        )
        published = {asset: (as_of, notes) for asset, as_of, notes in last.rows()}
        results = []
        for state in health.assets:
            as_of, notes = published.get(state.step.name, (None, None))
            due = reader.as_of if state.step.daily else latest_month_end(reader.as_of)
            results.append(Result(state, as_of, (notes or "").splitlines(), bool(as_of and as_of < due)))
        warnings = health.warnings.filter(pl.col("as_of") <= (reader.as_of if reader.is_past else date.max))
        return cls(health, results, warnings.to_dicts())

    @property
    def stale(self) -> list[AssetState]:
        return [state for state in self.health.assets if state.stale]

    @property
    def behind(self) -> list[Result]:
        return [result for result in self.results if result.is_behind]

    @property
    def verdict(self) -> tuple[Tone, str]:
        status = self.health.last_run["status"] if self.health.last_run else None
        if status == "failed":
            return "bad", "The last run failed"
        if status == "killed":
            return "bad", "The last run was killed before it ended"
        if status == "running":
            opening = "A run is under way"
        elif status:
            opening = "The last run succeeded"
        elif any(state.partitions for state in self.health.assets):
            opening = "No nightly run is recorded"
        else:
            opening = "Nothing has been run yet"
        if self.health.damage:
            return "bad", f"{opening}, and stored files are damaged"
        if self.health.earlier_failure:
            return "bad", f"{opening}, but one before it failed"
        if self.health.rejected.height:
            return "bad", f"{opening}, and a file is rejected"
        if self.stale or self.behind:
            return "warning", f"{opening}, and some results are out of date"
        if self.warnings:
            return "warning", f"{opening}, with warnings"
        return "good" if status == "succeeded" else "neutral", opening

    @property
    def lacking(self) -> set[str]:
        """The tables that have no partition for want of their inputs."""
        steps = [result.state.step for result in self.results if result.state.lacking and not result.as_of]
        return {table.name for step in steps for table in step.tables}

    def has_rows(self, family: str, reader: Reader) -> bool:
        steps = [result.state.step for result in self.results if result.state.step.family == family]
        return any(table.name in reader.latest for step in steps for table in step.tables)

    def statuses(self, reader: Reader) -> list[Listing]:
        """The count of each status but 'ok' in each asset's main table, if any has rows."""
        tables = [result.state.step.tables[0] for result in self.results]
        names = [table.name for table in tables if "status" in table.names]
        counts = [
            f'SELECT \'{name}\' AS "Table", as_of AS "As of", status AS "Status", count(*) AS "Rows"\n'
            f"FROM {name} WHERE as_of = DATE '{reader.latest[name]}' AND status <> 'ok' GROUP BY ALL"
            for name in names
            if name in reader.latest
        ]
        listing = Listing(
            "Statuses other than ok",
            None,
            "\nUNION ALL\n".join(counts) + "\nORDER BY ALL",
            note="Such a row has no figures, or figures with a caution. Each model's page explains its "
            "statuses.",
            codes=("Status",),
        )
        return [listing] if counts else []
