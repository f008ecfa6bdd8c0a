"""Observation ends where the evidence ends."""

import shutil
from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.core.alerts import AlertContext
from assets.mortality.observed import events_observed
from assets.ratings.alerts import UNBROKEN
from assets.ratings.demo import sample
from assets.ratings.estimates import notch_matrices
from assets.ratings.observed import agency_observed
from assets.ratings.settings import RatingsSettings
from assets.step_up.rating_pairs import pairs_on, rating_pairs
from tests.bond_samples import bonds, events, flat_curves
from tests.support import REPOSITORY, Mill

STOPPED = "seems to have stopped on 2011-12-15, so observation ends on 2011-12-31"


def monthly(first, last):
    return np.arange(first, last, dtype="datetime64[M]").astype("datetime64[D]")


def test_the_years_after_a_file_ends_are_not_survival(tmp_path):
    mill = Mill(shutil.copytree(REPOSITORY / "tests/cases/ratings/history-ends", tmp_path / "case"))
    for family, step in (("ratings", "rating_migration"), ("mortality", "mortality_rates")):
        assert STOPPED in " ".join(mill.run(family, "2020-12-31")[step].notes)
    workspace = mill.load()
    snapshot = workspace.store.snapshot()
    assert STOPPED in UNBROKEN.find(
        AlertContext(snapshot, snapshot, workspace.settings, [date(2020, 12, 31)])
    )
    rate = "SELECT cohort_pd FROM transition_default_rates WHERE from_rating = 'B' AND scale = 'letter'"
    assert mill.sql(rate).item() == 0.5
    years = mill.sql("SELECT year, observed_until FROM mortality_rates WHERE exposure > 0")
    assert years.rows() == [(1, date(2011, 12, 31))]
    assert mill.sql("SELECT one_year_pd, status FROM default_probabilities WHERE id = 'alder'").rows() == [
        (None, "stale")
    ]

    outcome = mill.append_settings("[ratings]\nhistory_end = 2013-12-31").run("ratings", "2020-12-31")
    assert (mill.sql(rate).item(), outcome["rating_migration"].notes) == (0.25, {})


def test_each_agency_ends_by_itself_and_pricing_is_told():
    day, cut, settings = date(2003, 9, 30), date(1999, 12, 31), RatingsSettings()
    ratings = sample().feeds["ratings"].filter((pl.col("agency") == "sp") | (pl.col("date") <= cut))
    now, then = (notch_matrices(ratings, as_of, settings) for as_of in (day, cut))
    assert (now["sp"].observed.until, now["moodys"].observed.until) == (day, cut)
    assert np.array_equal(now["moodys"].probabilities, then["moodys"].probabilities)
    assert "seems to have stopped" in now["moodys"].note


def test_a_live_feed_is_seldom_taken_for_stopped_and_a_dead_one_soon_is():
    random, as_of, settings = np.random.default_rng(3), date(2020, 12, 31), RatingsSettings()
    for a_year in (2, 12, 250):
        feeds = [np.datetime64(as_of) - random.integers(0, 3650, 10 * a_year) for _ in range(300)]
        for later, stopped in ((as_of, 0), (date(2024, 6, 30), 1)):
            found = [agency_observed(days, later, settings).last_row is not None for days in feeds]
            assert np.mean(found) == pytest.approx(stopped, abs=0.02)


def test_a_long_gap_is_named():
    days = np.concatenate([monthly("2000-01", "2003-01"), monthly("2009-01", "2012-01")])
    (warning,) = agency_observed(days, date(2011, 12, 31), RatingsSettings()).warnings("setting")
    assert "no row between 2002-12-01 and 2009-01-01" in warning


def test_bonds_do_not_survive_or_mature_after_their_events_stop(mill):
    defaults = [(f"b{n}", str(day), "default") for n, day in enumerate(monthly("2000-06", "2002-02"))]
    mill.write(bonds=bonds(*[{}] * 30), bond_events=events(*defaults), yield_curves=flat_curves(5.0))
    for family, step in (("mortality", "mortality_rates"), ("repayment", "realised_repayment")):
        assert "observation ends on 2002-01-31" in " ".join(mill.run(family, "2012-12-31")[step].notes)
    years = "SELECT max(year) FROM mortality_rates WHERE exposure > 0"
    assert (mill.sql(years).item(), mill.sql("FROM realised_repayment").height) == (2, 20)
    mill.append_settings("[mortality]\nhistory_end = 2030-01-01").run("mortality", "2012-12-31")
    assert mill.sql(years).item() == 10


@pytest.mark.parametrize(
    ("days", "year"), [([], 2020), ([date(2001, 5, 5)], 2001), ([date(2015, 5, 5)], 2020)]
)
def test_a_few_events_end_only_after_a_long_silence_and_none_never(days, year):
    issues, happened = (
        pl.DataFrame({"issue_date": [date(2000, 1, 1)]}),
        pl.DataFrame({"date": days}, {"date": pl.Date}),
    )
    assert events_observed(issues, happened, date(2020, 12, 31), None).until.year == year


def test_an_outlook_lapses_unless_it_is_given_again():
    rows = [
        ("watch", 2000, "watch_negative"),
        ("outlook", 2000, "negative"),
        ("again", 2000, "negative"),
        ("again", 2002, "negative"),
    ]
    ratings = pl.DataFrame(
        {"issuer_id": id, "agency": "sp", "date": date(year, 1, 1), "rating": "A", "outlook": outlook}
        for id, year, outlook in rows
    )
    pairs, ids = (
        rating_pairs(ratings, ratings, RatingsSettings()),
        pl.Series("issuer_id", ["watch", "outlook", "again"]),
    )
    for day, leans in (
        (date(2001, 6, 30), [2, 1, 1]),
        (date(2001, 7, 1), [0, 1, 1]),
        (date(2003, 1, 1), [0, 0, 1]),
    ):
        found = pairs_on(pairs, ids, pl.Series("date", [day] * 3))
        assert (found["sp_lean"].to_list(), set(found["sp_rating"])) == (leans, {"A"})
