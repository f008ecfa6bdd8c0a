"""Figures that a person could believe: on the cases, in any unit, and on real firms."""

from pathlib import Path

import numpy as np
import polars as pl
import polars.selectors as cs
import pytest
from polars.testing import assert_frame_equal

from models.ruin import EarningsForecast
from models.ruin.simulate import simulate_forecast
from tests.support import Mill

DAY = "2024-12-31"
AMOUNTS = cs.by_name("sales", "ebit", "interest_expense", "reserves") | cs.starts_with("market_value")
EQUITY = pl.col("market_value_equity")


def case(name):
    return pl.read_csv(Path(__file__).parents[2] / "cases/ruin" / name / "inbox/firm_quarters/a.csv")


def run(root, rows, settings=""):
    mill = Mill(root, settings).write(firm_quarters=rows)
    mill.run("ruin", DAY)
    return mill


@pytest.fixture(scope="module")
def cliff(tmp_path_factory):
    thin = (
        case("cliff").filter(firm_id="UP").with_columns(firm_id=pl.lit("THIN"), reserves=pl.lit(60, pl.Int64))
    )
    return run(tmp_path_factory.mktemp("cliff"), pl.concat([case("cliff"), thin]))


@pytest.fixture(scope="module")
def value(tmp_path_factory):
    return run(tmp_path_factory.mktemp("value"), case("value"))


@pytest.mark.parametrize("table", ["ruin_risk", "ruin_survival", "ruin_interest_capacity"])
def test_there_is_no_cliff_at_zero_drift(cliff, table):
    up, down = (
        cliff.sql(f"SELECT * EXCLUDE firm_id FROM {table} WHERE method = 'refined' AND firm_id = '{firm}'")
        for firm in ("UP", "DOWN")
    )
    more_interest = cs.contains("headroom") + 4 * (100.1 - 99.9)
    assert_frame_equal(up, down.with_columns(more_interest), rel_tol=0.02, abs_tol=1e-9)
    assert set(up["status"]) == {"ok"}


def test_a_recovered_firm_is_forecast_from_its_recent_years(cliff):
    risk = dict(
        cliff.sql(
            "SELECT firm_id, one_year_ruin_probability FROM latest_ruin WHERE method = 'refined'"
        ).rows()
    )
    assert 0 < risk["DOWN"] < 1e-4 < risk["RECOVERED"] < 0.01
    median = cliff.sql("FROM ruin_forecasts").filter(firm_id="RECOVERED", horizon_months=12, quantile=0.5)
    assert median["ebit"].item() == pytest.approx(
        case("cliff").filter(firm_id="RECOVERED")["ebit"][-4:].sum(), rel=0.05
    )
    paper = cliff.sql("SELECT status, basis FROM latest_ruin WHERE method = 'vinso' AND firm_id = 'DOWN'")
    assert paper.row(0) == ("certain_ruin", "the paper's figure; no forecast")


def test_the_one_year_probability_equals_a_simulation_of_the_published_forecast(cliff):
    published = cliff.sql("FROM ruin_forecasts WHERE firm_id = 'THIN' AND horizon_months <= 12 ORDER BY ALL")
    quarters = np.diff(published.filter(quantile=0.5)["ebit"], prepend=0)
    year = dict(published.filter(horizon_months=12)["quantile", "ebit"].rows())
    scale = (year[0.95] - year[0.5]) / 2.353363
    forecast = EarningsForecast(
        np.array([quarters.mean()]), quarters[None] - quarters.mean(), np.array([scale]), 3
    )
    ebit = simulate_forecast(np.random.default_rng(3), forecast, 400_000, 4)[:, 0]
    assert np.quantile(ebit.sum(axis=1), list(year)) == pytest.approx(list(year.values()), abs=0.1 * scale)
    ruined = (60 + np.cumsum(ebit - 99.9, axis=1) < 0).any(axis=1).mean()
    found = cliff.sql("FROM ruin_risk WHERE firm_id = 'THIN' AND method = 'refined'")
    assert found["one_year_ruin_probability"].item() == pytest.approx(ruined, rel=0.015)


