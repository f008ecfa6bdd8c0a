"""Damage to stored files and to the catalogue, read-only copies, and backups."""

import shutil
import threading
from datetime import date, timedelta

import duckdb
import pytest

from tests.pipeline.injuries import INJURIES
from tests.warehouse.store.ledger import CREDITS, DAY, DEBITS, amounts, post, query, rows
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError, UsageError
from warehouse.export import export
from warehouse.query import answered
from warehouse.store import Store, damage, views
from warehouse.store.backup import back_up
from warehouse.store.checksums import Damaged
from warehouse.store.retention import collect

LATER = date(2020, 2, 1)


def opened(root):
    store = Store(root, (DEBITS, CREDITS))
    store.open()
    return store


def answer(store, text, at=None):
    with answered(store, text, at) as result:
        return result.fetchall()


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(views, "analyst_views", tuple)
    store = opened(tmp_path / "workspace")
    post(store, 1)
    return store


def file_of(store, table):
    return store.root / store.snapshot().files(table)["path"][0]


@pytest.mark.parametrize("injury", INJURIES)
def test_a_damaged_file_is_found_and_never_read_and_blocks_nothing_else(store, tmp_path, injury):
    assert damage.newly_damaged_files(store).is_empty()
    INJURIES[injury](file_of(store, DEBITS), 0.3)
    assert damage.newly_damaged_files(store)["table_name"].to_list() == ["debits"]
    assert damage.damaged_files(store)["table_name"].to_list() == ["debits"]
    with pytest.raises(Damaged, match=r"debits \(2020-01-31\).*creditmill repair"):
        store.snapshot().read(DEBITS)

    post(store, 2, LATER)
    moved = opened(store.root.rename(tmp_path / "moved"))
    damage.record_damage(moved, damage.damaged_files(moved))
    assert query(moved, "SELECT sum(amount) FROM credits") == [(6,)]
    assert query(moved, f"SELECT sum(amount) FROM debits WHERE as_of = '{LATER}'") == [(4,)]
    for where in ("true", "id = '001'", f"as_of = '{DAY}'"):
        with pytest.raises(duckdb.Error, match="creditmill repair"):
            query(moved, f"SELECT count(*) FROM debits WHERE {where}")

    # Its twin among the credits has the same checksum.
    assert damage.restore_from_copies(moved, damage.damaged_files(moved)).height == 1
    damage.record_damage(moved, damage.damaged_files(moved))
    assert query(moved, "SELECT sum(amount) FROM debits") == [(6,)]


def test_a_query_names_the_damage_that_it_meets(store):
    path, then = file_of(store, DEBITS), utc_now()
    INJURIES["flipped"](path, 0.1)
    assert answer(store, "SELECT max(amount) FROM credits") == [(1,)]
    with pytest.raises(Damaged, match="debits"):
        export(store, store.root / "all.duckdb", (), False, print)
    with pytest.raises(CreditmillError, match=r"does not match its checksum.*repair"):
        answer(store, "FROM debits")
    post(store, 2)
    assert answer(store, "SELECT max(amount) FROM credits", then) == [(1,)]
    with pytest.raises(CreditmillError, match="repair"):
        answer(store, "FROM debits", then)


@pytest.mark.parametrize("injury", INJURIES)
def test_the_catalogue_comes_back_from_its_spare_with_its_history(store, injury):
    post(store, 2)
    history = query(store, "FROM history.data_files ORDER BY ALL")
    assert damage.catalogue_fault(store) is None
    INJURIES[injury](store.path, 0.01)
    assert damage.catalogue_fault(store).startswith("warehouse.duckdb")
    with pytest.raises(Damaged, match="creditmill repair"):
        post(store, 3)
    assert "restored from its spare" in damage.restore_catalogue(store)
    assert (query(store, "FROM history.data_files ORDER BY ALL"), damage.catalogue_fault(store)) == (
        history,
        None,
    )


def test_an_older_catalogue_put_back_is_noticed(store):
    old = store.path.read_bytes()
    post(store, 2)
    store.path.unlink(), store.path.write_bytes(old)
    assert "does not match its checksum" in damage.catalogue_fault(store)
    damage.restore_catalogue(store)
    assert amounts(store) == (2, 2)


