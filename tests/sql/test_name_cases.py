"""The views that people read first never hide a default, nor show a figure that is none."""

import shutil
from datetime import date

import pytest

from assets.core import registry
from assets.core.alerts import AlertContext
from assets.insurers.tables import PD_IMPLIED_RATINGS
from assets.repayment.tables import MARKET_REPAYMENT_PROBABILITIES, REPAYMENT_PROBABILITIES
from assets.step_up.tables import STEP_UP_DEFAULT_CURVES, STEP_UP_VALUES
from tests.sql.published import publish
from tests.support import REPOSITORY, Mill

WATCHED = "SELECT id, reason FROM watch_list"


@pytest.fixture
def case(tmp_path):
    return lambda name: Mill(shutil.copytree(REPOSITORY / "tests/cases/names" / name, tmp_path / name))


def run(mill, families, *days):
    for family in families.split():
        mill.run(family, *days)
    return mill


def pds(mill, day, **firms):
    rows = ({"firm_id": id, "one_year_pd": pd, "status": status} for id, (pd, status) in firms.items())
    publish(mill, PD_IMPLIED_RATINGS, day, *rows)


def test_defaults_head_the_watch_list_and_have_no_pd(case):
    mill = run(case("defaulted"), "repayment", "2024-11-30")
    assert mill.sql(WATCHED).rows() == [
        ("ANGEL", "defaulted"),
        ("GONE", "distressed price"),
        ("JUNK", "low rating"),
    ]
    run(mill, "repayment mortality ratings", "2024-12-31")
    assert mill.sql(WATCHED).rows() == [
        ("GONE", "defaulted"),
        ("ANGEL", "defaulted"),
        ("JUNK", "low rating"),
        ("QUIT", "withdrawn after a downgrade"),
    ]
    failed = mill.sql(
        "SELECT DISTINCT id, one_year_pd, status FROM default_probabilities WHERE id IN ('ANGEL', 'GONE')"
    )
    assert sorted(failed.rows()) == [("ANGEL", None, "defaulted"), ("GONE", None, "defaulted")]


def test_an_agency_without_defaults_is_not_averaged_in(case):
    mill = run(case("no-default-grade"), "ratings", "2024-12-31")
    found = mill.sql(
        "SELECT one_year_pd, figures, figures_left_out FROM default_probabilities WHERE id = 'I15'"
    )
    assert found.rows() == [(pytest.approx(0.283, abs=5e-4), 1, 1)]
    # Moody's still has I0 at C, but S&P has it in default.
    assert mill.sql("SELECT DISTINCT status FROM latest_ratings WHERE issuer_id = 'I0'").item() == "defaulted"


def test_a_short_history_gives_no_pd_and_says_why(case):
    mill = run(case("bond-investor"), "ratings", "2024-12-31")
    found = mill.sql("SELECT one_year_pd, status FROM default_probabilities WHERE model = 'rating_migration'")
    assert found.rows() == [(None, "none_observed")] * 15


def test_two_companies_with_one_id_stay_apart(case):
    mill = run(case("same-id"), "pd", "2024-11-30", "2024-12-31")
    watched = mill.sql("SELECT name, reason FROM watch_list WHERE reason <> 'high PD'")
    assert watched.rows() == [
        ("Insurer 29", "defaulted"),
        ("Alder Airways", "downgraded"),
        ("Alder Airways", "low rating"),
    ]
    assert mill.sql("SELECT name FROM default_probabilities WHERE id = '1001'").rows() == [("Insurer 1",)]
    workspace = mill.load()
    context = AlertContext(*[workspace.store.snapshot()] * 2, workspace.settings, [date(2024, 12, 31)])
    assert any(
        "Insurer 1 in insurers and Alder" in (alert.find(context) or "")
        for alert in registry.alerts("ratings")
    )


def test_distant_months_are_not_compared(case):
    mill = run(case("distant-months"), "pd", "2021-04-30", "2024-12-31")
    assert mill.sql(
        "SELECT previous_as_of FROM latest_dates WHERE table_name = 'pd_implied_ratings'"
    ).item() == date(2021, 4, 30)
    assert mill.sql("FROM movers").is_empty()
    assert mill.sql(f"{WATCHED} WHERE reason = 'PD doubled'").is_empty()


