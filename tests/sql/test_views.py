"""The cross-family views, on figures chosen by hand."""

import re
from datetime import date

import polars as pl
import pytest

from assets.insurers.tables import PD_IMPLIED_RATINGS
from assets.mortality.tables import MORTALITY_RATES
from assets.ratings import scales
from assets.repayment.tables import REPAYMENT_PROBABILITIES
from assets.step_up.tables import STEP_UP_VALUES
from tests.sql.published import publish
from warehouse.store.views import analyst_views


def pds(mill, day, **firms):
    publish(mill, PD_IMPLIED_RATINGS, day, *({"firm_id": id, "one_year_pd": pd} for id, pd in firms.items()))


def test_every_view_has_a_comment_and_binds_on_an_empty_warehouse(mill):
    comments = dict(mill.sql("SELECT view_name, comment FROM duckdb_views()").rows())
    for view in analyst_views():
        assert len(comments[view.name]) > 40, view.name
    assert mill.sql("FROM watch_list").is_empty()
    assert mill.sql("FROM default_probabilities_side_by_side").is_empty()


def test_no_view_calls_if_which_older_clients_would_not_find():
    assert [view.name for view in analyst_views() if re.search(r"(?i)\bif\(", view.query)] == []


def test_the_rating_scale_is_the_one_that_the_models_use(mill):
    view = mill.sql("FROM rating_scale")
    notch = scales.notch(
        pl.col("rating"), pl.when("is_am_best").then(pl.lit("am_best")).otherwise(pl.lit("sp"))
    )
    symbols = scales.NOTCHES | scales.AM_BEST_NOTCHES
    assert sorted(view["rating"]) == sorted([*symbols] * 2)
    assert view.with_columns(notch=notch, letter=scales.letter(notch)).equals(view)
    assert view.with_columns(credit_quality_step=scales.credit_quality_step(notch)).equals(view)


def test_credit_quality_steps(mill):
    steps = {
        False: ["AAA Aaa", "AA+ Aa3", "A1 A-", "BBB+ Baa3", "Ba1 BB-", "B+ B3", "CCC+ Ca C D"],
        True: ["aaa", "A++ A+", "A A-", "B++ B+", "B B-", "C++ C+", "C C- D E"],
    }
    found = {
        row[:2]: row[2]
        for row in mill.sql("SELECT is_am_best, rating, credit_quality_step FROM rating_scale").rows()
    }
    for is_am_best, ladder in steps.items():
        for step, symbols in enumerate(ladder):
            assert {found[is_am_best, symbol] for symbol in symbols.split()} == {step}
    assert found[False, "NR"] is None


@pytest.mark.parametrize(
    ("days", "previous"),
    [
        (["2021-01-28", "2021-01-31", "2021-02-28"], date(2021, 1, 31)),
        (["2021-02-26", "2021-03-01", "2021-03-29"], date(2021, 2, 26)),
        (["2020-06-30", "2021-03-31"], date(2020, 6, 30)),
        (["2021-03-01", "2021-03-29"], None),
    ],
)
def test_the_previous_date_is_the_latest_a_month_or_more_back(mill, days, previous):
    for day in days:
        publish(mill, STEP_UP_VALUES, day, {})
    publish(mill, STEP_UP_VALUES, "2021-04-03")  # a holiday
    assert mill.sql("FROM latest_dates").rows() == [
        ("step_up_values", date.fromisoformat(days[-1]), previous)
    ]


def test_movers_rank_by_size_either_way_and_need_both_months(mill):
    mill.write(insurers="firm_id,name,country\nup,Rising,US\n").load()
    pds(mill, "2021-01-31", up=0.9, down=0.9)
    pds(mill, "2021-02-28", up=0.25, down=0.75, flat=0.5, gone=0.5, blank=None)
    pds(mill, "2021-03-31", up=0.5, down=0.25, flat=0.5, new=0.5, blank=0.5)
    assert mill.sql("SELECT mover_rank, id, name, previous_value, value, change FROM movers").rows() == [
        (1, "down", None, 0.75, 0.25, -0.5),
        (2, "up", "Rising", 0.25, 0.5, 0.25),
    ]


