import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date

import duckdb
import polars as pl
import pytest

from tests.warehouse.store.ledger import CREDITS, DAY, DEBITS, amounts, opened, post, query, rows
from warehouse.contract import ContractError
from warehouse.errors import CreditmillError
from warehouse.store import Part
from warehouse.table import Column


@pytest.fixture
def store(tmp_path):
    store = opened(tmp_path)
    post(store, 1)
    return store


def test_a_partition_is_replaced_and_the_others_stay(store):
    post(store, 2, date(2020, 2, 1))
    post(store, 3)
    found = query(store, "SELECT as_of, sum(amount) FROM debits GROUP BY ALL ORDER BY ALL")
    assert found == [(DAY, 6), (date(2020, 2, 1), 4)]
    store.publish([Part(DEBITS, DEBITS.empty(), DAY)])
    assert query(store, "SELECT DISTINCT as_of FROM debits") == [(date(2020, 2, 1),)]


@pytest.mark.parametrize(
    "bad",
    [rows(-1), rows("nan"), rows("inf"), pl.concat([rows(5), rows(5)]), rows(5).with_columns(id=None)],
    ids=["range", "nan", "infinity", "key", "null"],
)
def test_nothing_is_published_when_one_table_breaks_its_contract(store, bad):
    with pytest.raises(ContractError, match="credits"):
        store.publish([Part(DEBITS, rows(5), DAY), Part(CREDITS, bad, DAY)])
    assert amounts(store) == (1, 1)
    assert len(list(store.root.rglob("*.parquet"))) == 2


def test_an_open_reader_keeps_its_state_and_blocks_nobody(store):
    with duckdb.connect(store.path, read_only=True) as analyst:
        post(store, 2)
        assert analyst.execute("SELECT max(amount) FROM debits").fetchall() == [(1,)]
        assert amounts(store) == (2, 2)


def test_the_declaration_gives_the_comments(store):
    comments = query(
        store, "SELECT comment FROM duckdb_columns() WHERE table_name = 'debits' ORDER BY column_index"
    )
    assert comments[1:] == [("An id",), ("An amount (EUR)",)]
    labelled = opened(store.root, simulated=True)
    found = query(labelled, "SELECT comment FROM duckdb_views() WHERE view_name = 'debits'")
    assert found == [("SIMULATED DATA. What went out.",)]


def test_a_latest_table_never_goes_back_in_time(tmp_path):
    latest = replace(DEBITS, partitioning="latest")
    store = opened(tmp_path, [latest])
    for amount, day in [(1, DAY), (2, date(2019, 1, 31)), (3, date(2019, 2, 28))]:
        store.publish([Part(latest, rows(amount, day), day)])
    assert query(store, "SELECT DISTINCT as_of, amount FROM debits") == [(DAY, 1)]
    store.publish([Part(latest, rows(4), DAY)])
    assert query(store, "SELECT DISTINCT amount FROM debits") == [(4,)]


@pytest.mark.parametrize(
    "name", ["moved", "o'brien; --", "Q4 [final] *", "year=2020", "a@b|c", "crédit à 100%"]
)
def test_a_copied_workspace_reads_its_own_files(tmp_path, name):
    post(opened(tmp_path / "first"), 1)
    shutil.copytree(tmp_path / "first", tmp_path / name)
    shutil.rmtree(tmp_path / "first")
    store = opened(tmp_path / name)
    assert query(store, "FROM debits") == rows(1).rows()
    post(store, 2)
    assert store.snapshot().read(DEBITS).equals(rows(2))


def test_a_column_declared_later_is_null_in_older_partitions(store):
    wider = replace(DEBITS, columns=(*DEBITS.columns, Column("note", "text", "A note", nullable=True)))
    later = opened(store.root, [wider])
    day = date(2020, 2, 1)
    later.publish([Part(wider, rows(2, day).with_columns(note=pl.lit("new")), day)])
    assert query(later, "SELECT DISTINCT as_of, note FROM debits ORDER BY ALL") == [(DAY, None), (day, "new")]
    assert later.snapshot().read(wider)["note"].to_list() == [None, None, "new", "new"]


def test_a_newer_format_is_refused_untouched(store):
    assert query(store, "SELECT format_version FROM warehouse_info") == [(2,)]
    with store.editing() as (connection, _):
        connection.execute("UPDATE warehouse_info SET format_version = 3")
    before = {path: path.read_bytes() for path in store.root.rglob("*") if path.is_file()}
    for attempt in (lambda: opened(store.root), lambda: post(store, 2)):
        with pytest.raises(CreditmillError, match=r"format version 3.*upgrade"):
            attempt()
    assert {path: path.read_bytes() for path in store.root.rglob("*") if path.is_file()} == before


def test_a_stray_write_ahead_log_is_not_replayed(store):
    store.path.chmod(0o644)
    careless = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.execute('DROP VIEW credits'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", careless, store.path], check=True)
    assert store.path.with_name("warehouse.duckdb.wal").exists()
    store.publish([Part(DEBITS, rows(2), DAY)])
    assert amounts(store) == (2, 1)
    assert store.path.stat().st_mode & 0o222 == 0