def test_only_sound_figures_of_adjacent_months_move(mill):
    pds(mill, "2020-06-30", up=(0.001, "ok"))
    pds(
        mill,
        "2021-02-28",
        up=(0.004, "ok"),
        zero=(0, "ok"),
        thin=(0.01, "few_defaults"),
        tiny=(1e-5, "ok"),
        slight=(0.015, "ok"),
    )
    assert mill.sql("FROM movers").is_empty()
    pds(
        mill,
        "2021-03-31",
        up=(0.008, "ok"),
        zero=(0.01, "ok"),
        thin=(0.5, "few_defaults"),
        tiny=(9e-5, "ok"),
        slight=(0.01514, "ok"),
    )
    assert mill.sql("SELECT id, is_recalibrated FROM movers").rows() == [("up", True)]
    listed = "SELECT id, reason, value, status FROM watch_list"
    assert mill.sql(listed).rows() == [
        ("thin", "high PD", None, "few_defaults"),
        ("up", "PD doubled", 0.008, "ok"),
    ]
    mill.append_settings("[overview]\nhigh_pd = 0.015\ndoubled_pd = 0.01")
    assert mill.sql(WATCHED).rows() == [("slight", "high PD"), ("thin", "high PD")]
    publish(mill, STEP_UP_VALUES, "2021-12-31", {})
    assert mill.sql("SELECT DISTINCT one_year_pd, status FROM default_probabilities").rows() == [
        (None, "stale")
    ]
    assert mill.sql("FROM movers").is_empty()


def test_side_by_side_joins_linked_ids_and_keeps_to_one_month(mill):
    mill.write(
        insurers="firm_id,country\n1,US\n",
        bonds="bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\n"
        "b,OAK US,USD,2010-01-01,2030-01-01,5\n",
        names="company_id,feed_id,name\nOAK,1,Oak Life\nOAK,OAK US,\n",
    ).load()
    bond = {"bond_id": "b", "issuer_id": "OAK US", "annual_default_probability": 0.03}
    pds(mill, "2021-03-31", **{"1": (0.01, "ok")})
    for table in (REPAYMENT_PROBABILITIES, MARKET_REPAYMENT_PROBABILITIES):
        publish(mill, table, "2021-03-31", bond)
    query = "SELECT id, name, families, highest_real_world_pd, highest_market_implied_pd"
    query += ", repayment_at_issue_market_implied_pd"
    assert mill.sql(f"{query} FROM default_probabilities_side_by_side").rows() == [
        ("OAK", "Oak Life", 2, 0.01, 0.03, None)
    ]
    publish(mill, STEP_UP_VALUES, "2021-05-15", {})
    publish(mill, STEP_UP_DEFAULT_CURVES, "2021-05-15", {"issuer_id": "OAK US", "cumulative_pd": 0.2})
    assert mill.sql("FROM default_probabilities_side_by_side").is_empty()


def test_the_ratings_reasons(mill):
    ratings = """issuer_id,agency,date,rating,outlook,is_type_switch
        cured,sp,2019-01-01,B,,
        cured,sp,2020-10-01,SD,,
        cured,sp,2020-10-02,CCC,,
        long_gone,sp,2018-01-01,D,,
        long_gone,sp,2018-06-01,NR,,
        still,sp,2018-01-01,D,,
        gone,sp,2020-12-01,D,,
        gone,sp,2020-12-02,NR,,
        repaid,sp,2018-01-01,A,,
        repaid,sp,2019-01-01,BBB,,
        repaid,sp,2021-01-01,NR,,
        weak,sp,2018-01-01,CCC,,
        weak,sp,2021-01-01,NR,,
        switched,sp,2018-01-01,BB,,
        switched,sp,2021-03-10,B,,true
        lapsed,sp,2019-09-30,A,watch_negative,
    """
    mill.write(ratings=ratings.replace(" ", "")).run("ratings", "2021-03-31")
    assert mill.sql("SELECT id, reason, status FROM watch_list").rows() == [
        ("gone", "defaulted", "in_default"),
        ("cured", "defaulted", "recovered"),
        ("cured", "low rating", "ok"),
        ("weak", "withdrawn at a low rating", "ok"),
        ("still", "in default", "ok"),
    ]
    assert mill.sql("FROM movers").is_empty()
