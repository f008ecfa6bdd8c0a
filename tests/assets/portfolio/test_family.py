"""The family in a workspace: the movement, the tail, the views and the warnings."""

from datetime import date

import polars as pl
import pytest

from assets.core import registry
from assets.core.alerts import AlertContext
from assets.core.workspace import open_workspace
from tests.assets.portfolio.books import DAY, RATINGS, SUPPLIED
from tests.support import Mill

NOVEMBER = date(2024, 11, 30)
HEAD = "portfolio,date,exposure_id,counterparty_id,amount,maturity_date,collateral,lgd,currency,fx_rate\n"
BOOKS = {
    "2024-11-30": "gone,A,100,,,1,EUR, grows,A,100,,,1,EUR, cut,C,100,,,1,EUR, secured,A,100,,,1,EUR, "
    "dollar,A,100,,,1,USD,0.9 fails,F,100,,,0.5,EUR, due,A,100,2024-12-31,,1,EUR,",
    "2024-12-31": "new,A,200,,,1,EUR, grows,A,150,,,1,EUR, cut,C,200,,,1,EUR, secured,A,100,,40,1,EUR, "
    "dollar,A,100,,,1,USD,1.1 fails,F,100,,,0.5,EUR, due,A,100,2024-12-31,,1,EUR,",
}
FEEDS = {
    "exposures": HEAD
    + "".join(f"main,{day},{row}\n" for day, rows in BOOKS.items() for row in rows.split())
    + "old,2023-12-31,1,C,99,,,1,USD,\nold,2023-12-31,2,AA,1,,,1,USD,\n",
    "supplied_pds": SUPPLIED + "A,2024-11-30,12,0.01\n",
    "ratings": RATINGS + "C,sp,2024-01-31,BB\nC,sp,2024-12-10,B\nF,sp,2024-01-31,B\nF,sp,2024-12-20,D\n",
    "names": "company_id,group\nA,Both\nC,Both\n",
}


@pytest.fixture(scope="module")
def december(tmp_path_factory):
    """November has never been asked for."""
    mill = Mill(tmp_path_factory.mktemp("portfolio")).write(**FEEDS)
    mill.run("portfolio", DAY)
    return mill


def test_the_movement_puts_each_change_down_to_its_cause(december):
    rows = december.sql("FROM expected_loss_movements WHERE portfolio = 'main' ORDER BY position")
    last_month = 100 * (1 - 0.99 ** (1 / 12))
    assert dict(rows.select("cause", "lifetime_expected_loss").rows()) == pytest.approx(
        {
            "opening": 3.9 + last_month + 2.1 + 1.2,
            "new": 2,
            "ended": -1 - last_month,
            "defaulted": 50 - 2.1,
            "amount_and_time": 0.5 + 1.2,
            "pd": 200 * (0.042 - 0.012),
            "other": -0.4 + 0.2,
            "closing": 2 + 50 + 1.5 + 8.4 + 0.6 + 1.1,
        },
        abs=1e-9,
    )
    assert rows["one_year_expected_loss"][:-1].sum() == pytest.approx(
        rows["one_year_expected_loss"][-1], abs=1e-9
    )


def test_earlier_runs_and_later_rows_change_nothing(december, mill):
    later = {
        "exposures": "main,2025-01-01,x,A,9,,,,EUR,\n",
        "supplied_pds": "A,2025-01-01,12,0.5\nC,2025-01-01,12,0.5\n",
        "ratings": "A,sp,2025-01-01,D\nAA,sp,2025-01-01,AAA\n",
    }
    mill.write(**{feed: text + later.get(feed, "") for feed, text in FEEDS.items()})
    mill.run("portfolio", NOVEMBER, DAY)
    assert december.contents("portfolio").items() < mill.contents("portfolio").items()
    assert (
        mill.sql(
            "SELECT status FROM expected_loss_movements WHERE as_of = '2024-11-30' AND portfolio = 'main'"
        )[0, 0]
        == "first_month"
    )


