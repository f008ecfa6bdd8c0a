"""A team's stack, whole: pulls from PostgreSQL and S3, Dagster on PostgreSQL, and secrets throughout."""

import io
import json
from contextlib import closing
from urllib.parse import quote

import polars as pl
import pytest
from typer.testing import CliRunner

from assets.core import registry
from assets.core.workspace import open_workspace
from assets.ratings import demo as ratings
from orchestration.cli import app
from orchestration.instance import open_instance
from tests.servers import PASSWORD, S3_ENVIRONMENT
from tests.service import finished_night, graphql, make_the_night_due, service
from tests.support import Mill, free_port
from tests.webhook import receiver
from warehouse.errors import CreditmillError

DAY, TOKEN = "2003-09-30", "dummy-hook-token-9fk2"
CALENDAR = f"[calendar]\nstart = 2003-09-01\nend = {DAY}\n[schedule]\nsettle_seconds = 0\n"


@pytest.fixture
def notices(monkeypatch):
    with receiver() as (url, bodies):
        monkeypatch.setenv("HOOK", f"{url}/{TOKEN}")
        yield bodies


def pulls_of(rows, database, bucket):
    """Puts the later rows in the database and the earlier in the bucket, and gives the settings."""
    is_later = pl.col("date").dt.year() >= 2000
    earlier, later = rows.filter(~is_later), rows.filter(is_later)
    assert earlier.height and later.height
    bucket.put({"history/ratings.csv": earlier.write_csv()})
    columns = ", ".join(f"{name} {'date' if name == 'date' else 'text'}" for name in rows.columns)
    database.execute(f"CREATE TABLE actions ({columns})")
    with closing((cursor := database.cursor()).connection):
        cursor.copy_expert("COPY actions FROM STDIN CSV HEADER", io.StringIO(later.write_csv()))
    return (
        f"[pulls.sql.recent]\nfeed = 'ratings'\nurl = '{database.url}'\n"
        "query = 'SELECT * FROM actions'\ndate_column = 'date'\n"
        f"[pulls.files.history]\nfeed = 'ratings'\nurl = 's3://{bucket.name}/history'\n{bucket.options}\n"
    )


def tables_of(mill):
    feed = mill.sql("SELECT * EXCLUDE (source_file, source_row) FROM ratings ORDER BY ALL")
    return feed.rows(), mill.contents(*registry.families())


def command(mill, *arguments):
    """In this process, which saves starting another."""
    return CliRunner().invoke(app, [*arguments, "--workspace", str(mill.root)])


def all_that_is_stored(mill, history):
    """Every file's bytes, the rows of those that compress them, and Dagster's tables."""
    for path in filter(lambda path: path.is_file(), mill.root.rglob("*")):
        yield path.read_bytes().decode("latin-1")
        if path.suffix == ".parquet":
            yield pl.read_parquet(path).write_json()
    for (name,) in mill.sql(
        "SELECT table_name FROM information_schema.tables WHERE table_schema = 'history'"
    ).rows():
        yield mill.sql(f"FROM history.{name}").write_json()
    for (name,) in history.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"):
        yield repr(history.execute(f"SELECT * FROM {name}"))


def test_a_scheduled_night_pulls_what_files_would_give_and_tells_no_secret(
    tmp_path, database, bucket, notices
):
    rows, history = ratings.sample().feeds["ratings"], database.another()
    from_files = Mill(tmp_path / "files", CALENDAR).write(ratings=rows)
    for family in registry.families():
        from_files.run(family, DAY)
    stack = f"[service]\npostgres_url = '{history.url}'\n[alerts]\nwebhook_url = '${{HOOK}}'\n"
    mill = Mill(tmp_path / "pulled", CALENDAR + stack + pulls_of(rows, database, bucket))

    tried = command(mill, "check", "ratings", "recent", "--pull", "--csv")
    assert [(len(tried.stdout.splitlines()) - 1,)] == database.execute("SELECT count(*) FROM actions")
    assert "its pulls are: recent, history" in str(command(mill, "check", "ratings", "x", "--pull").exception)
    assert list((mill.root / "inbox").iterdir()) == []

    with open_instance(open_workspace(mill.root)) as instance, (mill.root / "service.log").open("w") as log:
        make_the_night_due(instance)
        with service(mill, stdout=log, stderr=log) as (_, url):
            assert finished_night(instance).is_success, mill.sql("FROM runs")["message"].to_list()
            shown = json.dumps(graphql(url, "{ instance { info } }"))
    assert "Postgres" in shown
    assert ("nightly",) in history.execute("SELECT pipeline_name FROM runs")
    assert mill.sql("FROM rating_migration").height
    assert tables_of(mill) == tables_of(from_files)

    # The server quotes the user's name when it refuses, and here the password stands in its place.
    mistaken = database.url.replace("//mill:", "//${DB_PASSWORD}:")
    mill.append_settings(f"[pulls.sql.mistaken]\nfeed = 'ratings'\nurl = '{mistaken}'\nquery = 'SELECT 1'\n")
    failed = command(mill, "run", "--only", "ratings")
    assert failed.exit_code == 1
    assert "ratings: not computed, because ratings did not load" in failed.stderr
    assert tables_of(mill) == tables_of(from_files)

    stored = "\n".join(all_that_is_stored(mill, history))
    for text in (failed.stderr, notices[0]["text"], stored):
        assert "the pull mistaken failed" in text and "failed for user" in text and "${DB_PASSWORD}" in text
    everything = "\n".join([stored, shown, tried.stderr, failed.stdout, failed.stderr, json.dumps(notices)])
    secrets = [PASSWORD, quote(PASSWORD, safe=""), S3_ENVIRONMENT["S3_SECRET"], TOKEN]
    assert [secret for secret in secrets if secret in everything] == []


def test_dagsters_database_is_down_or_refuses(mill, database, monkeypatch):
    monkeypatch.setenv("DB_PASSWORD", "not-the-password")
    down = database.url.replace(str(database.port), str(free_port()))
    for url, words in [(database.url, "authentication failed"), (down, "refused")]:
        workspace = open_workspace(mill.configure(f"[service]\npostgres_url = '{url}'").root)
        with (
            pytest.raises(CreditmillError, match=f"service.postgres_url: .*{words}"),
            open_instance(workspace),
        ):
            pass
