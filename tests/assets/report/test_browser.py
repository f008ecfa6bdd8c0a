"""The demo's report in headless Chromium, with names that look like code."""

import re
import shutil
from datetime import datetime, timedelta
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from assets.core.workspace import open_workspace
from assets.report.write import write_report
from tests.browser import browser_tab
from tests.support import Mill

FULL_NAME = "name=SIM-BIRCH"  # every family covers it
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
    """The first page. No test may leave an error, an alert or an outside request."""
    yield visit(opened.page, "today")
    drawn(opened.page)
    assert (opened.errors, opened.dialogs, opened.outside) == ([], [], [])


def drawn(page):
    page.wait_for_selector("body[aria-busy=false]", timeout=120_000)


def visit(page, address):
    page.evaluate("(hash) => { history.replaceState(null, '', hash); return showPage(); }", f"#{address}")
    drawn(page)
    return page


def addresses(page):
    return [*page.locator("nav a").evaluate_all("(links) => links.map((a) => a.hash.slice(1))"), FULL_NAME]


def card(page, title):
    return page.locator("section:visible .card", has=page.locator("h3, figcaption", has_text=title)).first


def column(listing, name):
    names = listing.locator("th").all_text_contents()
    return listing.locator(f"td:nth-child({names.index(name) + 1})").all_text_contents()


def shows_name(page, name):
    expect(page.locator("section:visible h2")).to_have_text(name)
    drawn(page)


def test_the_first_page_answers_for_the_book_in_a_screen_and_a_half(page, renamed):
    assert page.locator(".verdict").inner_text().startswith("The last run succeeded")
    assert "SIMULATED DATA" in page.locator("header").inner_text()
    assert page.evaluate("document.documentElement.scrollHeight") <= 1.5 * 768
    books = renamed.sql("FROM portfolio_summary ORDER BY amount DESC")
    shown = column(card(page, "Expected loss and the tail"), "Expected shortfall")
    assert shown == [f"{value:,.0f}" for value in books["expected_shortfall"]]
    for title, figure, rows in (
        ("Why lifetime", "lifetime_expected_loss", "expected_losses WHERE true"),
        (
            "Why expected",
            "expected_shortfall",
            "portfolio_losses WHERE correlation = 0.24 AND confidence = 0.995",
        ),
    ):
        change = f"sum({figure} * if(as_of = '2003-09-30', 1, -1))"
        moved = renamed.sql(f"SELECT portfolio, {change} FROM {rows} AND as_of >= '2003-08-31' GROUP BY 1")
        changes = [float(text.replace(",", "")) for text in column(card(page, title), "Change")]
        assert changes == pytest.approx([dict(moved.rows())[book] for book in books["portfolio"]], abs=0.5)
    largest = "SELECT DISTINCT name, exposure FROM watch_list WHERE reason <> 'defaulted' ORDER BY 2 DESC"
    assert column(card(page, "Names to look at"), "Name")[:2] == renamed.sql(largest)["name"][:2].to_list()
    assert column(card(page, "back-test"), "Result")[-1] == "not back-tested"


_FIGURES = """(figures) => figures.map((figure) => ({
    title: figure.querySelector("figcaption").textContent,
    says: figure.querySelector(".missing:not([hidden])")?.textContent,
    plots: [...figure.querySelectorAll(".plot")].map((plot) => ({
        marks: [...plot.querySelectorAll(".cartesianlayer :is(.js-line, .point path)")]
            .filter((mark) => mark.getTotalLength() > 0).length,
        axes: [...plot.querySelectorAll(".xtitle, .ytitle")].map((title) => title.textContent).join(),
        label: plot.querySelector(".gtitle").textContent,
    })),
}))"""
_LABELS = "section:visible :is(th, td, option, .plot text)"


def test_every_page_is_drawn_in_plain_words_and_its_sql_runs_as_it_stands(page, renamed):
    figures, queries = [], []
    for address in addresses(page):
        assert visit(page, address).locator("section:visible").count() == 1
        figures += page.locator("section:visible figure").evaluate_all(_FIGURES)
        queries += page.locator(
            "section:visible :is(figure:has(.plot), .listing) > .sql pre"
        ).all_text_contents()
        coded = [text for text in page.locator(_LABELS).all_text_contents() if re.search(r"_|\de-\d", text)]
        assert address == "health" or coded == []
    assert len(figures) >= 25 and len(queries) > 50
    assert {figure["says"] for figure in figures if not figure["plots"]} <= {"Nothing has moved."}
    for figure in figures:
        for plot in figure["plots"]:
            assert plot["marks"] and "SIMULATED DATA" in plot["label"], figure
            assert "(" in plot["axes"], figure
    with open_workspace(renamed.root).store.connect() as connection:
        assert [query for query in queries if not connection.sql(query).limit(1).fetchall()] == []