def test_a_group_defaults_together_and_a_default_is_in_every_outcome(december):
    tails = december.sql("FROM portfolio_losses WHERE portfolio = 'main' AND confidence = 0.995")
    figures = tails.select("expected_loss", "value_at_risk", "expected_shortfall", "defaulted_loss")
    assert figures.rows() == [pytest.approx((63.6, 770, 770, 50))] * 2
    parts = december.sql(
        "SELECT sum(contribution), any_value(expected_shortfall) FROM loss_contributions "
        "JOIN portfolio_losses USING (portfolio, correlation, confidence) "
        "GROUP BY portfolio, correlation, confidence"
    )
    assert parts[:, 0].to_list() == pytest.approx(parts[:, 1].to_list(), abs=1e-9)


def test_the_views_add_up_and_show_cautions(december):
    summary = december.sql("FROM portfolio_summary")
    assert summary["amount"].to_list() == pytest.approx([860, 100])
    assert summary["herfindahl_index"].to_list() == pytest.approx(
        [(760**2 + 100**2) / 860**2, 0.99**2 + 0.01**2]
    )
    assert summary.select("status", "caution_share").rows() == [("ok", 0), ("stale_exposures", 1)]
    for view in ("counterparty", "group", "rating", "pd_source"):
        totals = december.sql(
            f"SELECT sum(share), sum(lifetime_expected_loss), max(caution_share) FROM portfolio_by_{view} "
            "GROUP BY portfolio ORDER BY portfolio"
        )
        assert totals.rows() == [pytest.approx((1, 63.6, 0)), pytest.approx((1, 4.2, 1))], view


def test_the_watch_list_shows_exposure_and_never_adds_currencies(december):
    assert december.sql("SELECT id, reason, exposure, held_in FROM watch_list").rows() == [
        ("F", "defaulted", 100, "main 100 EUR"),
        ("C", "downgraded", None, "main 200 EUR; old 99 USD"),
    ]


def test_the_warnings_name_the_cause(december):
    workspace = open_workspace(december.root)
    snapshot = workspace.store.snapshot()
    context = AlertContext(snapshot, snapshot, workspace.settings, [DAY])
    found = {alert.name: alert.find(context) for alert in registry.alerts("expected_losses")}
    assert found["unknown_counterparties"].startswith("AA: no feed knows this id; the nearest is A.")
    assert found["old_exposures"].startswith("old was last listed on 2023-12-31, 366 days ago")
    assert found["cautions"].startswith("matured (A)")


def test_an_empty_book_says_so_and_a_closed_one_is_worth_nothing(mill):
    mill.write(exposures="date,counterparty_id,amount\n")
    assert "nothing to value" in next(iter(mill.run("portfolio", DAY)["expected_losses"].notes))
    mill.write(exposures="date,counterparty_id,amount\n2024-12-31,X,0\n").run("portfolio", DAY)
    assert mill.sql(
        "SELECT amount, lifetime_expected_loss, expected_shortfall FROM portfolio_summary"
    ).rows() == [(0, 0, 0)]


def test_forty_rated_reinsurers_and_one_file_give_an_allowance_in_one_run(mill):
    book = pl.DataFrame({"Reinsurer": [f"RE{n}" for n in range(40)], "Rating": ["A+", "A-", "B++", "B"] * 10})
    mill.write(
        exposures=book.select("Reinsurer", Date=DAY, Recoverable=1000),
        ratings=book.select(
            "Rating", issuer_id="Reinsurer", agency=pl.lit("AM Best"), date=date(2024, 6, 30)
        ),
    )
    done = mill.cli("run", "--as-of", DAY)
    assert done.returncode == 0, done.stderr
    allowance = 10 * 500 * (0.0001 + 0.0005 + 0.0024 + 0.012)
    assert mill.sql("SELECT lifetime_expected_loss, status FROM portfolio_summary").rows() == [
        (pytest.approx(allowance), "ok")
    ]
    assert "Lifetime expected loss" in (mill.root / "reports" / "latest.html").read_text("utf-8")
