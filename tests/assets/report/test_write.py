import base64
import json
import os
import re
import shutil
import zlib
from datetime import date, datetime

import polars as pl
import pytest

from assets.core.workspace import open_workspace
from assets.insurers.tables import PD_IMPLIED_RATINGS
from assets.ratings import demo as ratings
from assets.report.write import write_report
from assets.ruin import demo as ruin
from tests.browser import browser_tab
from tests.sql.published import publish
from warehouse.errors import CreditmillError
from warehouse.store.records import ALERTS, RUNS


def written(mill, as_of=None):
    """The page without its scripts."""
    html = write_report(open_workspace(mill.root), as_of).read_text(encoding="utf-8")
    return html[: html.index("</main>")]


def section(html, id):
    return re.search(f'<section id="{id}".*?</section>', html, re.S)[0]


def data(html):
    return [json.loads(text) for text in re.findall('<script type="application/json">(.*?)</script>', html)]


def name_data(html):
    packed = re.findall('data-packed="(.*?)"', html)
    return [json.loads(zlib.decompress(base64.b64decode(text))) for text in packed]


def paged(html):
    return [row[0] for row in json.loads(re.search('id="directory">(.*?)</script>', html)[1])["rows"]]


def names(mill):
    return sorted(path.name for path in (mill.root / "reports").iterdir())


def record_run(mill, status, message=None):
    day, time = date(2003, 9, 30), datetime(2003, 10, 1, 2)
    run = {"run_id": "a", "command": "run", "first_day": day, "last_day": day, "started_at": time}
    run |= {"status": status, "message": message, "product_version": ""}
    open_workspace(mill.root).store.publish(records={RUNS: RUNS.frame([run])})


def test_an_empty_workspace_says_what_each_family_lacks(mill):
    html = written(mill.configure("[calendar]\nend = 2020-05-06\n"))
    assert names(mill) == ["latest.html", "report-2020-05-06.html"]
    assert "Nothing has been run yet" in html
    assert "needs firm_quarters" in section(html, "health")
    assert "<figure" not in html
    assert "simulated data" not in html.lower()


def test_one_family_shows_nothing_of_the_others_but_a_line(mill):
    mill.write(**ruin.sample().feeds).run("ruin", "2003-09-30")
    with browser_tab() as tab:
        page = tab.page
        page.goto(write_report(open_workspace(mill.root)).as_uri() + "#ruin")
        page.wait_for_selector("#ruin .plot .cartesianlayer")
        assert page.locator("nav a").all_text_contents() == [
            "Today",
            "Watch list",
            "Risk of ruin",
            "Run health",
        ]
        assert "Portfolios, Insurers, Step-up bonds" in page.locator("#unused").text_content()
        assert "Step-up" not in str(page.locator("h2, h3, figcaption, th, td").all_text_contents())
        assert "SIMULATED" not in page.locator("body").inner_text()
        assert tab.errors == []


@pytest.mark.parametrize(
    ("status", "verdict"),
    [("succeeded", "good"), ("failed", "bad"), ("started", "bad")],  # 'started', with no process, was killed
)
def test_the_verdict_follows_the_last_run(mill, status, verdict):
    record_run(mill, status, "ruin_risk: <b>cause</b>")
    html = written(mill)
    assert f'class="verdict {verdict}"' in html
    assert "ruin_risk: &lt;b&gt;cause&lt;/b&gt;" in html


def test_a_warning_a_stale_result_and_a_rejected_file_each_spoil_a_good_run(mill):
    mill.write(**ruin.sample().feeds).run("ruin", "2003-09-30")
    record_run(mill, "succeeded")
    assert 'class="verdict good"' in written(mill)

    alert = {
        "asset": "bonds",
        "check_name": "size",
        "as_of": date(2003, 10, 1),
        "message": "shrank",
        "run_id": "",
    }
    open_workspace(mill.root).store.publish(records={ALERTS: ALERTS.frame([alert | {"passed": False}])})
    html = written(mill)
    assert "succeeded, with warnings" in html and "shrank" in html
    assert "Behind: Ruin risk" in written(mill, date(2003, 10, 31))

    html = written(mill.configure("[ruin]\nmin_regression_firms = 7\n"))
    assert "some results are out of date" in html and "Stale: Ruin risk" in html

    with pytest.raises(CreditmillError):
        mill.write("new.csv", insurers="firm_id,country\na,<Narnia>\n").load()
    html = written(mill)
    assert 'class="verdict bad"' in html and "Rejected: insurers/new.csv" in html
    assert "<Narnia>" in str(data(section(html, "health"))) and "<Narnia>" not in html


