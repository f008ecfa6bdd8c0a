from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.linalg import expm

from assets.core import demo_world as world
from assets.ratings.demo import sample
from assets.ratings.estimates import notch_matrices
from assets.ratings.settings import RatingsSettings
from models.migration.simulate import ladder_generator
from tests.models.migration import worked_case
from tests.support import Mill

RATINGS = sample().feeds["ratings"]
DAY = date(2003, 9, 30)
TABLES = ("rating_migration", "rating_migration_pooled")


def assert_same_results(one, other):
    for table in TABLES:
        query = f"SELECT * FROM {table} ORDER BY ALL"
        assert one.sql(query).height
        assert_frame_equal(one.sql(query), other.sql(query), check_exact=True)


def test_the_worked_case_through_the_feed(tmp_path):
    rows = "".join(f"{issuer},sp,{day},{rating}\n" for issuer, day, rating in worked_case.ACTIONS)
    mill = Mill(tmp_path).write(ratings="issuer_id,agency,date,rating\n" + rows)
    mill.run("ratings", worked_case.AS_OF)
    expected = 100 * np.vstack([worked_case.COHORT_MATRIX, expm(worked_case.GENERATOR)[:2]])
    for view in ("transition_by_letter", "transition_by_notch"):
        found = mill.sql(f"SELECT A, B, D FROM {view} WHERE status = 'ok' ORDER BY method, from_rating")
        assert found.to_numpy() == pytest.approx(expected)
    unseen = mill.sql("SELECT * FROM rating_migration WHERE from_rating NOT IN ('A', 'B')")
    assert unseen["probability"].is_null().all()
    assert unseen["status"].str.starts_with("too little history").all()
    side_by_side = mill.sql(
        "SELECT cohort_pd, duration_pd FROM transition_default_rates WHERE from_rating = 'B'"
    )
    assert side_by_side.to_numpy() == pytest.approx(np.tile(expected[[1, 3], 2] / 100, (2, 1)))


def test_moves_within_a_letter_or_within_notch_17_are_no_moves(tmp_path):
    actions = zip(range(2000, 2005), ["B1", "B3", "Caa1", "Ca", "D"], strict=True)
    rows = "".join(f"X,moodys,{year}-01-01,{rating}\n" for year, rating in actions)
    mill = Mill(tmp_path).write(ratings="issuer_id,agency,date,rating\n" + rows)
    mill.run("ratings", "2004-12-31")
    moves = mill.sql(
        "SELECT from_rating || '>' || to_rating AS move FROM rating_migration "
        "WHERE method = 'duration' AND transitions > 0 ORDER BY scale, from_rank"
    )
    assert moves["move"].to_list() == ["B>CCC", "CCC>D", "B+>B-", "B->CCC", "CCC>D"]


def test_a_short_history_is_a_status_and_none_is_an_empty_table(tmp_path):
    mill = Mill(tmp_path).write(
        ratings="issuer_id,agency,date,rating\nX,sp,2005-11-15,A-\nY,fitch,2005-11-01,NR\n"
    )
    outcome = mill.run("ratings", "2005-10-31", "2005-11-30")["rating_migration"]
    assert "sp: under one year of ratings, so no matrix is estimated" in outcome.notes
    for table in TABLES:
        found = mill.sql(f"SELECT DISTINCT as_of, probability, status FROM {table}").rows()
        assert found == [(date(2005, 11, 30), None, "too little history: under one year of ratings")]


def test_later_rows_and_row_order_change_nothing(tmp_path):
    day = date(1996, 2, 29)
    later_agency = RATINGS.filter(pl.col("date") > day, agency="sp").with_columns(agency=pl.lit("fitch"))
    whole = Mill(tmp_path / "whole").write(ratings=pl.concat([RATINGS, later_agency]))
    cut = Mill(tmp_path / "cut").write(ratings=RATINGS.filter(pl.col("date") <= day).reverse())
    for mill in (whole, cut):
        mill.run("ratings", day)
    assert_same_results(whole, cut)


def test_a_range_equals_its_dates_one_by_one(tmp_path):
    days = ["1989-12-31", "1990-06-30", "1995-02-28", DAY]
    together, apart = (Mill(tmp_path / name).write(ratings=RATINGS) for name in ("together", "apart"))
    together.run("ratings", *days)
    for day in days:
        apart.run("ratings", day)
    assert_same_results(together, apart)


def test_pricing_gets_the_published_matrix_under_the_same_settings(tmp_path):
    mill = Mill(tmp_path, "[ratings]\nwindow_years = 5\n").write(ratings=RATINGS)
    mill.run("ratings", DAY)
    matrix = notch_matrices(RATINGS, DAY, RatingsSettings(window_years=5))["sp"]
    assert (matrix.status, matrix.note) == ("ok", None)
    assert matrix.probabilities[-1].tolist() == [0] * 17 + [1]
    for rows in (
        "rating_migration_pooled WHERE true",
        "rating_migration WHERE method = 'duration' AND scale = 'notch'",
    ):
        published = mill.sql(f"SELECT probability FROM {rows} AND agency = 'sp' ORDER BY from_rank, to_rank")
        assert published.to_numpy().reshape(17, 18) == pytest.approx(matrix.probabilities[:-1])


def test_an_unseen_notch_is_pooled_and_named():
    matrix = notch_matrices(RATINGS.filter(pl.col("rating") != "BB+"), DAY, RatingsSettings())["sp"]
    assert matrix.note == "BB+: pooled with neighbouring notches for want of history"
    assert matrix.probabilities[10, 10] == pytest.approx(expm(ladder_generator())[10, 10], abs=0.1)


@pytest.mark.parametrize(
    ("kept", "reason"),
    [
        (pl.col("rating") != "D", "no default is recorded"),
        (~pl.col("rating").str.contains("[+-]"), "of the 17 notches are sparse"),
        (pl.col("date") > date(2003, 1, 1), "under one year"),
    ],
)
def test_pricing_is_told_why_there_is_no_matrix(kept, reason):
    matrix = notch_matrices(RATINGS.filter(kept), DAY, RatingsSettings())["sp"]
    assert matrix.probabilities is None
    assert reason in matrix.status


def test_the_demo_rates_each_shared_name_once_by_both_agencies():
    shared = RATINGS.filter(pl.col("issuer_id").is_in([name.id for name in world.SHARED_NAMES]))
    assert shared.height == 2 * len(world.SHARED_NAMES)
    assert dict(shared.filter(agency="sp")["issuer_id", "rating"].rows()) == {
        name.id: name.rating for name in world.SHARED_NAMES
    }
    assert RATINGS["date"].max() <= world.AS_OF
    assert {"D", "NR", "WR"} <= set(RATINGS["rating"])
