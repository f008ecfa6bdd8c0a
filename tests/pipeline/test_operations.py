"""Bad files, restatements and failure notices, through the real command line."""

import json
import re
import resource
import threading
from datetime import date
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import dagster as dg
import polars as pl
import pytest

from assets.core.demo_world import AS_OF
from assets.core.workspace import open_workspace
from orchestration.instance import open_instance


@pytest.fixture
def webhook():
    notices = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            notices.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", notices
        server.shutdown()


def changed(before, after):
    return {unit for unit in before | after if before.get(unit) != after.get(unit)}


def test_a_bad_file_fails_the_run_and_loses_nothing(demo, demo_copy, webhook):
    url, notices = webhook
    mill = demo_copy.append_settings(f"[alerts]\nwebhook_url = '{url}'\n")
    bad = "firm_id,event_date,event_type\nSIM-ALDER,2003-09-02,Name Change\nSIM-BIRCH,2003-13-45,Merged\n"
    mill.write("tonight.csv", insurer_events=bad)
    done = mill.cli("run", "--only", "pd", "--only", "ratings", "--force")

    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert all(part in done.stderr for part in ("tonight.csv", "row 3", "event_date", "2003-13-45"))
    assert "pd_coefficients: not computed, because insurer_events did not load" in done.stderr
    assert re.search(r"rating_migration: [\d,]+ rows as of 2003-09-30", done.stderr)
    assert mill.contents() == demo.contents()
    with open_instance(open_workspace(mill.root)) as instance:
        check = dg.AssetCheckKey(dg.AssetKey("insurer_events"), "contract")
        assert instance.get_latest_asset_check_evaluation_record(check).status.value == "FAILED"
    assert [("tonight.csv" in notice["text"], notice["simulated"]) for notice in notices] == [(True, True)]
    assert "tonight.csv" in (mill.root / "reports/latest.html").read_text(encoding="utf-8")
    status = mill.cli("status", "--check")
    assert (status.returncode, "insurer_events/tonight.csv" in status.stdout) == (1, True)

    (mill.root / "inbox/insurer_events/tonight.csv").unlink()
    assert mill.cli("run", "--only", "pd").returncode == 0
    assert mill.cli("status", "--check").returncode == 0
    assert len(notices) == 1


def test_a_corrected_price_restates_only_the_partitions_that_used_it(demo, demo_copy):
    mill, day = demo_copy, date(2003, 9, 3)
    path = mill.root / "inbox/bond_prices/simulated_step_up.csv"
    prices = pl.read_csv(path, try_parse_dates=True)
    prices.with_columns(pl.col("clean_price") + 0.5 * (pl.col("date") == day)).write_csv(path)
    earlier = mill.sql("SELECT max(published_at) FROM partitions").item()

    status = mill.cli("status").stdout
    assert "changes to load" in status
    assert mill.contents() == demo.contents()
    assert mill.cli("refresh").returncode == 0
    again = mill.sql(f"SELECT asset, as_of FROM partitions WHERE published_at > '{earlier}' ORDER BY ALL")
    assert changed(demo.contents(), mill.contents()) == {"bond_prices", *again.rows()}
    values = again.filter(asset="step_up_values")["as_of"]
    assert values.min() == day and values.max() < date(2003, 9, 30)
    assert f"step_up_values ({len(values)}): {day} to {values.max()}" in status
    assert "All partitions are current." in mill.cli("status").stdout

    total = f"SELECT round(sum(market_value), 9) FROM step_up_values WHERE as_of = '{day}'"
    now, then = (
        float(mill.cli("sql", total, "--csv", *at).stdout.split()[-1]) for at in ([], ["--at", earlier])
    )
    assert then == demo.sql(total).item() != now


def test_a_missing_inbox_is_not_taken_for_an_empty_one(demo, demo_copy):
    (demo_copy.root / "inbox").rename(demo_copy.root / "unmounted")
    done = demo_copy.cli("run", "--as-of", AS_OF, "--only", "ruin")
    assert (done.returncode, "inbox folder is missing" in done.stderr) == (1, True)
    assert demo_copy.contents() == demo.contents()


def test_a_run_that_cannot_write_at_all_says_so_and_the_next_one_completes(mill, webhook):
    url, notices = webhook
    mill.append_settings(f"[alerts]\nwebhook_url = '{url}'\n").write(
        ratings="issuer_id,agency,date,rating\n"
    ).load()
    no_room = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (1000, 1000))
    done = mill.cli("run", "--only", "ratings", preexec_fn=no_room, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert (done.returncode, "Traceback" in done.stderr, len(notices)) == (1, False, 1), done.stderr
    assert "is the disk full?" in done.stderr
    assert mill.cli("run", "--only", "ratings").returncode == 0