def test_names_that_look_like_code_show_as_text(page):
    chart = visit(page, "movers").locator("#movers .plot").first
    assert chart.locator(".ytick").all_text_contents()[:2] == [f"1. {SCRIPT}", f"2. {MARKUP}"]
    chart.evaluate("(plot) => Plotly.Fx.hover(plot, { xval: plot.data[0].x[0] / 2, yval: 0 })")
    assert SCRIPT in chart.locator(".hoverlayer").text_content()
    assert page.locator(".plot a").count() == 0
    for name in (SCRIPT, MARKUP):
        visit(page, "movers").locator("#movers .listing").get_by_role("link", name=name).click()
        shows_name(page, name)
        page.locator("#find").fill(name)
        assert page.locator("#found a").first.text_content().startswith(name)
        page.locator("#find").press("Escape")
    visit(page, urlencode({"name": SCRIPT}))
    assert page.locator("#name h2").text_content() == SCRIPT and page.locator("#no-page").is_visible()


def test_the_search_box_leads_to_an_address_that_can_be_sent(page, renamed):
    page.locator("#find").fill("no such name")
    assert page.locator("#found").inner_text() == "No name matches."
    page.locator("#find").fill("LIFE bírch")
    page.locator("#find").press("Enter")
    shows_name(page, "Birch Life (simulated)")
    assert page.url.endswith(f"#{FULL_NAME}")
    page.go_back()
    expect(page.locator("#today")).to_be_visible()
    page.go_forward()
    page.reload()
    shows_name(page, "Birch Life (simulated)")

    held = renamed.sql("FROM portfolio_by_counterparty WHERE company_key = 'SIM-BIRCH' ORDER BY portfolio")
    assert column(card(page, "Exposure"), "Amount") == [f"{amount:,.0f}" for amount in held["amount"]]
    history = renamed.sql("FROM pd_history WHERE firm_id = 'SIM-BIRCH' ORDER BY month").tail(60)
    drawn_pds = card(page, "PD history").locator(".plot").evaluate("(plot) => plot.data[0].y")
    assert drawn_pds == pytest.approx((100 * history["cumulative_pd"]).to_list(), rel=5e-4)
    assert all(
        card(page, title).count() for title in ("drivers", "Ratings", "Bonds and spreads", "Risk of ruin")
    )
    cautions = set(page.locator("#name .caution").all_text_contents())
    assert cautions and cautions == {
        text.split(":")[0] for text in page.locator("#name li").all_text_contents()
    }


def test_every_name_held_or_watched_has_a_page(page, renamed):
    keys = renamed.sql("SELECT company_key FROM watch_list UNION SELECT company_key FROM expected_losses")
    assert page.evaluate("(keys) => keys.filter((key) => !hasPage(key))", keys.to_series().to_list()) == []


def test_a_names_page_prints_on_two_sheets(page):
    """That of the demo's name with the most parts."""
    assert len(re.findall(rb"/Type /Page\b", visit(page, "name=SIM-CEDAR").pdf(format="A4"))) <= 2


def test_search_finds_rows_beyond_those_shown(page, renamed):
    listing = visit(page, "insurers").locator("#insurers .listing")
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
    listing = visit(page, "insurers").locator("#insurers .listing")
    for order in ("DESC", "ASC"):
        listing.get_by_role("button", name="5 years").click()
        top = renamed.sql(f"FROM latest_pd ORDER BY five_year_pd {order} LIMIT 10")
        assert column(listing, "Id") == top["firm_id"].to_list()
        shown = [f"{100 * pd:.2f}".replace("0.00", "<0.01") for pd in top["five_year_pd"]]
        assert column(listing, "5 years (%)") == shown


def test_a_bond_leads_to_its_charts_whose_sql_gives_what_is_drawn(page, renamed):
    bond = visit(page, "step-up").locator("#step-up .listing .link").nth(1)
    bond.click()
    drawn(page)
    figure = page.locator("#panel-step-up figure").first
    rows = renamed.sql(figure.locator(".sql pre").text_content())
    assert rows["choice"].unique().to_list() == [bond.text_content()]
    values = figure.locator(".plot").evaluate(
        "(plot) => plot.data.find((trace) => trace.showlegend !== false).y"
    )
    assert values == pytest.approx(rows["Theoretical"].to_list())


def test_the_security_policy_stops_a_script_that_is_not_the_reports_own(page, opened):
    page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }))"
    )
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in opened.errors.pop()


def test_nothing_overflows_a_phone_or_a_printed_page(page):
    overflowing = """(boxes) => [document.documentElement, ...document.querySelectorAll(boxes)]
        .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent.slice(0, 60))"""
    for address in addresses(page):
        page.set_viewport_size({"width": 375, "height": 700})
        assert visit(page, address).evaluate(overflowing, ".plot") == [], address
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 703, "height": 1000})  # A4 within its margins
        assert page.evaluate(overflowing, ".plot, .scroll") == [], address
        page.emulate_media(media="null")
        page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.set_viewport_size({"width": 1366, "height": 850})


def test_an_old_report_says_so(page):
    assert not page.locator("#age").is_visible()
    page.clock.set_fixed_time(datetime.now() + timedelta(days=3, hours=1))
    page.reload()
    assert "3 days old" in page.locator("#age").inner_text()