def test_the_watch_list_keeps_to_its_limits(mill):
    pds(mill, "2021-02-28", both=0.01, high=0.02, doubled=0.0005, tiny=0.0001, calm=0.015, cured=0.5)
    pds(mill, "2021-03-31", both=0.03, high=0.02, doubled=0.001, tiny=0.0009, calm=0.0199, cured=0.01)
    bonds = {"cheap": 1.0, "dear": -1.5, "fair": 0.99}
    rows = ({"bond_id": id, "issuer_id": id, "npv": npv} for id, npv in bonds.items())
    publish(mill, STEP_UP_VALUES, "2021-03-31", *rows)
    assert mill.sql("SELECT id, reasons, reason, value FROM watch_list").rows() == [
        ("both", 2, "PD doubled", 0.03),
        ("both", 2, "high PD", 0.03),
        ("cheap", 1, "cheap step-up", 1.0),
        ("dear", 1, "dear step-up", -1.5),
        ("doubled", 1, "PD doubled", 0.001),
        ("high", 1, "high PD", 0.02),
    ]


def test_a_downgrade_is_watched_for_a_month_and_none_is_seen_early(mill):
    ratings = """issuer_id,agency,date,rating,outlook
        cut,sp,2020-01-01,A,
        cut,sp,2021-03-10,BBB+,
        cut,sp,2021-03-20,BBB+,negative
        old,sp,2020-01-01,A,
        old,sp,2021-02-01,BBB,
        later,sp,2020-01-01,A,
        later,sp,2021-04-01,B,
        raised,moodys,2020-01-01,Baa1,
        raised,moodys,2021-03-10,A3,
        watched,sp,2020-01-01,A,watch_negative
        withdrawn,sp,2020-01-01,A,watch_negative
        withdrawn,sp,2021-03-10,NR,
        back,sp,2020-01-01,NR,
        back,sp,2021-03-10,B,
    """
    mill.write(ratings=ratings.replace(" ", "")).run("ratings", "2021-03-31")
    assert mill.sql("SELECT id, reason, value FROM watch_list").rows() == [
        ("cut", "downgraded", 2),
        ("watched", "negative watch", None),
    ]
    assert mill.sql("SELECT id, change FROM movers").rows() == [("cut", 2), ("raised", -1)]


def test_only_live_bonds_give_a_name_its_probabilities(mill):
    issued = {"young": "2020-06-30", "older": "2020-03-31", "called": "2020-06-30", "defaulted": "2020-06-30"}
    bonds = pl.DataFrame({"bond_id": list(issued), "issue_date": list(issued.values())}).with_columns(
        issuer_id=pl.Series(["live", "live", "ended", "ended"]),
        currency=pl.lit("USD"),
        maturity_date=date(2030, 6, 30),
        coupon_pct=5,
        amount=100,
        original_rating=pl.lit("Ba1"),
    )
    events = """bond_id,date,event,amount
        young,2021-01-01,sinking_fund,10
        older,2021-04-01,default,
        called,2021-01-01,sinking_fund,10
        called,2021-02-01,call,90
        defaulted,2021-01-01,default,
    """
    mill.write(bonds=bonds, bond_events=events.replace(" ", "")).load()
    table = {"basis": "par", "original_rating": "BB", "exposure": 1, "defaulted": 0, "redeemed": 0}
    rates = (table | {"year": year, "marginal_rate": rate} for year, rate in ((1, 0.25), (2, 0.5), (3, 1)))
    publish(mill, MORTALITY_RATES, "2021-03-31", *rates)
    implied = bonds.select("bond_id", "issuer_id", annual_default_probability=pl.Series([0.5, 1, 1, 1]))
    publish(mill, REPAYMENT_PROBABILITIES, "2021-03-31", *implied.to_dicts())
    query = "SELECT id, model, probability_kind, one_year_pd, figures FROM default_probabilities"
    assert mill.sql(query).rows() == [
        ("live", "mortality", "real-world", 0.375, 2),
        ("live", "repayment_at_issue", "market-implied", 0.75, 2),
    ]
