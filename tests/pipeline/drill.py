"""Faults at random in small workspaces, one a family. The tests do a few, and ``benchmarks.drill`` many.

Each fault must be noticed or harmless. After a repair and a run, every table must be as if undisturbed.
"""

import os
import random
import resource
import shutil
import threading
import time
import traceback
import zlib
from datetime import date
from functools import cache

import polars as pl

from assets.core import demo_world, registry, runs
from assets.core.repair import faults, repair
from assets.core.workspace import open_workspace, unopened_workspace
from orchestration.demo.build import write_samples
from tests.pipeline.injuries import INJURIES
from tests.pipeline.kills import PROCESSES
from tests.support import Mill
from warehouse.loading import load_feed
from warehouse.store import damage, spare
from warehouse.store.records import FILES

# Two nights, the second of which ends a month.
FIRST, SECOND = date(2003, 9, 29), date(2003, 9, 30)
KINDS = {
    "kill": 25,
    "full disk": 20,
    "deleted file": 60,
    "truncated file": 60,
    "flipped bit": 60,
    "lost or corrupt catalogue": 40,
    "catalogue lost with its spare": 7,
    "cut or vanished inbox file": 28,
}
_SETTINGS = """
[schedule]
settle_seconds = 0
[loading]
hold = true
[[reading.sources]]
pattern = "tonight.csv"
accumulate = true
"""


@cache
def _samples():
    """The demo's, with a third of its firms."""

    def thinned(rows):
        if "firm_id" not in rows.columns:
            return rows
        return rows.filter(pl.Series([zlib.crc32(name.encode()) % 3 == 0 for name in rows["firm_id"]]))

    samples = {name: each.sample() for name, each in registry.modules("demo") if hasattr(each, "sample")}
    return {
        name: demo_world.Sample({feed: thinned(rows) for feed, rows in each.feeds.items()}, each.settings)
        for name, each in samples.items()
    }


def _backfill(root, family, last, full_after=None, room=0):
    """The real command, in a process of its own. After a time, no file can grow past ``room`` bytes."""
    from orchestration.cli import app

    log = root.with_name("log") if full_after is None else os.devnull
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    if full_after is not None:
        timer = threading.Timer(full_after, resource.setrlimit, [resource.RLIMIT_FSIZE, (room, room)])
        timer.daemon = True
        timer.start()
    app(["backfill", "--from", str(FIRST), "--to", str(last), "--only", family, "--workspace", str(root)])


