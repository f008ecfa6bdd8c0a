"""Dagster's staleness, by its own resolver, against that of ``creditmill status``."""

from datetime import date

import dagster as dg
from dagster._core.definitions.data_version import CachingStaleStatusResolver
from dagster._core.loader import LoadingContextForTest

from assets.core import registry
from assets.core.health import stale_partitions
from assets.core.partitions import as_of_date
from assets.core.workspace import open_workspace
from assets.insurers import demo as insurers
from assets.ratings import demo as ratings
from models.insurer_pd.simulate import simulate_insurers
from orchestration.instance import open_instance
from orchestration.jobs import FEEDS_JOB, asset_definitions
from orchestration.pipeline import Pipeline

SETTINGS = "[calendar]\nstart = 1995-01-01\n[pd]\nhorizons = 3\ncovariates = ['profitability']\n"
JULY, AUGUST = date(2003, 7, 31), date(2003, 8, 31)


def stale_by_both(mill, instance):
    workspace = open_workspace(mill.root)
    graph = asset_definitions(workspace).resolve_asset_graph()
    resolver = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    by_dagster, by_status = set(), set()
    for step in registry.steps():
        key = dg.AssetKey(step.name)
        for name in instance.get_materialized_partitions(key):
            if resolver.get_status(key, name).name == "STALE":
                by_dagster.add((step.name, as_of_date(name, daily=step.daily)))
        by_status |= {
            (step.name, day) for day in stale_partitions(step, workspace.store.snapshot(), workspace)
        }
    assert by_dagster == by_status
    return by_status


def test_dagster_calls_stale_what_status_does(mill):
    feeds = insurers.insurer_feeds(simulate_insurers(60, 100, seed=1, default_multiple=40), 1994)
    mill.configure(SETTINGS).write(**feeds, **ratings.sample().feeds)
    with open_instance(open_workspace(mill.root)) as instance:

        def run(command):
            pipeline = Pipeline(open_workspace(mill.root), instance, command, JULY, AUGUST, ["pd", "ratings"])
            pipeline.refresh() if command == "refresh" else pipeline.run()
            assert pipeline.journal.failures == []

        def load(*names):
            job = asset_definitions(open_workspace(mill.root)).resolve_job_def(FEEDS_JOB)
            job.execute_in_process(instance=instance, asset_selection=[*map(dg.AssetKey, names)])

        run("backfill")
        load("ratings", "insurers")
        assert stale_by_both(mill, instance) == set()

        mill.write("later.csv", ratings="issuer_id,agency,date,rating\nNEW,sp,2003-09-15,A\n")
        load("ratings")
        assert stale_by_both(mill, instance) == set()

        mill.write("late.csv", macro="country,date,short_rate_pct\nUS,2003-08-15,9\n")
        load("macro")
        of_pd = ("insurer_panel", "pd_coefficients", "pd_term_structure", "pd_validation")
        assert stale_by_both(mill, instance) == {(name, AUGUST) for name in of_pd}
        run("refresh")
        assert stale_by_both(mill, instance) == set()

        mill.append_settings("[ratings]\nwindow_years = 5\n")
        assert stale_by_both(mill, instance) == {("rating_migration", day) for day in (JULY, AUGUST)}
