"""Pulls from SQL, against a real PostgreSQL server and SQLite."""

import random
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

from tests.servers import PASSWORD, cutting_proxy
from tests.support import free_port
from tests.warehouse.pulls.pulling import QUICK, inbox, pull, series
from warehouse.errors import CreditmillError

TABLE = "CREATE TABLE quotes (series text, date date, value numeric)"
TWO_ROWS = "INSERT INTO quotes VALUES ('a', '2024-01-01', 1), ('a', '2024-02-01', 2)"


@dataclass
class Sqlite:
    path: Path
    url = "sqlite:///source.db"

    def execute(self, statement):
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()


@pytest.fixture
def sqlite(mill):
    return Sqlite(mill.root / "source.db")


@pytest.fixture(params=["database", "sqlite"])
def source(request):
    source = request.getfixturevalue(request.param)
    source.execute(TABLE)
    source.execute(TWO_ROWS)
    return source


def configure(mill, source, more="", query="SELECT * FROM quotes", feed="market_series"):
    pulled = f"[pulls.sql.vendor]\nfeed = '{feed}'\nurl = '{source.url}'\nquery = '''{query}\n'''\n"
    return mill.configure(f"{QUICK}{pulled}{more}\n")


def fails(mill, words):
    """The pull fails in these words, and leaves the inbox as it was."""
    before = inbox(mill)
    with pytest.raises(CreditmillError, match=words) as caught:
        pull(mill)
    assert inbox(mill) == before
    return str(caught.value)


def test_rows_land_as_a_file_that_is_left_alone_when_unchanged(mill, source):
    pull(configure(mill, source, query="SELECT * FROM quotes WHERE series NOT LIKE '% :x%'; -- all"))
    assert series(mill) == [("a", "2024-01-01", 1), ("a", "2024-02-01", 2)]
    before = inbox(mill)
    source.execute("DELETE FROM quotes WHERE value = 1")
    source.execute("INSERT INTO quotes VALUES ('a', '2024-01-01', 1)")
    assert "nothing has changed" in pull(mill)
    assert inbox(mill) == before
    source.execute("UPDATE quotes SET value = 3 WHERE value = 2")
    pull(mill)
    assert series(mill)[1] == ("a", "2024-02-01", 3)


def test_decimals_keep_every_digit(mill, database):
    query = """SELECT * FROM (VALUES (120.00::numeric(9, 2), date '2024-01-01', 1.234::numeric),
        (12345678901234567890, '2024-01-01', 0.00000001), (3, '2024-01-01', -12345678901234567890.123456789),
        (4, '2024-01-01', 1000)) AS t (series, date, value)"""
    pull(configure(mill, database, query=query))
    assert {name: value for name, _, value in series(mill)} == {
        "120": 1.234,
        "12345678901234567890": 1e-8,
        "3": -12345678901234567890.123456789,
        "4": 1000,
    }
    landed = pl.read_parquet(mill.root / "inbox/market_series/vendor.parquet")
    assert landed["value"][2] == "-12345678901234567890.123456789"


@pytest.mark.parametrize(
    ("settings", "day"),
    [
        ("", "2024-03-31"),
        ("[schedule]\ntimezone = 'Europe/Paris'", "2024-04-01"),
        ("timezone = 'America/New_York'\n[schedule]\ntimezone = 'Europe/Paris'", "2024-03-31"),
    ],
)
def test_an_instant_takes_its_day_from_the_settings_and_not_from_the_server(mill, database, settings, day):
    instant = "timestamptz '2024-03-31 22:30:00.5+00'"  # the server is in Tokyo, where that is in April
    query = f"SELECT 'instant' AS series, {instant} AS date, 1 AS value"
    pull(configure(mill, database, settings, query))
    assert series(mill) == [("instant", day, 1)]
    pull(configure(mill, database, settings, query.replace(instant, f"({instant})::date")))
    assert series(mill) == [("instant", day, 1)]
    pull(configure(mill, database, settings, query.replace("timestamptz", "timestamp")))
    assert series(mill) == [("instant", "2024-03-31", 1)]


