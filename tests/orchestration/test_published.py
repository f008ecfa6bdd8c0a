"""A team's own Dagster instance, which has run nothing, and a workspace that has results."""

from datetime import date

import dagster as dg

from assets.core.workspace import open_workspace
from assets.ratings import demo as ratings
from orchestration import published
from orchestration.pipeline import Pipeline
from tests.orchestration.test_staleness import stale_by_both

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