class Site:
    """A family's workspace, saved before its second night and after it."""

    def __init__(self, folder, family):
        self.folder, self.family, self.root = folder, family, folder / "workspace"
        wanted = {name for step in registry.steps() if step.family == family for name in step.feeds}
        write_samples(self.root, _samples())
        self.mill = Mill(self.root).append_settings(_SETTINGS)
        for feed in (self.root / "inbox").iterdir():
            if feed.name not in wanted:
                shutil.rmtree(feed)
        # The last rows of a large file arrive on the second night, and restate the first.
        referred_to = {name for feed in registry.feeds() for name in feed.needs}
        files = [path for path in self.root.glob("inbox/*/*") if path.parent.name not in referred_to]
        largest = max(files, key=lambda path: path.stat().st_size)
        head, *lines = largest.read_text(encoding="utf-8").splitlines(keepends=True)
        largest.write_text("".join([head, *lines[:-20]]), encoding="utf-8")
        self.succeed(FIRST)
        largest.with_name("tonight.csv").write_text("".join([head, *lines[-20:]]), encoding="utf-8")
        shutil.copytree(self.root, folder / "before")
        started = time.monotonic()
        self.succeed()
        self.duration = time.monotonic() - started
        shutil.copytree(self.root, folder / "after")
        self.undisturbed = self.tables()
        results = [table.name for step in registry.steps() if step.family == family for table in step.tables]
        assert any(self.undisturbed[name].height for name in results if name in self.undisturbed)

    def command(self, last=SECOND, kill_after=None, **full):
        process = PROCESSES.Process(target=_backfill, args=(self.root, self.family, last), kwargs=full)
        process.start()
        process.join(kill_after)
        process.kill()
        process.join()
        return process.exitcode

    def succeed(self, last=SECOND):
        assert self.command(last) == 0, (self.folder / "log").read_text(encoding="utf-8")

    def reset(self, saved):
        """The inbox stays, as copying it would make each run look at its files again."""
        for path in self.root.iterdir():
            if path.name != "inbox":
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        left_out = shutil.ignore_patterns("inbox", "reports", *[".dagster"] * (saved == "after"))
        shutil.copytree(self.folder / saved, self.root, ignore=left_out, dirs_exist_ok=True)
        return unopened_workspace(self.root)

    def tables(self):
        """Every feed and result that has rows, as SQL shows it."""
        store = open_workspace(self.root, mend=False).store
        filled = set(store.snapshot().records(FILES).filter(pl.col("row_count") > 0)["table_name"])
        names = [table.name for table in store.tables if table.name in filled]
        with store.connect() as connection:
            return {name: pl.DataFrame(connection.sql(f"FROM {name} ORDER BY ALL")) for name in names}

    def differences(self):
        found, wanted = self.tables(), self.undisturbed
        same = {name for name in found.keys() & wanted.keys() if found[name].equals(wanted[name])}
        return sorted((found.keys() | wanted.keys()) - same)

    def suffer(self, kind, chance):
        """Whether the fault was noticed."""
        in_a_run = kind in ("kill", "full disk")
        workspace = self.reset("before" if in_a_run else "after")
        if in_a_run:
            noticed = self._spoil_a_run(kind, workspace, chance)
        elif "inbox" in kind:
            noticed = self._spoil_the_inbox(workspace, chance)
        else:
            noticed = self._spoil_the_store(kind, workspace, chance)
        repair(workspace)
        assert faults(workspace.store) == []
        # Only a fault in a run touches Dagster's state; after the others, the run is made without Dagster.
        if in_a_run:
            self.succeed()
            assert self.mill.sql("FROM runs WHERE status = 'started'").is_empty()
        else:
            self.mill.run(self.family, FIRST, SECOND)
        assert self.differences() == []
        return noticed

    def _spoil_a_run(self, kind, workspace, chance):
        moment = chance.uniform(0, self.duration)
        if kind == "kill":
            status = self.command(kill_after=moment)
        else:
            status = self.command(full_after=moment * 0.8, room=int(10 ** chance.uniform(2, 6.5)))
        assert faults(workspace.store) == []
        last, _ = runs.latest_runs(workspace.store)
        if not runs.ended_badly(last):  # it had finished, or had not begun
            assert last["last_day"] == FIRST or self.differences() == []
            assert kind == "kill" or last["last_day"] == SECOND
        assert status != 0 or not runs.ended_badly(last)
        return runs.ended_badly(last)

    def _spoil_the_store(self, kind, workspace, chance):
        store = workspace.store
        with store.connect() as connection:
            audit = set(connection.sql("FROM history.partitions").fetchall())
        if "catalogue" in kind:
            target, injury = store.path, chance.choice(["deleted", *INJURIES])
        else:
            files = [*damage.every_file(store).sort("table_name", "partition_key", "published_at")["path"]]
            others = [*self.root.glob("archive/*/*"), *(self.root / spare.FOLDER).iterdir()]
            target, injury = chance.choice([*(self.root / path for path in files), *others]), kind.split()[0]
        if "spare" in kind:
            shutil.rmtree(self.root / spare.FOLDER)
            injury = "deleted"
        INJURIES[injury](target, chance.random())
        found = faults(store)
        assert len(found) == 1 and (target.name in found[0] or "spare" in found[0]), found
        if kind == "lost or corrupt catalogue":
            repair(workspace)
            with store.connect() as connection:
                assert set(connection.sql("FROM history.partitions").fetchall()) == audit
        return True

    def _spoil_the_inbox(self, workspace, chance):
        """The file is sent again once the load has said what is wrong."""
        path = chance.choice(sorted(self.root.glob("inbox/*/simulated*")))
        whole, feed = (
            path.read_bytes(),
            next(each for each in registry.feeds() if each.name == path.parent.name),
        )
        INJURIES[chance.choice(["deleted", "truncated", "truncated"])](path, chance.random())
        done = load_feed(workspace.store, feed, workspace.settings, "drill")
        noticed = bool(done.problems or done.changes.summary)
        assert noticed or self.differences() == []
        path.write_bytes(whole)
        return noticed


def drill(folder, kinds, families, seed):
    """Suffer each of ``kinds`` in a family drawn at random. Yields the kind, the family and the outcome."""
    chance, site_of = random.Random(seed), cache(lambda family: Site(folder / family, family))
    for number, kind in enumerate(kinds):
        family = chance.choice(families)
        try:
            outcome = (
                "noticed" if site_of(family).suffer(kind, random.Random(f"{seed} {number}")) else "harmless"
            )
        except Exception:
            outcome = traceback.format_exc()
        yield kind, family, outcome
