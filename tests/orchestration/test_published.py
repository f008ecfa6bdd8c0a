"""A team's own Dagster instance, which has run nothing, and a workspace that has results."""

import subprocess
import sys
from datetime import date

import dagster as dg
import psutil

from assets.core.workspace import open_workspace
from assets.ratings import demo as ratings
from orchestration import published
from orchestration.pipeline import Pipeline
from tests.orchestration.test_staleness import stale_by_both
from tests.service import have_ended, wait_until
from tests.support import REPOSITORY, child_environment

KEY = dg.AssetKey("rating_migration")
JUNE, JULY, AUGUST, SEPTEMBER = date(2003, 6, 30), date(2003, 7, 31), date(2003, 8, 31), date(2003, 9, 30)


def test_it_learns_each_partition_once_and_which_are_stale(mill, monkeypatch):
    monkeypatch.setattr(published, "_PARTITIONS_A_TICK", 2)
    mill.write(**ratings.sample().feeds).run("ratings", JUNE, JULY, AUGUST)
    mill.write("late.csv", ratings="issuer_id,agency,date,rating\nNEW,sp,2003-08-15,A\n").load()
    with dg.DagsterInstance.local_temp(overrides={"telemetry": {"enabled": False}}) as instance:
        sensor = published.published_sensor(open_workspace(mill.root))
        context = dg.build_sensor_context(instance=instance)

        def reported():
            while "Up to date" not in sensor(context).skip_message:
                pass
            records = instance.fetch_materializations(KEY, 100, ascending=True).records
            return [record.partition_key[5:7] for record in records if not record.run_id]

        assert "still to be looked at" in sensor(context).skip_message
        assert reported() == reported() == ["06", "07", "08"]
        assert {day for _, day in stale_by_both(mill, instance)} == {AUGUST}

        mill.run("ratings", AUGUST)
        assert reported() == ["06", "07", "08", "08"]
        assert stale_by_both(mill, instance) == set()

        Pipeline(open_workspace(mill.root), instance, "run", SEPTEMBER, SEPTEMBER, ["ratings"]).run()
        assert len(instance.get_materialized_partitions(KEY)) == 4
        assert reported() == ["06", "07", "08", "08"]


def test_its_daemon_loads_the_code_location(mill, tmp_path):
    mill.write(**ratings.sample().feeds).run("ratings", JUNE)
    (tmp_path / "dagster.yaml").write_text("telemetry: {enabled: false}\n")
    environment = child_environment() | {
        "DAGSTER_HOME": str(tmp_path),
        "CREDITMILL_WORKSPACE": str(mill.root),
    }
    command = [sys.executable, "-m", "dagster._daemon", "run", "-w", REPOSITORY / "workspace.yaml"]
    with (
        dg.DagsterInstance.from_config(str(tmp_path)) as instance,
        psutil.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.DEVNULL) as daemon,
    ):
        try:
            assert wait_until(lambda: instance.get_materialized_partitions(KEY), 120) == {"2003-06-01"}
        finally:
            processes = [daemon, *daemon.children(recursive=True)]
            for process in processes:
                process.kill()
            wait_until(lambda: have_ended(processes), 10)
