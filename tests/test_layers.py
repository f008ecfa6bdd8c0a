"""Imports run one way: orchestration, then assets, then warehouse and models."""

import ast

import pytest

from tests.support import REPOSITORY

PEERS = {
    "glum",
    "statsmodels",
    "QuantLib",
    "lifelines",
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
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_layer_imports_only_what_lies_below_it(package):
    paths = list((REPOSITORY / package).rglob("*.py"))
    banned = FORBIDDEN[package] | PEERS
    assert paths
    assert [(path.name, name) for path in paths for name in imported(path) if name in banned] == []
