"""Imports run one way: orchestration, then assets, then warehouse and models. Subjects stay apart."""

import ast
import graphlib
import re

import pytest

from assets import SUBJECTS
from assets.core import registry
from tests.support import REPOSITORY
from warehouse.store.views import analyst_views

PEERS = {
    "glum",
    "statsmodels",
    "QuantLib",
    "lifelines",
    "lightgbm",
    "pandas",
    "pyarrow",
    "sklearn",
    "tests",
    "benchmarks",
}
FORBIDDEN = {
    "orchestration": set(),
    "assets": {"orchestration"},
    "warehouse": {"orchestration", "assets", "models", "dagster", "scipy"},
    "models": {"orchestration", "assets", "warehouse", "dagster", "duckdb", "polars", "pathlib", "os"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_layer_imports_only_what_lies_below_it(package):
    paths = list((REPOSITORY / package).rglob("*.py"))
    banned = FORBIDDEN[package] | PEERS
    assert paths
    assert [
        (path.name, name) for path in paths for name in imported(path) if name.split(".")[0] in banned
    ] == []


MODULES = {
    ".".join(path.relative_to(REPOSITORY).with_suffix("").parts).removesuffix(".__init__"): path
    for package in FORBIDDEN
    for path in (REPOSITORY / package).rglob("*.py")
}
MACHINERY = ("warehouse", "orchestration", "assets/core", "assets/report", "sql/core")


def modules_imported(path):
    return {name if name in MODULES else name.rpartition(".")[0] for name in imported(path)} & MODULES.keys()


def room(module):
    return ".".join(module.split(".")[:2])


def test_no_import_runs_in_a_circle():
    graph = {name: modules_imported(path) - {name} for name, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)
    subjects = {f"assets.{name}": set() for name in SUBJECTS}
    for name, others in graph.items():
        if room(name) in subjects:
            subjects[room(name)] |= {room(other) for other in others} & subjects.keys() - {room(name)}
    assert len(list(graphlib.TopologicalSorter(subjects).static_order())) == len(SUBJECTS)


def test_every_folder_of_assets_and_sql_is_a_registered_subject():
    folders = {path.parent.name for path in REPOSITORY.glob("assets/*/__init__.py")}
    assert folders - {"core", "report"} == set(SUBJECTS)
    assert {path.parent.name for path in REPOSITORY.glob("sql/**/*.sql")} <= {*SUBJECTS, "core"}


def code_of(path):
    """A file's names and texts. Python's docstrings and comments are left out: they may give examples."""
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        return text
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""
    return ast.unparse(tree)


@pytest.mark.parametrize("folder", MACHINERY)
def test_the_machinery_names_no_subject_feed_result_or_family(folder):
    own = [view for view in analyst_views() if view.subject != "core"]
    names = {each.name for each in (*registry.feeds(), *registry.results(), *own)}
    names |= {*SUBJECTS, *registry.families()}
    # A name that is also an English word counts only where it stands alone in quotes, after a dot or in SQL.
    patterns = [
        rf"\b{name}\b"
        if "_" in name
        else rf"""['"]{name}['"]|(assets|settings)\.{name}\b|(FROM|JOIN) {name}\b"""
        for name in names
    ]
    paths = [
        p for p in (REPOSITORY / folder).rglob("*") if p.suffix in (".py", ".html", ".js", ".sql", ".svg")
    ]
    assert paths
    found = [
        (path.name, match[0]) for path in paths for match in re.finditer("|".join(patterns), code_of(path))
    ]
    assert found == []