def test_leading_zeros_stay_and_their_loss_is_noticed(mill, source):
    source.execute("CREATE TABLE firms (firm_id char(6), name text, country text)")
    source.execute("INSERT INTO firms VALUES ('007', 'Zoë, \"Ltd\"', 'NA'), ('7', NULL, 'US')")
    pull(configure(mill, source, query="SELECT * FROM firms", feed="insurers"))
    mill.load()
    firms = mill.sql("SELECT firm_id, name, country FROM insurers ORDER BY 1").rows()
    assert firms == [("007", 'Zoë, "Ltd"', "NA"), ("7", None, "US")]
    source.execute("DROP TABLE firms")
    source.execute("CREATE TABLE firms AS SELECT 7 AS firm_id, 'x' AS name, 'US' AS country")
    fails(mill, "firm_id has changed from text to numbers")


@pytest.mark.parametrize("more", ["", "date_column = 'date'"])
def test_a_changed_column(mill, source, more):
    pull(configure(mill, source, more))
    source.execute("ALTER TABLE quotes ADD COLUMN desk text DEFAULT 'x'")
    pull(mill)
    landed = mill.root / "inbox/market_series/vendor.parquet"
    assert pl.read_parquet(landed)["desk"].to_list() == ["x", "x"]
    source.execute("ALTER TABLE quotes RENAME COLUMN desk TO team")
    fails(mill, "the column desk is gone .* deleting inbox/market_series/vendor.parquet")
    landed.unlink()
    pull(mill)
    assert len(series(mill)) == 2


@pytest.mark.parametrize("more", ["", "date_column = 'date'"])
def test_an_empty_result_is_a_failure_unless_allowed(mill, source, more):
    pull(configure(mill, source, more))
    source.execute("DELETE FROM quotes")
    fails(mill, "no rows; .* allow_empty")
    (mill.root / "inbox/market_series/vendor.parquet").unlink()
    fails(mill, "no rows")
    pull(configure(mill, source, f"{more}\nallow_empty = true"))
    assert series(mill) == []
    source.execute(TWO_ROWS)
    pull(mill)
    assert len(series(mill)) == 2


def test_the_file_is_audited_and_held_to_the_contract(mill, sqlite):
    sqlite.execute(TABLE)
    sqlite.execute(TWO_ROWS)
    pull(configure(mill, sqlite))
    mill.load()
    assert mill.sql("SELECT file, status, row_count FROM loads").rows() == [("vendor.parquet", "loaded", 2)]
    sqlite.execute("UPDATE quotes SET value = 'two' WHERE value = 2")
    pull(mill)
    with pytest.raises(CreditmillError, match=r"vendor.parquet, row 2.*value"):
        mill.load()
    assert sorted(mill.sql("FROM market_series")["value"]) == [1, 2]


def test_a_wrong_password_is_neither_retried_nor_shown(mill, database, monkeypatch):
    monkeypatch.setenv("DB_PASSWORD", "not-the-password")
    message = fails(configure(mill, database), "password authentication failed")
    assert "not-the-password" not in message and "attempts" not in message
    monkeypatch.delenv("DB_PASSWORD")
    fails(mill, "DB_PASSWORD is not set")


def test_a_source_that_is_down_is_retried_and_can_be_paused(mill, database, monkeypatch):
    waits = []
    monkeypatch.setattr("warehouse.pulls.task.time.sleep", waits.append)
    configure(mill, replace(database, port=free_port()))
    mill.configure((mill.root / "creditmill.toml").read_text().replace("seconds = 0", "seconds = 5"))
    assert PASSWORD not in fails(mill, r"down or out of reach \(attempts: 3\).*refused")
    assert waits == [5, 10]
    assert "is paused" in pull(mill.append_settings("paused = true"))


@pytest.mark.parametrize("cuts", [1, 3])
def test_a_connection_cut_midway(mill, database, cuts):
    database.execute(TABLE)
    database.execute(TWO_ROWS)
    with cutting_proxy(database.port, 1_000_000, cuts) as (port, made):  # within the second batch
        pull(configure(mill, replace(database, port=port)))
        database.execute(
            "INSERT INTO quotes SELECT n + 100000, '2024-01-01', n FROM generate_series(1, 40000) n"
        )
        if cuts == 3:
            fails(mill, "attempts: 3")
            assert len(series(mill)) == 2
        assert ("tried again" in pull(mill)) == (cuts == 1)
    assert len(made) == cuts
    assert [value for _, _, value in series(mill)] == [*range(1, 40_001), 1, 2]


