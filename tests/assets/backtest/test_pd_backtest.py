"""The back-test through the warehouse."""

from datetime import date

import polars as pl
import pytest
from numpy.testing import assert_allclose

from assets.backtest import alerts
from assets.backtest.assets import pd_backtest, pd_backtest_forecasts
from assets.core.alerts import AlertContext
from assets.core.runner import run_step
from assets.insurers.assets import pd_term_structure
from tests.assets.insurers.samples import AS_OF, FEEDS, with_shells
from tests.support import Mill

SETTINGS = """
[backtest]
years = 3
horizons_months = [12, 24]
[pd]
horizons = 24
covariates = ["liquidity", "profitability", "relative_size"]
"""
ORIGIN = date(2006, 12, 31)


def backtested(root, settings="model = 'robust'", feeds=FEEDS):
    mill = Mill(root).append_settings(SETTINGS + settings).write(**feeds)
    run_step(mill.load(), pd_backtest, [AS_OF])
    return mill


def warning(alert, mill):
    workspace = mill.load()
    snapshot = workspace.store.snapshot()
    return alert.find(AlertContext(snapshot, snapshot, workspace.settings, [AS_OF]))


def defaults(after, until):
    failed = pl.col("event_type").str.contains("Liquidat")
    return FEEDS["insurer_events"].filter(failed, pl.col("event_date").is_between(after, until, "right"))[
        "firm_id"
    ]


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """An agency rates the firms that will default in 2006-08 worst, under ids that the names feed links."""
    doomed = pl.col("firm_id").is_in(defaults(date(2005, 12, 31), AS_OF).implode())
    ratings = FEEDS["insurers"].select(
        issuer_id="R" + pl.col("firm_id"),
        agency=pl.lit("sp"),
        date=date(2005, 1, 1),
        rating=pl.when(doomed).then(pl.lit("B")).otherwise(pl.lit("A")),
    )
    names = FEEDS["insurers"].select(
        company_id="firm_id", feed=pl.lit("ratings"), feed_id="R" + pl.col("firm_id")
    )
    return backtested(tmp_path_factory.mktemp("backtest"), feeds=FEEDS | {"ratings": ratings, "names": names})


@pytest.mark.parametrize(("model", "every"), [("paper", 1), ("robust", 1), ("robust", 5)])
def test_it_equals_what_a_run_with_only_the_data_of_that_day_publishes(ran, mill, tmp_path, model, every):
    settings = f"model = '{model}'\nrecalibrate_months = {every}"
    back = ran if every == 1 else backtested(tmp_path / "other", settings)
    cut = {
        "insurer_financials": pl.col("fiscal_year") < 2006,
        "insurer_events": pl.col("event_date") <= ORIGIN,
    }
    mill.append_settings(SETTINGS + settings)
    mill.write(**{name: rows.filter(cut.get(name, True)) for name, rows in FEEDS.items()})
    run_step(mill.load(), pd_term_structure, [ORIGIN])
    query = "SELECT firm_id, status, cumulative_pd FROM {} AND horizon_months = 24 ORDER BY 1"
    published = mill.sql(query.format("pd_term_structure WHERE true"))
    kept = back.sql(query.format(f"pd_backtest_forecasts WHERE model = '{model}' AND as_of = '{ORIGIN}'"))
    assert kept.drop("cumulative_pd").equals(published.drop("cumulative_pd"))
    assert_allclose(kept["cumulative_pd"], published["cumulative_pd"], rtol=1e-9)
    row = (
        back.sql("FROM pd_backtest").filter(model=model, origin=ORIGIN, horizon_months=24).row(0, named=True)
    )
    assert row["firms"] == published.height
    assert row["predicted_defaults"] == pytest.approx(published["cumulative_pd"].sum())
    assert row["realised_defaults"] == published["firm_id"].is_in(defaults(ORIGIN, AS_OF).implode()).sum() > 0


