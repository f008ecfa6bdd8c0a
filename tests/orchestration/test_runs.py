"""Every run is recorded and reported, however it was started or ended. Dagster's history is collected."""

import os
import signal
import threading
from datetime import UTC, date, datetime

import dagster as dg
import duckdb
import pytest
from typer.testing import CliRunner

from assets.core import dagster_assets, runs
from assets.core.health import health
from assets.core.partitions import partitions
from assets.core.settings import AllSettings
from assets.core.workspace import open_workspace
from orchestration.cli import app
from orchestration.history import collect_history
from orchestration.instance import open_instance
from orchestration.jobs import FEEDS_JOB, MONTHLY_JOB, asset_definitions
from orchestration.journal import STOPPED, Stopped
from orchestration.pipeline import Pipeline
from orchestration.triggers import failure_sensor
from tests.support import Mill
from tests.webhook import receiver
from warehouse.store.records import RUNS

RATINGS = "issuer_id,agency,date,rating\nA,sp,2019-01-02,BB\nA,sp,2020-01-02,B\n"
DAY = date(2020, 1, 31)


class Site:
    """One workspace with its Dagster instance and its webhook, which the tests use in turn."""

    def __init__(self, mill, instance, notices):
        self.mill, self.instance, self.notices = mill, instance, notices
        self.workspace = open_workspace(mill.root)
        self.definitions = asset_definitions(self.workspace)

    def launch(self, job, *assets, **options):
        """As the UI does: a run of a job, which no whole run is around."""
        return self.definitions.resolve_job_def(job).execute_in_process(
            instance=self.instance,
            asset_selection=[*map(dg.AssetKey, assets)],
            raise_on_error=False,
            **options,
        )

    def recorded(self, run_id, *columns):
        return self.workspace.store.snapshot().records(RUNS).filter(run_id=run_id).select(columns).row(0)

    def status_of(self, run_id):
        return self.instance.get_run_by_id(run_id).status.name

    def tick(self):
        failure_sensor(self.workspace)(dg.build_sensor_context(instance=self.instance))


@pytest.fixture(scope="module")
def shared_site(tmp_path_factory):
    with receiver() as (url, notices):
        settings = "[calendar]\nstart = 2019-12-01\n[schedule]\nsettle_seconds = 0\n"
        settings += f"[alerts]\nwebhook_url = '{url}'\n"
        mill = Mill(tmp_path_factory.mktemp("runs"), settings).write(ratings=RATINGS)
        with open_instance(mill.load()) as instance:
            yield Site(mill, instance, notices)


@pytest.fixture
def site(shared_site):
    shared_site.tick()
    shared_site.notices.clear()
    return shared_site


def test_a_failure_in_a_backfill_from_the_ui_stands_though_its_last_run_succeeds(site):
    site.mill.write(market_series="series,date,value\na,never,1\n")
    tags = {"dagster/backfill": "abc"}
    failed = site.launch(FEEDS_JOB, "market_series", tags=tags).run_id
    (site.mill.root / "inbox/market_series/data.csv").unlink()
    site.mill.load()
    passed = site.launch(MONTHLY_JOB, "rating_migration", tags=tags, partition_key="2020-01-01").run_id
    site.tick()
    assert site.recorded(failed, "command", "status", "last_day") == ("ui", "failed", None)
    assert site.recorded(passed, "status", "first_day", "families") == ("succeeded", DAY, "ratings")
    assert [(notice["run_id"], "'never'" in notice["text"]) for notice in site.notices] == [(failed, True)]
    state = health(site.workspace)
    assert (state.last_run["run_id"], state.earlier_failure["run_id"], state.sound) == (passed, failed, False)


def endless_query(monkeypatch, stop):
    """The first feed to load hangs in DuckDB until ``stop`` is called. Gives the feeds that were begun."""
    begun = []

    def load(store, feed, settings, run_id, **_):
        begun.append(feed.name)
        threading.Timer(0.3, stop, [run_id]).start()
        duckdb.connect(config={"threads": 1}).sql(
            "SELECT sum(hash(range)) FROM range(20000000000)"
        ).fetchall()

    monkeypatch.setattr(dagster_assets, "load_feed", load)
    return begun


