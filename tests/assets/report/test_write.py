import json
import os
import re
import shutil
from datetime import date, datetime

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
    return re.search(f'<section id="{id}">.*?</section>', html, re.S)[0]


def data(html):
    return [json.loads(text) for text in re.findall('<script type="application/json">(.*?)</script>', html)]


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
    assert "Needed: firm_quarters" in section(html, "ruin")
    assert "<figure" not in html
    assert "simulated data" not in html.lower()


def test_one_month_of_one_family_is_drawn_and_called_short(mill):
    mill.write(**ruin.sample().feeds, **ratings.sample().feeds).run("ruin", "2003-09-30")
    with browser_tab() as tab:
        tab.page.goto(write_report(open_workspace(mill.root)).as_uri())
        tab.page.wait_for_selector("body[aria-busy=false]")
        assert "Short history" in tab.page.locator("#movers figure").inner_text()
        assert "No run has covered this date" in tab.page.locator("#ratings").inner_text()
        assert "Needed: insurers" in tab.page.locator("#insurers").inner_text()
        assert tab.page.locator("#ruin .plot .cartesianlayer").count() == 3
        assert "SIMULATED" not in tab.page.locator("body").inner_text()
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
    assert "Behind: ruin_risk" in written(mill, date(2003, 10, 31))

    html = written(mill.configure("[ruin]\nmin_regression_firms = 7\n"))
    assert "some results are out of date" in html and "Stale: ruin_risk" in html

    with pytest.raises(CreditmillError):
        mill.write("new.csv", insurers="firm_id,country\na,<Narnia>\n").load()
    html = written(mill)
    assert 'class="verdict bad"' in html and "Rejected: insurers/new.csv" in html
    assert "<Narnia>" in str(data(section(html, "problems"))) and "<Narnia>" not in html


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
    assert "as of 2003-09-30" in (mill.root / "reports" / "latest.html").read_text(encoding="utf-8")


def test_no_family_shows_a_later_date_in_a_past_report(demo_copy):
    html = written(demo_copy, date(2003, 9, 15))
    results = html[html.index('<section id="movers">') :]
    assert all("<figure" in section(html, id) for id in ("insurers", "step-up", "mortality", "repayment"))
    # Predictions are drawn at the end of their windows, and a quarter so far at its last day.
    results = re.sub(r'(?m)^.*"xTitle":"(End of the window|Quarter)".*', "", results)
    assert max(re.findall(r"\d{4}-\d\d-\d\d", results)) == "2003-09-15"


def test_capped_tables_and_menus_say_so(mill):
    mill.configure("[report]\ntable_rows = 7\ncharted_names = 3\n")
    mill.write(**ruin.sample().feeds).run("ruin", "2003-09-30")
    firms = mill.sql("FROM ruin_firms").height
    html = section(written(mill), "ruin")
    assert f"the first 7 of {firms} rows" in html and f"the menu holds 3 of {firms}." in html
    ranking, survival, *_ = data(html)
    assert len(ranking["links"]) == 7
    assert {f"ruin/{curve['choice']}" for curve in survival["curves"]} == set(ranking["links"][:3])


def test_a_menu_is_cut_to_the_points_that_a_chart_may_hold(mill, monkeypatch):
    mill.write(**ruin.sample().feeds).run("ruin", "2003-09-30")
    each = mill.sql("FROM ruin_survival").height // mill.sql("FROM ruin_firms").height
    monkeypatch.setattr("assets.report.figures._MOST_POINTS", 5 * each + 1)
    assert "the menu holds 5 of" in section(written(mill), "ruin")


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
