"""What a step may know on each date, and the fingerprint of it."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, reduce
from typing import Any

import numpy as np
import polars as pl
from pydantic_core import to_jsonable_python

from assets.core.digest import row_hashes
from assets.core.step import Input, Step
from warehouse.settings import Settings
from warehouse.store import Snapshot

_KNOWN = "__known_on"


@dataclass(frozen=True)
class Basis:
    """All that a partition's rows depend on."""

    input_hashes: dict[str, str]
    settings: str
    model_version: int

    @property
    def fingerprint(self) -> str:
        text = json.dumps([self.input_hashes, self.settings, self.model_version], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


class _DatedFeed:
    """A feed's rows with the day on which each became known."""

    def __init__(self, source: Input, rows: pl.DataFrame, window_days: int | None) -> None:
        self.source, self.rows, self._window_days = source, rows, window_days
        known = rows[_KNOWN].to_numpy()
        order = np.argsort(known)
        self._known = known[order]
        # A wrapping sum of row hashes is the same in any order, and a window's is a difference of two.
        self._sums = np.concatenate([np.zeros(1, np.uint64), row_hashes(rows.drop(_KNOWN))[order].cumsum()])

    def _earliest(self, day: date) -> date:
        return date.min if self._window_days is None else day - timedelta(days=self._window_days)

    def digest(self, day: date) -> str:
        first = int(np.searchsorted(self._known, np.datetime64(self._earliest(day)), side="left"))
        last = int(np.searchsorted(self._known, np.datetime64(day), side="right"))
        return f"{last - first}:{(int(self._sums[last]) - int(self._sums[first])) % 2**64:016x}"

    def known(self, first: date, last: date) -> pl.DataFrame:
        rows = self.rows.filter(pl.col(_KNOWN).is_between(self._earliest(first), last))
        return rows.drop(_KNOWN).sort(self.source.feed.key)


class Inputs:
    """A step's inputs in one snapshot of the warehouse."""

    def __init__(self, step: Step, snapshot: Snapshot, settings: Settings) -> None:
        self._step, self._snapshot, self._settings = step, snapshot, settings
        self.present = snapshot.present_feeds()
        self.upstream = {link: Inputs(link.step, snapshot, settings) for link in step.upstream}

    def frames(self, first: date, last: date) -> dict[str, pl.DataFrame]:
        return {name: feed.known(first, last) for name, feed in self._feeds.items()}

    def basis(self, day: date) -> Basis:
        hashes = {name: feed.digest(day) for name, feed in self._feeds.items() if name in self.present}
        for link, inputs in self.upstream.items():
            hashes[link.step.name] = inputs.basis(link.as_of(self._settings, day)).fingerprint
        return Basis(hashes, self._settings_used, self._step.version)

    @cached_property
    def _settings_used(self) -> str:
        used: dict[str, Any] = {
            name: reduce(getattr, name.split("."), self._settings) for name in self._step.settings
        }
        return json.dumps(to_jsonable_python(used, inf_nan_mode="strings"), sort_keys=True)

    @cached_property
    def _feeds(self) -> dict[str, _DatedFeed]:
        feeds: dict[str, _DatedFeed] = {}
        for source in sorted(self._step.inputs, key=lambda source: source.known_with is not None):
            rows = self._snapshot.read(source.feed)
            if source.where:
                rows = rows.filter(source.where(self._settings))
            if source.known_with:
                other, column = source.known_with
                earliest = feeds[other.name].rows.group_by(column).agg(pl.col(_KNOWN).min())
                rows = rows.join(earliest, on=column, how="left").with_columns(
                    pl.col(_KNOWN).fill_null(date.max)
                )
            else:
                rows = rows.with_columns(self._known_on(source).fill_null(date.min).alias(_KNOWN))
            window = source.window_days(self._settings) if source.window_days else None
            feeds[source.feed.name] = _DatedFeed(source, rows, window)
        return feeds

    def _known_on(self, source: Input) -> pl.Expr:
        if source.known_on is None:
            return pl.lit(None, pl.Date)
        return (
            pl.col(source.known_on) if isinstance(source.known_on, str) else source.known_on(self._settings)
        )
