"""Finds what the subjects declare. Each kind of declaration has a file of a fixed name in a subject's folder.

Only the files that are asked for are imported, so a command that runs no model imports none.
"""

import graphlib
import importlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from assets import SUBJECTS
from assets.core.alerts import Alert
from assets.core.step import Step
from warehouse.feed import Feed
from warehouse.loading import LOAD_TABLES
from warehouse.table import Table

_Declared = TypeVar("_Declared")


def modules(pattern: str) -> Iterator[tuple[str, ModuleType]]:
    """Each subject with its files whose names match a pattern, such as ``*tables``."""
    for subject in SUBJECTS:
        for path in sorted((Path(__file__).parents[1] / subject).glob(f"{pattern}.py")):
            yield subject, importlib.import_module(f"assets.{subject}.{path.stem}")


def declared(kind: type[_Declared], pattern: str) -> tuple[_Declared, ...]:
    """The objects of one class in those files, each once."""
    values = (value for _, module in modules(pattern) for value in vars(module).values())
    return tuple({id(value): value for value in values if type(value) is kind}.values())


@cache
def families() -> tuple[str, ...]:
    """What ``--only`` chooses from: the ``FAMILY`` of each subject that has steps."""
    packages = (importlib.import_module(f"assets.{subject}") for subject in SUBJECTS)
    return tuple(package.FAMILY for package in packages if hasattr(package, "FAMILY"))


@cache
def feeds() -> tuple[Feed, ...]:
    """Each feed comes after those that it refers to."""
    named = {feed.name: feed for feed in declared(Feed, "feeds")}
    order = graphlib.TopologicalSorter({name: feed.needs for name, feed in named.items()})
    return tuple(named[name] for name in order.static_order())


@cache
def results() -> tuple[Table, ...]:
    return declared(Table, "*tables")


def superseded() -> tuple[Table, ...]:
    """The earlier versions of each feed that keeps them."""
    return tuple(feed.superseded for feed in feeds() if feed.superseded)


def tables() -> tuple[Table, ...]:
    """Every table that has a view."""
    return (*feeds(), *superseded(), *LOAD_TABLES, *results())


@cache
def steps() -> tuple[Step, ...]:
    """Each step comes after those that it reads, in whatever order they were declared."""

    def after_upstream(step: Step) -> Iterator[Step]:
        for link in step.upstream:
            yield from after_upstream(link.step)
        yield step

    return tuple(dict.fromkeys(each for step in declared(Step, "assets") for each in after_upstream(step)))


def step_named(name: str) -> Step:
    return next(step for step in steps() if step.name == name)


def alerts(asset: str) -> list[Alert]:
    """The warning checks that a subject declares for one asset."""
    return [alert for alert in declared(Alert, "alerts") if alert.asset == asset]