def test_an_interrupt_within_duckdb_stops_the_run(site, monkeypatch):
    def terminate(run_id):
        site.instance.report_run_canceling(site.instance.get_run_by_id(run_id))
        os.kill(os.getpid(), signal.SIGINT)

    begun = endless_query(monkeypatch, terminate)
    run_id = site.launch(FEEDS_JOB, "ratings", "macro").run_id
    assert (len(begun), site.status_of(run_id)) == (1, "CANCELED")
    assert site.recorded(run_id, "status", "message") == ("failed", STOPPED)
    assert [notice["failures"] for notice in site.notices] == [[STOPPED]]


def test_terminate_reaches_a_run_of_the_command_line_which_gets_no_signal(site, monkeypatch):
    inner = []

    def terminate(run_id):
        inner.append(run_id)
        site.instance.report_run_canceling(site.instance.get_run_by_id(run_id))

    begun = endless_query(monkeypatch, terminate)
    pipeline = Pipeline(site.workspace, site.instance, "run", DAY, DAY)
    with pytest.raises(Stopped, match="again to resume"):
        pipeline.run()
    assert (len(begun), site.status_of(inner[0])) == (1, "CANCELED")
    assert (site.recorded(pipeline.journal.run_id, "status"), len(site.notices)) == (("failed",), 1)


def test_the_sensor_closes_runs_that_died_or_never_began(site):
    job = site.definitions.resolve_job_def(FEEDS_JOB)
    killed, hung, unborn, alive = (
        site.instance.create_run_for_job(job, status=dg.DagsterRunStatus.STARTED) for _ in range(4)
    )
    site.instance.report_run_canceling(hung)
    site.instance.report_run_failed(unborn, "the code did not load")
    for run in (killed, hung):
        with runs.alive(site.workspace.store, run.run_id, "ui"):
            pass
    assert health(site.workspace).last_run["status"] == "killed"
    with runs.alive(site.workspace.store, alive.run_id, "ui"):
        site.tick(), site.tick()
        runs.mark_recorded(site.workspace.store, alive.run_id)
    statuses = [site.status_of(run.run_id) for run in (killed, hung, alive)]
    assert statuses == ["FAILURE", "CANCELED", "STARTED"]
    causes = {killed.run_id: runs.KILLED, hung.run_id: runs.KILLED, unborn.run_id: "the code did not load"}
    assert sorted((notice["run_id"], *notice["failures"]) for notice in site.notices) == sorted(
        causes.items()
    )
    assert {run_id: site.recorded(run_id, "message")[0] for run_id in causes} == causes


def test_a_run_that_a_mistake_in_the_settings_stops_is_reported_once_and_recorded_later(site):
    settings = (site.mill.root / "creditmill.toml").read_text()
    site.mill.append_settings("[storage\n")
    done = CliRunner().invoke(app, ["run", "--workspace", str(site.mill.root)])
    site.mill.configure(settings)
    assert (done.exit_code, health(site.workspace).last_run["status"]) == (1, "failed")
    site.tick()
    [notice] = site.notices
    assert "not valid TOML" in notice["text"]
    assert "not valid TOML" in site.recorded(notice["run_id"], "message")[0]


def test_old_history_is_collected_but_for_each_latest_materialisation(site):
    keys = ["2019-12-01", "2020-01-01", "2020-01-01"]
    only, replaced, latest = (
        site.launch(MONTHLY_JOB, "rating_migration", partition_key=k).run_id for k in keys
    )

    def collected(days):
        storage = site.workspace.settings.storage.model_copy(update={"dagster_history_days": days})
        settings = site.workspace.settings.model_copy(update={"storage": storage})
        return collect_history(type(site.workspace)(settings, site.workspace.store), site.instance)

    assert (collected(None), collected(1)) == (0, 0)
    assert collected(0) > 0
    assert [site.instance.has_run(run_id) for run_id in (only, replaced, latest)] == [True, False, True]
    assert site.instance.get_materialized_partitions(dg.AssetKey("rating_migration")) == set(keys)
    assert not list(site.mill.root.glob(f".dagster/**/{replaced}*"))
    assert site.recorded(replaced, "status") == ("succeeded",)


def test_a_ui_started_on_a_month_end_never_offers_an_unfinished_month(monkeypatch):
    monkeypatch.setattr(AllSettings, "today", lambda _: DAY)

    def last_month(now, **options):
        return partitions(AllSettings(), daily=False, **options).get_partition_keys(now)[-1]

    assert last_month(datetime(2020, 2, 10, tzinfo=UTC)) == "2020-01-01"
    assert last_month(datetime(2020, 3, 1, 2, tzinfo=UTC)) == "2020-02-01"
    assert last_month(datetime(2020, 1, 31, 12, tzinfo=UTC), for_today=True) == "2020-01-01"
