"""``creditmill ui``: the real webserver and daemon, in a real browser."""

import re
from contextlib import ExitStack

import dagster as dg

from assets.core.workspace import open_workspace
from assets.step_up import demo as step_up
from orchestration.instance import open_instance
from tests.browser import browser_tab
from tests.service import finished_night, make_the_night_due, served, wait_until
from tests.support import Mill


def test_a_backfill_from_the_browser_and_a_scheduled_night(tmp_path):
    settings = "[calendar]\nstart = 2003-08-30\nend = 2003-09-30\n[schedule]\nsettle_seconds = 1\n"
    mill = Mill(tmp_path / "Q4 [final]", settings).write(**step_up.sample().feeds)

    with (
        browser_tab(1600, 1000) as tab,
        open_instance(open_workspace(mill.root)) as instance,
        ExitStack() as stack,
    ):
        make_the_night_due(instance)
        url = stack.enter_context(served(mill))
        page = tab.page
        page.set_default_timeout(120_000)
        page.goto(f"{url}/asset-groups")
        for group in ("feeds", "step_up", "mortality"):
            page.get_by_text(group, exact=True).first.wait_for()
        for name in ("insurer_panel", "watch_list"):
            page.keyboard.press("/")
            page.get_by_placeholder("Search assets, jobs").fill(name)
            page.get_by_text(re.compile(f"^{name} ?Asset in creditmill")).first.wait_for()
            page.keyboard.press("Escape")
            page.get_by_placeholder("Search assets, jobs").wait_for(state="hidden")
        page.get_by_role("button", name="Materialize all").click()
        page.get_by_role("button", name="Launch backfill").click()
        backfill = wait_until(instance.get_backfills)[0].backfill_id
        page.goto("about:blank")

        wait_until(lambda: instance.get_backfill(backfill).status.name != "REQUESTED")
        assert instance.get_backfill(backfill).status.name == "COMPLETED_SUCCESS"
        launched = {run.run_id for run in instance.get_runs(dg.RunsFilter.for_backfill(backfill))}
        for table, day in [("step_up_values", "2003-09-01"), ("rating_migration", "2003-08-31")]:
            assert mill.sql(f"FROM {table} WHERE as_of = '{day}'").height
            by = mill.sql(f"SELECT run_id FROM partitions WHERE asset = '{table}' AND as_of = '{day}'")
            assert by.item() in launched

        assert finished_night(instance).is_success
        assert set(mill.sql("FROM runs WHERE command = 'schedule'")["status"]) == {"succeeded"}
        assert tab.outside == []
