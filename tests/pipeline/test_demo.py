"""What holds for every family, shown on the demo."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from dagster import AssetKey

from assets.core import registry
from assets.core.demo_world import AS_OF
from assets.core.workspace import open_workspace
from orchestration.instance import open_instance
from tests.support import creditmill
from warehouse.store.views import analyst_views

CUT = date(2003, 9, 10)
DATE_COLUMNS = ("date", "event_date", "issue_date", "quarter_end", "valid_from", "available_on")


def test_the_demo_fills_every_table_and_says_it_is_simulated(demo):
    names = [table.name for table in (*registry.feeds(), *registry.results())]
    assert [name for name in names if demo.sql(f"FROM {name} LIMIT 1").is_empty()] == ["pd_smc_steps"]
    assert "SIMULATED" in demo.printed
    assert "simulated" in demo.cli("sql", "SELECT 1").stderr
    assert demo.sql("FROM alerts WHERE check_name IN ('freshness', 'stale_prices') AND NOT passed").is_empty()


def test_runs_of_the_command_line_are_dagster_runs(demo):
    with open_instance(open_workspace(demo.root)) as instance:
        runs = {run.job_name: run.is_success for run in instance.get_runs()}
        days = instance.get_materialized_partitions(AssetKey("step_up_values"))
        assert not instance.telemetry_enabled
    assert runs == dict.fromkeys(["load_feeds", "monthly_models", "daily_models", "write_report"], True)
    assert days == set(
        demo.sql("SELECT as_of::TEXT FROM partitions WHERE asset = 'step_up_values'").to_series()
    )


def cut_at(mill, day):
    """Leave only what was dated by ``day``, judged by the files' own date columns."""
    files = {path: pl.read_csv(path, infer_schema=False) for path in mill.root.glob("inbox/*/*.csv")}
    for path, rows in files.items():
        for column in set(DATE_COLUMNS) & set(rows.columns):
            rows = rows.filter((pl.col(column) <= str(day)).fill_null(True))
        if "fiscal_year" in rows.columns:
            rows = rows.filter(pl.col("fiscal_year") < str(day.year))
        files[path] = rows
    issued = pl.concat([rows["bond_id"] for path, rows in files.items() if path.parent.name == "bonds"])
    for path, rows in files.items():
        is_issued = pl.col("bond_id").is_in(issued.implode()).fill_null(True)
        kept = rows.filter(is_issued) if "bond_id" in rows.columns else rows
        kept.write_csv(path)


@pytest.mark.parametrize("family", registry.families())
def test_a_night_with_the_data_cut_at_its_date_equals_the_backfill_with_all_of_it(demo, unrun_demo, family):
    daily = any(step.daily for step in registry.steps() if step.family == family)
    day = CUT if daily else date(2003, 8, 31)
    cut_at(unrun_demo, day)
    unrun_demo.run(family, day)
    night, backfill = unrun_demo.contents(family), demo.contents(family)
    assert len(night) >= len([step for step in registry.steps() if step.family == family])
    assert {unit: rows[1:] for unit, rows in night.items()} == {unit: backfill[unit][1:] for unit in night}


def test_running_again_changes_nothing_even_in_a_moved_workspace(demo, demo_copy):
    files = "SELECT path FROM data_files ORDER BY ALL"
    done = demo_copy.cli("run")
    assert done.returncode == 0, done.stderr
    assert f"step_up_values: unchanged as of {AS_OF}" in done.stderr
    assert demo_copy.sql(files).equals(demo.sql(files))
    assert str(demo.root) not in "".join(demo_copy.sql("SELECT sql FROM duckdb_views()").to_series())


def test_a_duckdb_1_client_reads_every_table_and_view(demo, tmp_path):
    client = Path(sys.prefix) / "duckdb-1"
    if not client.exists():
        pytest.skip("the older client is installed by bootstrap.py")
    assert demo.cli("export", tmp_path / "copy.duckdb").returncode == 0
    names = [item.name for item in (*registry.tables(), *analyst_views())]
    script = (
        "import duckdb, sys; assert duckdb.__version__ < '2';"
        "c = duckdb.connect(sys.argv[1], read_only=True);"
        "print([len(c.execute(f'FROM {name} LIMIT 999').fetchall()) for name in sys.argv[2:]])"
    )
    expected = [demo.sql(f"FROM {name} LIMIT 999").height for name in names]
    for path in (demo.root / "warehouse.duckdb", tmp_path / "copy.duckdb"):
        command = [sys.executable, "-c", script, path, *names]
        assert subprocess.check_output(command, env={"PYTHONPATH": str(client)}, text=True).strip() == str(
            expected
        )


def test_the_demo_never_writes_into_a_folder_in_use(tmp_path):
    (tmp_path / "mine.csv").touch()
    done = creditmill("demo", tmp_path)
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (2, ["mine.csv"])