def test_a_released_catalogue_gains_checksums_for_its_sound_files(store):
    with store.editing() as (connection, _):
        connection.execute("UPDATE warehouse_info SET linked_as = 'as released'")
    store.path.chmod(0o644)
    with duckdb.connect(store.path) as connection:
        for column in ("sha256", "damage"):
            connection.execute(f"ALTER TABLE history.data_files DROP COLUMN {column}")
    shutil.rmtree(store.root / "data/.catalogue")
    assert damage.catalogue_fault(store) is None
    INJURIES["truncated"](next(store.root.glob("data/credits/*/*")), 0.5)
    store = opened(store.root)
    assert query(store, "SELECT table_name FROM data_files WHERE sha256 IS NOT NULL") == [("debits",)]
    assert damage.damaged_files(store)["damage"].to_list() == ["cannot be read as Parquet"]
    assert damage.catalogue_fault(store) is None


@pytest.mark.parametrize("folder", ["id=sp", "as_of=2024-06-30", "amount=7/deeper"])
def test_a_folder_above_the_workspace_is_never_taken_for_a_column(store, tmp_path, folder):
    moved = opened(shutil.copytree(store.root, tmp_path / folder / "workspace"))
    assert query(moved, "FROM debits") == rows(1).rows()


def test_a_copy_that_cannot_be_written_to_is_queried(store, tmp_path):
    then = utc_now()
    post(store, 2)
    root = store.root.rename(tmp_path / "frozen")
    shutil.rmtree(root / ".locks")
    (root / ".locks").touch()  # no lock can be made, even by the root user
    before = {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}
    frozen = opened(root)
    assert [answer(frozen, "SELECT max(amount) FROM debits", at) for at in (None, then)] == [[(2,)], [(1,)]]
    assert damage.damaged_files(frozen).is_empty()
    with pytest.raises(CreditmillError, match="nothing was published"):
        post(frozen, 3)
    assert {path: path.read_bytes() for path in root.rglob("*") if path.is_file()} == before


def test_a_backup_is_one_state_though_runs_publish_and_collect(store, tmp_path):
    (store.root / "settings").write_text("kept")
    done = threading.Event()

    def write():
        amount = 1
        while not done.is_set():
            post(store, amount := amount + 1, DAY + timedelta(days=amount % 2))
            collect(store, retention_days=0)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        copies = [back_up(store, tmp_path / str(n), ["settings"]) for n in range(3)]
    finally:
        done.set(), writer.join()
    with pytest.raises(UsageError, match="not empty"):
        back_up(store, copies[0].root, ["settings"])
    file_of(store, DEBITS).unlink()
    with pytest.raises(Damaged, match="no backup was made"):
        back_up(store, tmp_path / "spoilt", ["settings"])
    assert list((tmp_path / "spoilt").iterdir()) == []
    shutil.rmtree(store.root)
    assert len({amounts(copy) for copy in copies}) > 1
    for copy in copies:
        assert query(copy, "FROM debits ORDER BY ALL") == query(copy, "FROM credits ORDER BY ALL")
        assert (damage.catalogue_fault(copy), damage.damaged_files(copy).height) == (None, 0)
        assert (copy.root / "settings").read_text() == "kept"


def test_no_query_writes_a_file(store, tmp_path):
    (out := tmp_path / "out").mkdir()
    copy = f"WITH x AS (COPY (SELECT 1 AS a) TO '{out}/f.csv') FROM x"
    for text in (
        copy,
        f"SELECT (FROM ({copy}))",
        f"EXPLAIN ANALYZE {copy}",
        f"SUMMARIZE FROM ({copy})",
        f"PIVOT ({copy}) ON a",
        f"FROM query($${copy}$$)",
        f"FROM query('' || $${copy}$$)",
        f"FROM json_execute_serialized_sql(json_serialize_sql($${copy}$$))",
        f"FROM enable_logging(storage = 'file', storage_path = '{out}')",
        f"PIVOT (FROM \"enable_profiling\"(save_location = '{out}/p.json')) ON Success",
    ):
        with pytest.raises(CreditmillError, match="read-only"):
            answer(store, text)
    assert list(out.iterdir()) == []
    (out / "mine.csv").write_text("copy\n7\n")
    for text in (
        f"SELECT copy FROM '{out}/mine.csv'",
        f"FROM read_csv('{out}/mine.csv')",
        "FROM query('SELECT 7')",
    ):
        assert answer(store, text) == [(7,)]
    assert answer(store, "SELECT " + "+".join("1" * 400)) == [(400,)]