@pytest.mark.parametrize(
    ("query", "more", "words"),
    [
        ("DELETE FROM quotes RETURNING *", "", "readonly|syntax error"),
        ("SELECT * FROM nowhere", "", "nowhere"),
        ("SELECT series, date, value, value FROM quotes", "", "two columns named value"),
        ("SELECT * FROM quotes", "date_column = 'day'", "name the column day, but the query gives series"),
        ("SELECT * FROM quotes", "date_column = 'series'", "holds 'a', which is not a date"),
    ],
)
def test_a_mistaken_query(mill, source, query, more, words):
    assert "attempts" not in fails(configure(mill, source, more, query), words)
    assert source.execute("SELECT count(*) FROM quotes") == [(2,)]


def test_a_missing_sqlite_file_is_not_made_and_a_users_file_is_not_replaced(mill, sqlite):
    fails(configure(mill, sqlite), "there is no SQLite file")
    assert not sqlite.path.exists()
    pl.DataFrame({"series": ["a"]}).write_parquet(mill.root / "inbox/market_series/vendor.parquet")
    fails(mill, "is no file of this pull")


def test_a_damaged_file_is_named(mill, sqlite):
    sqlite.execute(TABLE)
    sqlite.execute(TWO_ROWS)
    pull(configure(mill, sqlite, "date_column = 'date'"))
    landed = mill.root / "inbox/market_series/vendor.parquet"
    whole = landed.read_bytes()
    for damaged in (whole[:-50], whole[:4] + b"\xff" * 60 + whole[64:]):
        landed.write_bytes(damaged)
        fails(mill, r"vendor\.parquet is damaged")


def test_increments_add_up_to_the_source(mill, source):
    """Each night brings rows, and corrections and deletions within the look-back."""
    chance, today = random.Random(1), date(2024, 2, 1)
    source.execute("INSERT INTO quotes VALUES ('mistyped', '2204-01-01', 0)")
    pull(configure(mill, source, "date_column = 'date'\nlookback_days = 5", "SELECT * FROM quotes; -- all"))
    for night in range(6):
        recent = [today - timedelta(days=chance.randrange(6)) for _ in range(3)]
        source.execute(f"DELETE FROM quotes WHERE date = '{recent[0]}'")
        source.execute(f"UPDATE quotes SET value = value + 0.5 WHERE date = '{recent[1]}'")
        today += timedelta(days=chance.choice([1, 3, 20]))
        source.execute(f"INSERT INTO quotes VALUES ('late{night}', '{recent[2]}', 1), ('a', '{today}', 2)")
        said = pull(mill)
        truth = sorted(
            (name, str(day), float(value)) for name, day, value in source.execute("SELECT * FROM quotes")
        )
        assert series(mill) == truth
    assert int(said.split("fetched ")[1].split()[0]) < len(truth) / 2


def test_an_increment_by_instants_cuts_at_our_midnight(mill, database):
    database.execute("CREATE TABLE quotes (series text, date timestamptz, value float8)")
    hours = "INSERT INTO quotes SELECT n, timestamptz '2024-03-01 00:00Z' + n * interval '1 hour', n"
    database.execute(f"{hours} FROM generate_series(0, 199) n")
    pull(configure(mill, database, "date_column = 'date'\nlookback_days = 0\ntimezone = 'America/Denver'"))
    database.execute(f"{hours} FROM generate_series(200, 299) n")
    pull(mill)
    assert sorted(value for _, _, value in series(mill)) == list(range(300))


def test_a_source_that_keeps_only_its_last_day_loses_no_history(mill, sqlite):
    sqlite.execute(TABLE)
    configure(mill, sqlite, "date_column = 'date'")
    for day in range(1, 5):
        sqlite.execute("DELETE FROM quotes")
        sqlite.execute(f"INSERT INTO quotes VALUES ('a', '2024-01-0{day}', {day})")
        pull(mill)
    assert [value for _, _, value in series(mill)] == [1, 2, 3, 4]


def test_an_edited_row_replaces_its_earlier_version_by_key(mill, source):
    source.execute("ALTER TABLE quotes ADD COLUMN edited date")
    source.execute("UPDATE quotes SET edited = date")
    source.execute(
        "INSERT INTO quotes VALUES ('old', '2023-01-01', 0, '2023-01-01'), ('un', '2023-01-01', 0, NULL)"
    )
    pull(configure(mill, source, "date_column = 'edited'\nkey = ['series', 'date']"))
    source.execute("UPDATE quotes SET value = 9, edited = '2024-03-01' WHERE value = 1")
    pull(mill)
    assert [value for _, _, value in series(mill)] == [9, 2, 0, 0]
