import os
import time
from datetime import timedelta

import pytest

from tests.warehouse.store.ledger import amounts, opened, post, query
from warehouse.dates import utc_now
from warehouse.errors import CreditmillError
from warehouse.query import answered
from warehouse.store.retention import collect


def answer(store, text, at=None):
    with answered(store, text, at) as result:
        return result.fetchall()


def data_files(store):
    return set(store.root.glob("data/*/*/*"))


def test_an_earlier_state_can_be_queried_until_it_is_collected(tmp_path):
    store = opened(tmp_path)
    empty = utc_now()
    post(store, 1)
    first = utc_now()
    post(store, 2)
    text = "SELECT max(amount), (SELECT count(*) FROM data_files) FROM debits"
    assert [answer(store, text, at) for at in (empty, first, None)] == [[(None, 0)], [(1, 2)], [(2, 2)]]

    assert collect(store, retention_days=1) == 0
    assert answer(store, text, first) == [(1, 2)]
    assert collect(store, retention_days=0) == 2
    assert len(data_files(store)) == 2
    assert amounts(store) == (2, 2)
    with pytest.raises(CreditmillError, match="history begins at"):
        answer(store, text, first)


def test_only_old_orphans_of_this_catalogue_are_collected(tmp_path):
    store = opened(tmp_path)
    post(store, 1)
    with store.editing() as (connection, now):
        connection.execute("UPDATE warehouse_info SET created_at = ?", [now - timedelta(days=10)])
    live = data_files(store)
    folder = next(iter(live)).parent
    ages = {"a" * 32: 0, "b" * 32: 2, "c" * 32: 20, "mine": 2}
    for name, days in ages.items():
        (folder / f"{name}.parquet").touch()
        os.utime(folder / f"{name}.parquet", (time.time() - days * 86400,) * 2)
    assert collect(store, retention_days=30) == 1
    assert {path.stem for path in data_files(store) - live} == set(ages) - {"b" * 32}


@pytest.mark.parametrize(
    "statement",
    [
        "DROP VIEW debits",
        "COPY debits TO '{}'",
        "EXPLAIN ANALYZE COPY debits TO '{}'",
        "ATTACH '{}'",
        "COPY (PIVOT debits ON id) TO '{}'",
        "FROM debits; FROM debits",
    ],
)
def test_only_one_query_is_run(tmp_path, statement):
    store = opened(tmp_path)
    with pytest.raises(CreditmillError, match=r"read-only|exactly one"):
        answer(store, statement.format(tmp_path / "out.csv"))
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    "statement",
    [
        "DESCRIBE debits",
        "SHOW TABLES",
        "SUMMARIZE debits",
        "EXPLAIN FROM debits;",
        "EXPLAIN ANALYZE FROM debits",
        "PIVOT debits ON id USING sum(amount)",
    ],
)
def test_every_kind_of_query_is_run(tmp_path, statement):
    store = opened(tmp_path)
    post(store, 1)
    assert answer(store, statement)


def test_extensions_are_never_fetched(tmp_path):
    settings = (
        "SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions')"
    )
    assert query(opened(tmp_path), settings) == [(False, False)]
