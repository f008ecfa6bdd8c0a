"""Few defaults, none, feeds that have stopped, and defaults that become known late."""

import shutil
from datetime import date

import polars as pl
import pytest
from numpy.testing import assert_allclose

from assets.insurers.history_end import history_end, history_gaps
from assets.insurers.months import last_day
from assets.insurers.panel import build_panel
from tests.assets.insurers.samples import AS_OF, FEEDS, scored, sources
from tests.support import REPOSITORY, Mill

OWN = ["liquidity", "profitability"]


def case(name, model, folder):
    mill = Mill(shutil.copytree(REPOSITORY / "tests/cases/insurers" / name, folder / name))
    mill.append_settings(f'model = "{model}"').run("pd", "2024-12-31")
    return mill


@pytest.mark.parametrize("model", ["paper", "robust"])
def test_one_default_is_said_counted_and_implies_no_rating(tmp_path, model):
    mill = case("one-default", model, tmp_path)
    shown = mill.sql(
        "SELECT status, sample_defaults, implied_rating, count(one_year_pd) FROM latest_pd GROUP BY ALL"
    )
    assert shown.rows() == [("few_defaults", 1, None, 38)]
    for table in (
        "pd_term_structure",
        "pd_fits WHERE risk = 'default'",
        "pd_coefficients WHERE risk = 'default'",
    ):
        assert mill.sql(f"SELECT DISTINCT status FROM {table}").item() == "few_defaults"
    if model == "robust":
        assert mill.sql("FROM latest_pd")["one_year_pd"].is_between(0.0003, 0.03).all()


def test_no_default_gives_null_under_paper_and_the_prior_under_robust(tmp_path):
    paper = case("no-default", "paper", tmp_path / "paper")
    assert paper.sql("SELECT DISTINCT cumulative_pd, status FROM pd_term_structure").rows() == [
        (None, "no_defaults")
    ]
    robust = case("no-default", "robust", tmp_path).sql("FROM latest_pd")
    assert robust["status"].unique().item() == "few_defaults" and robust["sample_defaults"].max() == 0
    assert 0.001 < robust["one_year_pd"].mean() < 0.0021 and robust["one_year_pd"].min() > 0.0002


def test_a_first_statement_alone_gives_the_stated_prior():
    feeds = FEEDS | {"insurer_events": FEEDS["insurer_events"].clear()}
    found = scored(
        feeds, date(2001, 2, 28), model="robust", covariates=OWN, robust={"prior_default_rate": 0.01}
    )
    assert found["pd_implied_ratings"]["one_year_pd"].median() == pytest.approx(0.01, rel=0.15)


def test_a_views_status_covers_its_longest_horizon(mill):
    mill.append_settings(f"[pd]\ncovariates = {OWN}\nmodel = 'robust'").write(**FEEDS).run("pd", AS_OF)
    current = mill.sql("SELECT DISTINCT status, one_year_status FROM latest_pd WHERE fiscal_year = 2007")
    assert current.rows() == [("extrapolated", "ok")]


@pytest.mark.parametrize("model", ["paper", "robust"])
def test_years_after_the_feeds_stop_are_not_survival(model):
    end = date(2008, 9, 30)  # the month of the last event
    then, later = (scored(FEEDS, day, model=model, covariates=OWN) for day in (end, date(2010, 9, 30)))
    assert "no statement or event after 2008-09-30" in later["notes"] and "no statement" not in then["notes"]
    assert later["pd_fits"]["observations"].equals(then["pd_fits"]["observations"])
    stated = scored(FEEDS, date(2010, 9, 30), model=model, covariates=OWN, history_end="2010-09-30")
    assert "no statement" not in stated["notes"]
    assert (stated["pd_fits"]["observations"] > then["pd_fits"]["observations"]).all()
    if model == "robust":
        assert later["pd_term_structure"]["status"].unique().item() == "stale_history"


def test_a_busy_event_feed_that_stops_alone_ends_the_history_and_a_quiet_one_does_not():
    given = sources(FEEDS)
    early = given.events.filter(pl.col("event_date") <= date(2004, 12, 31))
    end, warning = history_end(given.financials, early, given.settings, AS_OF)
    assert last_day(end).year == 2004 and "no event" in warning
    assert history_end(given.financials, early.head(2), given.settings, AS_OF)[1] is None


def test_years_missing_inside_the_history_are_warned_of():
    given, end = sources(FEEDS), AS_OF.year * 12 + AS_OF.month - 1
    busy = pl.DataFrame({"event_date": pl.date_range(date(2000, 1, 1), date(2007, 12, 31), "2w", eager=True)})
    holed = busy.filter(~pl.col("event_date").dt.year().is_in([2003, 2004]))
    statements = given.financials.filter(pl.col("fiscal_year") != 2004)
    events, filings = history_gaps(statements, holed, given.settings, end)
    assert "no row between 2002-12 and 2005-01" in events and "no statement for 2004;" in filings
    for complete in (busy, holed.gather_every(30)):
        assert not list(history_gaps(given.financials, complete, given.settings, end))


def test_backdating_liquidations_does_not_lower_the_latest_default_rate():
    """Ten of 1,000 firms are liquidated each month, nine months after their rehabilitation began."""
    ids = pl.Series("firm_id", [f"{n:04d}" for n in range(1000)])
    months = [2001 * 12 + 11 + n // 10 for n in range(480)]
    events = pl.select(
        ids[:480], event_date=pl.Series(map(last_day, months)), event_type=pl.lit("Liquidated")
    )
    feeds = {
        "insurers": pl.select(ids, country=pl.lit("US")),
        "insurer_financials": ids.to_frame().join(
            pl.DataFrame({"fiscal_year": range(2000, 2005)}), how="cross"
        ),
    }

    def rates(rows, as_of):
        given = sources(feeds | {"insurer_events": rows}, covariates=["default_rate_ma"])
        return build_panel(given, as_of).common["default_rate_ma"][0]

    backdated = events.with_columns(rehabilitation_date=pl.col("event_date").dt.offset_by("-9mo"))
    then, later = rates(backdated, date(2003, 12, 31)), rates(backdated, date(2005, 6, 30))
    assert then[-1] == pytest.approx(10 / 815, rel=0.01)  # a quarter of it, if moved defaults were counted
    assert_allclose(then, later[: len(then)])
    assert_allclose(then, rates(events, date(2003, 12, 31)))
