"""The second promise: a workspace that a release wrote opens whole, and runs on."""

import shutil

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.promises.releases import RELEASES, python_in, unpack
from tests.support import Mill


def stored_tables(root):
    """Every table and record of a workspace, read by a plain client."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{root / 'warehouse.duckdb'}' AS stored (READ_ONLY); USE stored")
        views = "SELECT view_name FROM duckdb_views() WHERE regexp_matches(sql, 'read_parquet|history\\.')"
        names = [name for (name,) in connection.sql(f"{views} AND database_name = 'stored'").fetchall()]
        return {name: pl.DataFrame(connection.sql(f"FROM {name}")) for name in names}


@pytest.mark.parametrize(("commit", "format_version"), RELEASES.items())
def test_a_released_workspace_opens_whole_and_runs_on(commit, format_version, tmp_path):
    python_in(unpack(commit, tmp_path / "source"), "-m", "orchestration", "demo", tmp_path / "written")
    before = stored_tables(tmp_path / "written")
    assert len(before) > 55
    with duckdb.connect(tmp_path / "written" / "warehouse.duckdb", read_only=True) as connection:
        assert connection.sql("SELECT format_version FROM warehouse_info").fetchall() == [(format_version,)]

    mill = Mill(shutil.move(tmp_path / "written", tmp_path / "moved"))
    for name, rows in before.items():
        assert_frame_equal(mill.sql(f"FROM {name}").select(rows.columns), rows, check_row_order=False)

    settings = (mill.root / "creditmill.toml").read_text(encoding="utf-8")
    mill.configure(settings.replace("end = 2003-10-07", "end = 2003-10-31"))
    done = mill.cli("run", "--as-of", "2003-10-31")
    assert done.returncode == 0, done.stderr
    for name in ("pd_term_structure", "mortality_rates", "ruin_risk", "rating_migration"):
        kept = mill.sql(f"FROM {name} WHERE as_of < '2003-10-31'").select(before[name].columns)
        assert_frame_equal(kept, before[name], check_row_order=False)
        assert mill.sql(f"FROM {name} WHERE as_of = '2003-10-31'").height
    assert mill.cli("refresh", "--from", "2003-09-30").returncode == 0
