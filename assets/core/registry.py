"""Finds what the subjects declare in their ``feeds.py``, ``tables.py``, ``alerts.py`` and ``assets.py``."""

import graphlib
import importlib
from functools import cache
from pathlib import Path
from typing import TypeVar

from assets.core.alerts import Alert
from assets.core.step import Step
from warehouse.feed import Feed
from warehouse.loading import LOAD_TABLES
from warehouse.table import Table

_Declared = TypeVar("_Declared")


def _declared(kind: type[_Declared], pattern: str) -> tuple[_Declared, ...]:
    paths = sorted(Path(__file__).parents[1].glob(f"*/{pattern}.py"))
    modules = [importlib.import_module(f"assets.{path.parent.name}.{path.stem}") for path in paths]
    return tuple(dict.fromkeys(v for module in modules for v in vars(module).values() if type(v) is kind))


@cache
def feeds() -> tuple[Feed, ...]:
    """Each feed comes after those that it refers to."""
    named = {feed.name: feed for feed in _declared(Feed, "feeds")}
    order = graphlib.TopologicalSorter({name: feed.needs for name, feed in named.items()})
    return tuple(named[name] for name in order.static_order())


@cache
def results() -> tuple[Table, ...]:
    return _declared(Table, "*tables")


def tables() -> tuple[Table, ...]:
    """Every table that has a view. Finding them imports no model."""
    return (*feeds(), *LOAD_TABLES, *results())


@cache
def steps() -> tuple[Step, ...]:
    return _declared(Step, "assets")


def step_named(name: str) -> Step:
    return next(step for step in steps() if step.name == name)


def alerts(asset: str) -> list[Alert]:
    """The warning checks that a subject declares for one asset."""
    return [alert for alert in _declared(Alert, "alerts") if alert.asset == asset]
