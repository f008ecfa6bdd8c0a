"""Workspaces for tests, run without Dagster's start-up cost."""

import hashlib
import os
import shutil
import socket
import subprocess
import sys
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from assets.core import registry
from assets.core.runner import published_fingerprints, run_step
from assets.core.workspace import open_workspace, unopened_workspace
from warehouse.dates import latest_month_end, utc_now
from warehouse.errors import CreditmillError
from warehouse.loading import load_feed
from warehouse.store.connection import briefly_attached

REPOSITORY = Path(__file__).parents[1]

_empty_catalogues = {}


def real_data(name):
    """A path in the real-data folder; skips the test when there is none."""
    folder = os.environ.get("CREDITMILL_REAL_DATA")
    if not folder:
        pytest.skip("CREDITMILL_REAL_DATA is not set")
    return Path(folder).resolve() / name


def child_environment():
    return {**os.environ, "PYTHONPATH": str(REPOSITORY)}


def command_line(*arguments):
    return [sys.executable, "-m", "orchestration", *map(str, arguments)]


def creditmill(*arguments, env=None, **options):
    """Run the real command line in a process of its own."""
    environment = child_environment() | (env or {})
    return subprocess.run(
        command_line(*arguments), capture_output=True, text=True, env=environment, check=False, **options
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def give_empty_catalogue(store):
    """Making a new catalogue's views takes longer than most tests do, so each kind is made once."""
    if store.path.exists() or (store.root / "data").exists() or "?" in str(store.root):
        return
    kind = (store.tables, store.simulated, repr(store.view_settings))
    if kind not in _empty_catalogues:
        store.open()
        _empty_catalogues[kind] = store.path.read_bytes()
        return
    store.root.mkdir(parents=True, exist_ok=True)
    store.path.write_bytes(_empty_catalogues[kind])
    with briefly_attached(store.path, writable=True) as connection:
        connection.execute(
            "UPDATE warehouse_info SET linked_as = $1, created_at = $2, history_from = $2",
            [store._signature, utc_now()],
        )
    store.path.chmod(0o444)


class Mill:
    """A workspace to write feeds into, run and query."""

    def __init__(self, root, settings="[calendar]\nstart = 1950-01-01\n"):
        self.root = Path(root)
        (self.root / "inbox").mkdir(parents=True, exist_ok=True)
        if not (self.root / "creditmill.toml").exists():
            self.configure(settings)

    @classmethod
    def real(cls, name, root):
        """A writable copy of a real-data workspace."""
        shutil.copytree(real_data(name), root, copy_function=shutil.copyfile, dirs_exist_ok=True)
        for path in (Path(root), *Path(root).rglob("*")):
            path.chmod(0o755 if path.is_dir() else 0o644)
        return cls(root)

    def configure(self, settings):
        (self.root / "creditmill.toml").write_text(settings, encoding="utf-8")
        return self

    def append_settings(self, settings):
        return self.configure((self.root / "creditmill.toml").read_text(encoding="utf-8") + "\n" + settings)

    def write(self, file="data.csv", **feeds):
        """Each feed's file, from a frame or from CSV text."""
        for feed, content in feeds.items():
            path = self.root / "inbox" / feed / file
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content if isinstance(content, str) else content.write_csv(), encoding="utf-8")
        return self

    def open(self):
        give_empty_catalogue(unopened_workspace(self.root).store)
        return open_workspace(self.root)

    def load(self):
        """Load every feed; raises with the problems of any rejected file."""
        workspace = self.open()
        loads = [load_feed(workspace.store, feed, workspace.settings, "test") for feed in registry.feeds()]
        if problems := [problem for load in loads for problem in load.problems]:
            raise CreditmillError("\n".join(problems))
        return workspace

    def run(self, family, *days, **options):
        """Load, then run a family's steps as of each day; gives each step's Outcome by name."""
        workspace = self.load()
        days = [date.fromisoformat(str(day)) for day in days]
        return {
            step.name: run_step(
                workspace, step, days if step.daily else [*map(latest_month_end, days)], **options
            )
            for step in registry.steps()
            if step.family == family
        }

    def sql(self, query):
        with self.open().store.connect() as connection:
            return pl.DataFrame(connection.sql(query))

    def contents(self, *families):
        """Hashes of all that is published together: each feed, and each partition of each asset."""
        snapshot = open_workspace(self.root).store.snapshot()

        def digest(table, days=None):
            return hashlib.sha256(snapshot.read(table, days).write_csv().encode()).hexdigest()

        found = {feed.name: digest(feed) for feed in registry.feeds() if not families}
        for step in registry.steps():
            if not families or step.family in families:
                tables = [table for table in step.tables if table.partitioning != "latest"]
                for day, fingerprint in published_fingerprints(step, snapshot).items():
                    found[step.name, day] = (fingerprint, *(digest(table, [day]) for table in tables))
        return found

    def cli(self, *arguments, **options):
        return creditmill(*arguments, "--workspace", self.root, **options)
