"""Print the public surface of the creditmill in the current folder, as JSON.

It runs as a script under each release, so it uses nothing but that surface and the command line's ``app``.
"""

import importlib
import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import typer

PACKAGES = sorted(path.parent.name for path in Path("models").glob("*/__init__.py"))


def commands():
    from orchestration.cli import app

    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"command {name}: argument {n} is {each.name}" for n, each in enumerate(arguments))
        yield from (f"command {name}: {flag}" for each in command.params for flag in each.opts if "-" in flag)
        yield f"command {name} requires {[each.name for each in command.params if each.required]}"


def settings(workspace):
    header = ""
    for line in (workspace / "creditmill.toml").read_text(encoding="utf-8").splitlines():
        if table := re.fullmatch(r"(?:# )?(\[.*\])", line):
            header = table[1]
        elif key := re.match(r"(?:# )?(\w+) = ", line):
            yield f"setting {header} {key[1]}"


def feeds(workspace):
    for template in (workspace / "templates").glob("*.csv"):
        columns = template.read_text(encoding="utf-8").strip().split(",")
        yield from (f"feed {template.stem}: {column}" for column in columns)


def relations(workspace):
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        columns = connection.sql(
            "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns"
        )
        yield from ("column {}.{}.{} {}".format(*row) for row in columns.fetchall())


def dagster(workspace):
    from orchestration.definitions import defs

    os.environ["CREDITMILL_WORKSPACE"] = str(workspace)
    definitions = defs()
    for asset in definitions.resolve_asset_graph().assets_defs:
        if asset.is_materializable:
            yield f"asset {asset.key.to_user_string()} by {type(asset.partitions_def).__name__}"
            yield from (f"check {key.to_user_string()}" for key in asset.check_keys)
    for job in definitions.jobs:
        resolved = definitions.resolve_job_def(job.name)
        yield f"job {job.name}"
        for node in resolved.nodes:
            keys = getattr(node.definition.config_schema.config_type, "fields", {})
            yield from (f"job {job.name}: {node.name} takes {key}" for key in keys)
    yield from (f"trigger {each.name}" for each in (*definitions.schedules, *definitions.sensors))


def exports():
    for name in PACKAGES:
        package = importlib.import_module(f"models.{name}")
        for export in package.__all__:
            yield from _described(f"models.{name}.{export}", getattr(package, export))


def _described(name, value):
    """A name; a callable's parameters, with the places of the positional ones; a class's members."""
    yield name
    if not str(getattr(value, "__module__", "")).startswith("models"):
        return
    if inspect.isclass(value) or inspect.isroutine(value):
        parameters = inspect.signature(value).parameters.values()
        for n, each in enumerate(parameters):
            yield f"{name}({each.name})" + f" at {n}" * (each.kind is each.POSITIONAL_OR_KEYWORD)
        yield f"{name} requires {[each.name for each in parameters if each.default is each.empty]}"
    if inspect.isclass(value):
        for member in (member for member in dir(value) if not member.startswith("_")):
            found = getattr(value, member, None)
            yield from _described(f"{name}.{member}", found if inspect.isroutine(found) else None)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "workspace"
        subprocess.run(
            [sys.executable, "-m", "orchestration", "init", folder], check=True, capture_output=True
        )
        parts = (commands(), settings(folder), feeds(folder), relations(folder), dagster(folder), exports())
        print(json.dumps(sorted({fact for part in parts for fact in part})))