def test_only_ended_windows_are_tested_and_the_base_rate_is_last_years(ran):
    rows = ran.sql("SELECT *, year(origin) AS year FROM pd_backtest WHERE model = 'base_rate' ORDER BY ALL")
    assert rows["year", "horizon_months"].rows() == [
        (2005, 12),
        (2005, 24),
        (2006, 12),
        (2006, 24),
        (2007, 12),
    ]
    yearly = rows.filter(horizon_months=12)
    assert_allclose(
        (yearly["predicted_defaults"] / yearly["firms"])[1:],
        (yearly["realised_defaults"] / yearly["firms"])[:-1],
    )
    assert yearly["accuracy_ratio"].to_list() == [0, 0, 0]


def test_the_pooled_tables_agree_with_the_origins(ran):
    rows = ran.sql("FROM pd_backtest WHERE model = 'robust' AND horizon_months = 12")
    pooled = ran.sql("FROM latest_pd_backtest").row(0, named=True)
    seen = rows["realised_defaults"]
    assert pooled["accuracy_ratio"] == pytest.approx(rows["accuracy_ratio"].dot(seen) / seen.sum())
    assert pooled["count_error"] == pytest.approx(
        (rows["predicted_defaults"] - seen).abs().sum() / seen.sum()
    )
    assert pooled["log_loss"] == pytest.approx(rows["log_loss"].sum())
    assert ran.sql("FROM pd_backtest_grades WHERE model = 'robust'")["firms"].sum() == pooled["firms"]
    assert set(ran.sql("FROM pd_backtest_stability")["variable"]) > {"cumulative_pd", "liquidity"}
    assert pooled["verdict"] == "consistent" and warning(alerts.LEVEL, ran) is None


def test_ratings_that_rank_clearly_better_raise_a_warning(ran):
    verdicts = dict(
        ran.sql("SELECT rival, verdict FROM pd_backtest_comparisons WHERE horizon_months = 12").rows()
    )
    assert verdicts == {"base_rate": "better", "paper": "no_clear_difference", "rating:sp": "worse"}
    assert warning(alerts.BEATEN, ran).startswith("rating:sp has ranked defaults within 12 months better")


def test_a_level_that_fails_raises_a_warning(tmp_path):
    mill = backtested(
        tmp_path, "model = 'robust'\n[pd.robust]\nprior_sds.level = 0.01\nlevel_persistence = 0"
    )
    assert "the robust model's 12-month PDs have been too low" in warning(alerts.LEVEL, mill)


def test_an_origin_is_computed_once_until_its_inputs_are_restated(tmp_path):
    mill = backtested(tmp_path)
    files = "SELECT path FROM data_files WHERE table_name = 'pd_backtest_forecasts' ORDER BY as_of"
    before = mill.sql(files)["path"]
    assert run_step(mill.load(), pd_backtest, [AS_OF, date(2009, 1, 31)]).computed == 1
    assert mill.sql(files)["path"].equals(before)
    mill.write(**with_shells(FEEDS, 1, [2006]))
    assert run_step(mill.load(), pd_backtest, [AS_OF]).computed == 1
    assert (mill.sql(files)["path"] == before).to_list() == [True, True, False]
    together = mill.contents("backtest")
    run_step(mill.load(), pd_backtest_forecasts, [ORIGIN], force=True)
    assert mill.contents("backtest") == together


def test_three_files_without_a_default_are_too_few_to_tell(mill):
    feeds = {name: rows for name, rows in FEEDS.items() if name != "macro"}
    few = {name: rows.filter(pl.col("firm_id") < "SIM-00040") for name, rows in feeds.items()}
    mill.append_settings("[backtest]\nyears = 2\n[pd]\nmodel = 'robust'\nhorizons = 12")
    mill.write(**few | {"insurer_events": few["insurer_events"].clear()}).run("backtest", AS_OF)
    shown = mill.sql(
        "SELECT DISTINCT model, verdict, status FROM pd_backtest WHERE model <> 'base_rate' ORDER BY 1"
    )
    assert shown.rows() == [("paper", None, "no_defaults"), ("robust", "too_few_defaults", "few_defaults")]
