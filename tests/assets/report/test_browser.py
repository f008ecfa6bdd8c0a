"""The demo's report in headless Chromium, with names that look like code."""

import shutil
from datetime import datetime, timedelta

import pytest

from assets.report.write import write_report
from tests.browser import browser_tab
from tests.support import Mill

SCRIPT = "<script>alert(1)</script>"
MARKUP = "<a href='x'>%{y}</a>&lt;<!--"  # what plotly.js would read as a link, a template and an entity


@pytest.fixture(scope="module")
def renamed(demo, tmp_path_factory):
    """The demo, with its two largest PD movers renamed."""
    mill = Mill(shutil.copytree(demo.root, tmp_path_factory.mktemp("report") / "demo"))
    movers = mill.sql("SELECT name FROM movers WHERE family = 'pd' AND mover_rank <= 2")["name"]
    for path in (mill.root / "inbox" / "insurers").glob("*.csv"):
        text = path.read_text(encoding="utf-8")
        path.write_text(text.replace(movers[0], SCRIPT).replace(movers[1], MARKUP), encoding="utf-8")
    write_report(mill.load())
    return mill


@pytest.fixture(scope="module")
def opened(renamed):
    with browser_tab() as tab:
        tab.page.goto((renamed.root / "reports" / "latest.html").as_uri())
        yield tab


@pytest.fixture
def page(opened):
    """The page with all its charts drawn. No test may leave an error, an alert or an outside request."""
    drawn(opened.page)
    yield opened.page
    drawn(opened.page)
    assert (opened.errors, opened.dialogs, opened.outside) == ([], [], [])


def drawn(page):
    page.wait_for_selector("body[aria-busy=false]", timeout=120_000)


def column(listing, name):
    names = listing.locator("th").all_text_contents()
    return listing.locator(f"td:nth-child({names.index(name) + 1})").all_text_contents()


def test_the_page_opens_with_health_problems_and_movers(page):
    assert page.locator("h2").all_text_contents()[:3] == ["Run health", "Data problems", "Largest movers"]
    assert page.locator(".verdict").inner_text().startswith("The last run succeeded")
    assert "SIMULATED DATA" in page.locator("header").inner_text()


def test_every_chart_is_drawn_with_its_unit_and_the_simulated_label(page):
    figures = page.locator("figure").evaluate_all(
        """(figures) => figures.map((figure) => ({
            title: figure.querySelector("figcaption").textContent,
            says: figure.querySelector(".missing:not([hidden])")?.textContent,
            plots: [...figure.querySelectorAll(".plot")].map((plot) => ({
                marks: [...plot.querySelectorAll(".cartesianlayer :is(.js-line, .point path)")]
                    .filter((mark) => mark.getTotalLength() > 0).length,
                axes: [...plot.querySelectorAll(".xtitle, .ytitle")].map((title) => title.textContent).join(),
                label: plot.querySelector(".gtitle").textContent,
            })),
        }))"""
    )
    assert len(figures) >= 25
    assert {figure["says"] for figure in figures if not figure["plots"]} <= {"Nothing has moved."}
    for figure in figures:
        for plot in figure["plots"]:
            assert plot["marks"] and "(" in plot["axes"] and "SIMULATED DATA" in plot["label"], figure


def test_names_that_look_like_code_show_as_text(page):
    chart = page.locator("#movers .plot").first
    assert chart.locator(".ytick").all_text_contents()[:2] == [f"1. {SCRIPT}", f"2. {MARKUP}"]
    for name in (SCRIPT, MARKUP):
        assert name in column(page.locator("#movers .listing"), "Name")
        assert any(name in option for option in page.locator("#panel-pd option").all_text_contents())
    chart.scroll_into_view_if_needed()
    chart.evaluate("(plot) => Plotly.Fx.hover(plot, { xval: plot.data[0].x[0] / 2, yval: 0 })")
    assert SCRIPT in chart.locator(".hoverlayer").text_content()
    assert page.locator(".plot a").count() == 0


def test_search_finds_rows_beyond_those_shown(page, renamed):
    listing = page.locator("#insurers .listing")
    safest = renamed.sql("SELECT firm_id FROM latest_pd")["firm_id"][-1]
    assert safest not in column(listing, "Id")
    for words, name, found in (
        (safest.lower(), "Id", [safest]),
        (SCRIPT, "Name", [SCRIPT]),
        ("zzz", "Id", []),
    ):
        listing.get_by_role("searchbox").fill(words)
        assert column(listing, name) == found
    listing.get_by_role("searchbox").fill("")
    assert len(column(listing, "Id")) == 10


def test_a_column_sorts_by_number_over_all_rows(page, renamed):
    listing = page.locator("#insurers .listing")
    for order in ("DESC", "ASC"):
        listing.get_by_role("button", name="5 years").click()
        top = renamed.sql(f"FROM latest_pd ORDER BY five_year_pd {order} LIMIT 10")
        assert column(listing, "Id") == top["firm_id"].to_list()
        assert column(listing, "5 years (%)") == [f"{100 * pd:.3f}" for pd in top["five_year_pd"]]


def test_a_name_leads_to_its_charts_whose_sql_gives_what_is_drawn(page, renamed):
    page.locator("#movers .listing").get_by_role("button", name=SCRIPT).click()
    drawn(page)
    assert SCRIPT in page.locator("#panel-pd option:checked").text_content()
    figure = page.locator("#panel-pd figure").first
    rows = renamed.sql(figure.locator(".sql pre").text_content())
    assert rows["choice"].unique().to_list() == [page.locator("#panel-pd select").input_value()]
    assert figure.locator(".plot").evaluate("(plot) => plot.data[0].y") == pytest.approx(rows["PD"].to_list())


def test_the_sql_shown_runs_as_it_stands(page, renamed):
    queries = page.locator(":is(figure:has(.plot), .listing) > .sql pre").all_text_contents()
    assert len(queries) > 30
    assert [query for query in queries if renamed.sql(query).is_empty()] == []


def test_the_security_policy_stops_a_script_that_is_not_the_reports_own(page, opened):
    page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }))"
    )
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in opened.errors.pop()


def test_nothing_overflows_a_phone_or_a_printed_page(page):
    overflowing = """() => [document.documentElement, ...document.querySelectorAll(arguments)]
        .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent.slice(0, 60))"""
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_selector("body[aria-busy=true]")
    drawn(page)
    assert page.evaluate(overflowing.replace("arguments", "'.plot'")) == []
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 within its margins
    assert page.evaluate(overflowing.replace("arguments", "'.plot, .scroll'")) == []
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1366, "height": 850})
    page.evaluate("dispatchEvent(new Event('afterprint'))")


def test_an_old_report_says_so(page):
    assert not page.locator("#age").is_visible()
    page.clock.set_fixed_time(datetime.now() + timedelta(days=3, hours=1))
    page.reload()
    assert "3 days old" in page.locator("#age").inner_text()
