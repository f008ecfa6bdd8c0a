from datetime import date

import dagster as dg

from assets.core.workspace import open_workspace
from orchestration.instance import open_instance
from orchestration.jobs import FEEDS_JOB
from orchestration.pipeline import Pipeline
from warehouse.store.records import ALERTS

RATINGS = "issuer_id,agency,date,rating\nA,sp,2019-01-02,BB\nA,sp,2020-01-02,B\n"
SETTINGS = (
    "[calendar]\nstart = 2020-01-01\n[schedule]\nsettle_seconds = 0\n[alerts.max_age_days]\nratings = 5\n"
)


def test_a_feed_is_left_out_only_while_it_has_nothing_to_tell(mill, monkeypatch):
    monkeypatch.setattr("assets.report.dagster_asset.write_report", lambda workspace, _: workspace.root)
    workspace = open_workspace(mill.configure(SETTINGS).write(ratings=RATINGS).root)
    with open_instance(workspace) as instance:

        def night(day):
            """How often Dagster has loaded, and the freshness of the ratings."""
            as_of = date(2020, 1, day)
            pipeline = Pipeline(workspace, instance, "run", as_of, as_of, ["ratings"])
            pipeline.run()
            assert pipeline.journal.failures == []
            alert = workspace.store.snapshot().records(ALERTS).filter(asset="ratings", check_name="freshness")
            assert alert["as_of"].item() == as_of
            return instance.get_runs_count(dg.RunsFilter(job_name=FEEDS_JOB)), alert["passed"].item()

        assert [night(3), night(4), night(8)] == [(1, True), (1, True), (2, False)]
        mill.write("new.csv", ratings=RATINGS.replace("A,", "B,").replace("2020-01-02", "2020-01-08")).load()
        assert night(9) == (3, True)
