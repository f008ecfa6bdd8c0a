"""The family through the warehouse, on the demo's market."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.core.settings import AllSettings
from assets.ratings import demo as ratings
from assets.ratings.estimates import notch_matrices
from assets.ratings.scales import SP_SYMBOLS
from assets.step_up import study
from assets.step_up.assets import step_up_robustness, step_up_values
from assets.step_up.demo import context_on, telecom_market
from assets.step_up.settings import StepUpSettings
from tests.support import Mill
from warehouse.errors import CreditmillError

# Before and on the issue of a step-up bond, a Sunday, and a rating action with a reference bond's issue.
DAYS = [date(2003, 9, day) for day in (12, 15, 21, 22)]


@pytest.fixture(scope="module")
def feeds():
    feeds = telecom_market(date(2003, 9, 1))
    history = pl.concat([feeds["ratings"], ratings.sample().feeds["ratings"]], how="diagonal_relaxed")
    return {**feeds, "ratings": history}


@pytest.fixture(scope="module")
def backfilled(feeds, tmp_path_factory):
    mill = Mill(tmp_path_factory.mktemp("backfilled")).write(**feeds)
    mill.run("step-up", *DAYS)
    return mill


def known_on(feeds, day):
    bonds = feeds["bonds"].filter(pl.col("issue_date") <= day)
    dated = {
        name: rows.filter(pl.col("date") <= day) for name, rows in feeds.items() if "date" in rows.columns
    }
    terms = feeds["step_up_terms"].join(bonds, on="bond_id", how="semi")
    return {**feeds, **dated, "bonds": bonds, "step_up_terms": terms}


def test_a_backfill_equals_the_nights_run_on_the_data_known_then(feeds, backfilled, mill):
    for day in DAYS:
        mill.write(**known_on(feeds, day)).run("step-up", day)
    assert mill.contents("step-up") == backfilled.contents("step-up")


def test_results_do_not_depend_on_how_the_books_are_divided(feeds, monkeypatch):
    def results():
        context = context_on(feeds, DAYS[:2], StepUpSettings())
        tables = {**step_up_values.compute(context), **step_up_robustness.compute(context)}
        return [rows.sort(table.key) for table, rows in tables.items()]

    together = results()
    monkeypatch.setattr(study, "_BOOKS_A_CHUNK", 1)
    assert all(first.equals(second) for first, second in zip(together, results(), strict=True))


def test_the_demo_fills_every_table_and_a_day_without_prices_is_empty(backfilled):
    for table in (*step_up_values.tables, *step_up_robustness.tables):
        days = set(backfilled.sql(f"SELECT as_of FROM {table.name}")["as_of"])
        assert days == {DAYS[1], DAYS[3]} | ({DAYS[0]} if table.name != "step_up_issuance" else set())
    assert backfilled.sql("SELECT DISTINCT status FROM step_up_robustness").item() == "ok"


def test_the_views_summarise_the_daily_rows(backfilled):
    def bond(view, more=""):
        return backfilled.sql(f"FROM {view} WHERE bond_id = 'DT-6.5-2009' {more}")

    daily = bond("step_up_values")
    table_2 = bond("step_up_model_free_by_year", "ORDER BY period")
    assert table_2["period"].to_list() == ["2003", "all"]
    assert table_2["mean_market_value"].to_numpy() == pytest.approx(daily["model_free_market_value"].mean())
    assert bond("step_up_values_by_year")["sd_npv"].to_numpy() == pytest.approx(daily["npv"].std())
    table_5 = bond("step_up_npv_by_specification").row(0, named=True)
    means = dict(bond("step_up_robustness").group_by("specification").agg(pl.col("npv").mean()).rows())
    assert len(means) == 12
    assert {name: table_5[name] for name in means} == pytest.approx(means)
    assert (table_5["base"], table_5["complete_days"]) == (pytest.approx(daily["npv"].mean()), 3)
    assert bond("step_up_liquidity_by_bond").select("days", "missing_share").row(0) == (3, 0)
    table_6 = backfilled.sql("SELECT bond_id, npv FROM step_up_pricing_at_issuance").rows()
    assert [(name, npv > 0.2) for name, npv in table_6] == [("SIM-SU-2009", True), ("SIM-SU-2007", False)]


def test_a_corrected_price_restates_only_the_days_that_can_see_it(feeds, mill):
    mill.write(**feeds).run("step-up", *DAYS)
    bump = pl.col("clean_price") + (pl.col("date") == date(2003, 9, 5))
    mill.write(bond_prices=feeds["bond_prices"].with_columns(bump))
    outcome = mill.run("step-up", *DAYS)["step_up_values"]
    assert (outcome.computed, outcome.unchanged) == (1, 3)


def test_without_a_matrix_the_one_estimated_at_the_last_month_end_serves(feeds):
    def values(matrices):
        context = context_on({**feeds, "transition_matrices": matrices}, DAYS[:1], StepUpSettings())
        return context.frames["ratings"], step_up_values.compute(context)[step_up_values.tables[0]].sort(
            "bond_id"
        )

    history, estimated = values(feeds["transition_matrices"].clear())
    states = [*SP_SYMBOLS[:17], "D"]
    cells = [
        (agency, states[start], states[end], probability)
        for agency, matrix in notch_matrices(history, date(2003, 8, 31), AllSettings().ratings).items()
        if matrix.probabilities is not None
        for (start, end), probability in np.ndenumerate(matrix.probabilities[:17])
    ]
    _, supplied = values(
        pl.DataFrame(cells, ["agency", "from_rating", "to_rating", "probability"], orient="row")
    )
    assert set(estimated["status"]) == {"ok"}
    assert estimated["flags"].str.contains("estimated_matrix").all()
    assert estimated["npv"].to_numpy() == pytest.approx(supplied["npv"].to_numpy(), abs=1e-6)


@pytest.mark.parametrize(
    ("trigger", "step", "problem"),
    [("D", 25, "trigger_rating"), ("Baa", 25, "letter grade"), ("A", 0.25, "step_bp")],
)
def test_impossible_terms_are_rejected(feeds, mill, trigger, step, problem):
    terms = f"bond_id,trigger_rating,rule,step_bp\nDT-6.5-2009,{trigger},both,{step}\n"
    with pytest.raises(CreditmillError, match=problem):
        mill.write(bonds=feeds["bonds"], step_up_terms=terms).load()
