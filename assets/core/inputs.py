"""What a step may know on each date, and the fingerprint of it."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, reduce
from typing import Any

import polars as pl
from pydantic_core import to_jsonable_python

from assets.core.step import Input, Step
from assets.core.totals import Totals
from warehouse.settings import Settings
from warehouse.store import Snapshot
from warehouse.version import release

_KNOWN = "__known_on"
_MOST_REMEMBERED = 256


@dataclass(frozen=True)
class Provenance:
    """All that a partition's rows depend on."""

    input_hashes: dict[str, str]
    settings: str
    model_version: int

    @property
    def fingerprint(self) -> str:
        text = json.dumps([self.input_hashes, self.settings, self.model_version], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


class _DatedFeed:
    """An input's rows with the day on which each became known. Nothing is read until it is needed."""

    def __init__(
        self,
        reader: str,
        source: Input,
        snapshot: Snapshot,
        settings: Settings,
        dated_by: "_DatedFeed | None",
    ) -> None:
        self._source, self._snapshot, self._settings, self._dated_by = source, snapshot, settings, dated_by
        # Data files never change, so their names say what the rows are.
        tables = filter(None, (source.feed, source.feed.superseded))
        own = [snapshot.files(table) for table in tables]
        self._files: list[pl.DataFrame] = [*own, *(dated_by._files if dated_by else ())]
        self._reader, self._settings_text = reader, settings.model_dump_json()
        paths = tuple(path for files in self._files for path in files["path"])
        self._identity = (source, paths, self._settings_text, dated_by and dated_by._source)

    def digest(self, day: date) -> str:
        return self._totals.between(self._earliest(day), day)

    @cached_property
    def _totals(self) -> Totals:
        if (totals := _totals_by_input.get(self._identity)) is None:
            if len(_totals_by_input) >= _MOST_REMEMBERED:
                _totals_by_input.clear()
            totals = _totals_by_input[self._identity] = self._new_totals()
        return totals

    def _new_totals(self) -> Totals:
        if (column := self._date_column) and not self._source.where:
            return Totals.of_feed(self._snapshot, self._source.feed, column)
        return Totals.of_rows(
            self._snapshot,
            pl.concat(self._files),
            lambda: (self._rows.drop(_KNOWN), self._rows[_KNOWN]),
            f"{self._reader}-{self._source.feed.name}",
            f"{release()} {self._settings_text}",
        )

    @property
    def _date_column(self) -> str | None:
        """The column that alone says when a stored row is known, so that parts can be taken one by one."""
        source = self._source
        is_plain = not (source.known_with or source.feed.superseded)
        return source.known_on if is_plain and isinstance(source.known_on, str) else None

    def known(self, first: date, last: date) -> pl.DataFrame:
        feed, span = self._source.feed, (self._earliest(first), last)
        if (column := self._date_column) and self._source.window_days:
            rows = self._snapshot.read(feed, where=pl.col(column).is_between(*span))
            rows = rows.filter(self._source.where(self._settings)) if self._source.where else rows
        else:
            rows = self._rows.filter(pl.col(_KNOWN).is_between(*span)).drop(_KNOWN)
        rows = rows.sort(feed.version_key)
        if feed.versioned_by and not self._source.every_version:
            return rows.unique(feed.key, keep="last", maintain_order=True)
        return rows

    def _earliest(self, day: date) -> date:
        window = self._source.window_days
        return date.min if window is None else day - timedelta(days=window(self._settings))

    @cached_property
    def _rows(self) -> pl.DataFrame:
        source = self._source
        rows = self._snapshot.read(source.feed)
        if source.feed.superseded:
            rows = pl.concat([rows, self._snapshot.read(source.feed.superseded)], how="diagonal")
        if source.where:
            rows = rows.filter(source.where(self._settings))
        if source.known_with and self._dated_by:
            column = source.known_with[1]
            earliest = self._dated_by._rows.group_by(column).agg(pl.col(_KNOWN).min())
            return rows.join(earliest, on=column, how="left").with_columns(pl.col(_KNOWN).fill_null(date.max))
        known_on = source.known_on(self._settings) if callable(source.known_on) else source.known_on
        dates = pl.lit(None, pl.Date) if known_on is None else known_on
        return rows.with_columns(pl.coalesce(dates, date.min).alias(_KNOWN))


# Several steps, their upstream steps and the report all hash the same inputs in one run.
_totals_by_input: dict[object, Totals] = {}


def settings_used(step: Step, settings: Settings) -> str:
    """The values of the settings that a step lists, as JSON."""
    used: dict[str, Any] = {name: reduce(getattr, name.split("."), settings) for name in step.settings}
    return json.dumps(to_jsonable_python(used, inf_nan_mode="strings"), sort_keys=True)


class Inputs:
    """A step's inputs in one snapshot of the warehouse."""

    def __init__(self, step: Step, snapshot: Snapshot, settings: Settings) -> None:
        self._step, self._snapshot, self._settings = step, snapshot, settings
        self.present = snapshot.present_feeds()
        self.upstream = {link: Inputs(link.step, snapshot, settings) for link in step.upstream}

    def frames(self, first: date, last: date) -> dict[str, pl.DataFrame]:
        return {name: feed.known(first, last) for name, feed in self._feeds.items()}

    def provenance(self, day: date) -> Provenance:
        hashes = {name: feed.digest(day) for name, feed in self._feeds.items() if name in self.present}
        for link, inputs in self.upstream.items():
            if link.history:
                read = [inputs.provenance(each).fingerprint for each in link.dates(self._settings, [day])]
                hashes[link.step.name] = hashlib.sha256("".join(read).encode()).hexdigest()[:32]
                continue
            upstream = inputs.provenance(link.as_of(self._settings, day))
            if link.shares_inputs:
                hashes |= upstream.input_hashes
            # A reader lists the settings of the inputs that it shares, so only a new version is news to it.
            if not link.shares_inputs or upstream.model_version > 1:
                hashes[link.step.name] = upstream.fingerprint
        return Provenance(hashes, self._settings_used, self._step.version)

    @cached_property
    def _settings_used(self) -> str:
        return settings_used(self._step, self._settings)

    @cached_property
    def _feeds(self) -> dict[str, _DatedFeed]:
        feeds: dict[str, _DatedFeed] = {}
        for source in sorted(self._step.inputs, key=lambda source: source.known_with is not None):
            dated_by = feeds[source.known_with[0].name] if source.known_with else None
            feeds[source.feed.name] = _DatedFeed(
                self._step.name, source, self._snapshot, self._settings, dated_by
            )
        return feeds