def test_the_cost_of_capital_is_about_five_percent_and_the_paper_s_is_still_published(value):
    values = value.sql("FROM ruin_valuation")
    assert set(values["status"]) == {"ok"}
    assert values["cost_of_capital"].is_between(0.045, 0.055).all()
    assert values["market_to_model"].is_between(0.5, 2).all()
    assert value.sql("FROM ruin_regressions")["cost_of_capital"].to_list() == pytest.approx(
        [0.001] * 2, rel=0.2
    )


def test_expected_against_current_earnings(value):
    firms = value.sql("FROM ruin_firms")
    for method, expected in (("refined", "forecast"), ("vinso", "expected")):
        fit = value.sql(f"FROM ruin_regressions WHERE method = '{method}'")
        for column, earnings in (("expected", expected), ("current", "current")):
            by_hand = np.corrcoef(firms["market_value_equity"], firms[f"{earnings}_earnings_per_quarter"])[
                0, 1
            ]
            assert fit[f"{column}_earnings_correlation"].item() == pytest.approx(by_hand)


def test_another_unit_changes_no_probability_and_no_ratio(value, tmp_path):
    millions = run(tmp_path, case("value").with_columns(AMOUNTS / 1e6))
    for query in (
        "FROM ruin_risk",
        "FROM ruin_survival",
        "SELECT firm_id, method, status, cost_of_capital, COLUMNS('^value_') / market_value FROM ruin_values",
    ):
        assert_frame_equal(millions.sql(query), value.sql(query), rel_tol=1e-5, abs_tol=0)


def test_a_value_that_rests_on_an_implausible_estimate_is_withheld(tmp_path):
    slipped = case("value").with_columns(
        EQUITY / pl.when(firm_id="F3").then(1000).otherwise(1), group=pl.lit("one")
    )
    all_slipped = case("value").with_columns(
        EQUITY * 1000.0, firm_id="G" + pl.col("firm_id"), group=pl.lit("all")
    )
    mill = run(tmp_path, pl.concat([slipped, all_slipped]))
    for row in mill.sql("FROM ruin_valuation").to_dicts():
        expected = "implausible_earnings" if row["firm_id"] == "F3" else "ok"
        assert row["status"] == ("implausible_cost_of_capital" if row["group"] == "all" else expected)
        assert (
            (row["value_at_riskiest"] is None)
            == (row["value_without_ruin"] is None)
            == (row["status"] != "ok")
        )
        assert row["group"] == "all" or 0.045 < row["cost_of_capital"] < 0.06


@pytest.mark.parametrize("slip", [1e-3, 1e3])
def test_reserves_in_another_unit_are_doubted_and_show_no_probability_across_models(tmp_path, slip):
    is_last = (pl.col("firm_id") == "UP") & (pl.col("quarter_end") == pl.col("quarter_end").max())
    mill = run(
        tmp_path, case("cliff").with_columns(pl.col("reserves") * pl.when(is_last).then(slip).otherwise(1))
    )
    shown = mill.sql("SELECT id, status, one_year_pd FROM default_probabilities WHERE model = 'ruin_refined'")
    assert shown.filter(pl.col("status") != "ok").rows() == [("UP", "doubtful_reserves", None)]
    own = mill.sql("FROM latest_ruin WHERE firm_id = 'UP' AND method = 'refined'")
    assert own["status"].item() == "doubtful_reserves" and own["one_year_ruin_probability"].item() > 0


def test_real_firms(tmp_path):
    mill = Mill.real("us-firms", tmp_path)
    mill.run("ruin", DAY)
    mill.run("backtest", DAY)
    for method in ("vinso", "refined"):
        values = mill.sql(f"FROM ruin_values WHERE status = 'ok' AND method = '{method}'")
        assert values.height > 300
        for ratio in values.select(cs.starts_with("value_") / pl.col("market_value")):
            assert 0.5 < ratio.median() < 2 and ratio.max() < 10
    years = mill.sql("FROM ruin_backtest WHERE horizon_months = 12 AND year(origin) BETWEEN 2015 AND 2023")
    below, within = (
        np.average(years[name], weights=years["firms"]) for name in ("share_below_1", "share_within_90")
    )
    assert years.height == 9 and below <= 0.025 and 0.85 <= within <= 0.95