def test_a_past_report_is_the_one_that_was_written_then(mill):
    """Later partitions and later rating actions are in the warehouse the second time."""
    feeds, day = ruin.sample().feeds | ratings.sample().feeds, date(2002, 12, 31)
    mill.write(**feeds | {"ratings": feeds["ratings"].filter(feeds["ratings"]["date"] <= day)})
    for family in ("ruin", "ratings"):
        mill.run(family, "2002-11-30", day)
    then = written(mill)
    for family in ("ruin", "ratings"):
        mill.write(**feeds).run(family, "2003-09-30")
    latest, past = written(mill), written(mill, day)
    assert data(past) == data(then) != data(latest)
    assert name_data(past) == name_data(then) != name_data(latest)
    assert "as of 2003-09-30" in (mill.root / "reports" / "latest.html").read_text(encoding="utf-8")


def test_no_family_shows_a_later_date_in_a_past_report(demo_copy):
    html = written(demo_copy, date(2003, 9, 15))
    results = html[html.index('<div class="cards">') : html.index('<section id="health"')]
    results += str([part for part in name_data(html) if "Matures" not in str(part)])
    assert all("<figure" in section(html, id) for id in ("insurers", "step-up", "mortality", "repayment"))
    # Predictions are drawn at the end of their windows, and a quarter so far at its last day.
    results = re.sub(r'(?m)^.*"xTitle":"(End of the window|Quarter)".*', "", results)
    assert max(re.findall(r"\d{4}-\d\d-\d\d", results)) == "2003-09-15"


def test_a_capped_table_says_so_and_every_watched_name_keeps_its_page(mill):
    mill.configure("[report]\ntable_rows = 7\n")
    mill.write(**ruin.sample().feeds).run("ruin", "2003-09-30")
    html, watched = written(mill), set(mill.sql("FROM watch_list")["company_key"])
    assert f"the first 7 of {mill.sql('FROM ruin_firms').height} rows" in section(html, "ruin")
    assert watched and watched <= set(paged(html)) and len(paged(html)) == len(watched) + 7


def test_a_menu_is_cut_to_its_setting_and_to_the_points_that_a_chart_may_hold(mill, monkeypatch):
    mill.configure("[report]\ncharted_names = 2\n")
    agencies = [
        ratings.sample().feeds["ratings"].filter(agency="sp").with_columns(agency=pl.lit(a)) for a in "abc"
    ]
    mill.write(ratings=pl.concat(agencies)).run("ratings", "2003-09-30")
    assert "the menu holds 2 of 3." in section(written(mill), "ratings")
    monkeypatch.setattr("assets.report.figures._MOST_POINTS", 1)
    assert "the menu holds 1 of 3." in section(written(mill), "ratings")


def test_only_the_reports_written_last_are_kept(mill):
    workspace = open_workspace(mill.configure("[report]\nkeep = 2\n").root)
    publish(mill, PD_IMPLIED_RATINGS, "2021-03-31", {})
    for hour, day in enumerate((date(2021, 3, 31), date(2021, 4, 1), date(2020, 1, 1))):
        os.utime(path := write_report(workspace, day), (3600 * hour,) * 2)
        shutil.copy(path, path.with_name("report-for-the-board.html"))
    assert names(mill) == [
        "latest.html",
        "report-2020-01-01.html",
        "report-2021-04-01.html",
        "report-for-the-board.html",
    ]


def test_a_report_that_cannot_be_written_is_a_plain_error(mill):
    (mill.root / "reports").write_text("in the way")
    with pytest.raises(CreditmillError, match="could not write"):
        write_report(open_workspace(mill.root))
