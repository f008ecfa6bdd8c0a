"""The back-test of the forecasts of earnings, against what runs of the past publish."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.backtest.alerts import COVERAGE
from assets.backtest.ruin_coverage import verdict
from assets.backtest.settings import BacktestSettings
from assets.core.alerts import AlertContext

AS_OF, ORIGIN, FIRMS = date(2020, 3, 31), date(2019, 3, 31), 120
ENDS = pl.date_range(date(2013, 3, 1), date(2019, 12, 1), "3mo", eager=True).dt.month_end()
LAST_YEAR, EBIT = pl.col("quarter_end").dt.year() == 2019, pl.col("ebit")


def reports():
    rng = np.random.default_rng(8)
    ebit = 10 + rng.standard_t(3, (FIRMS, len(ENDS))).cumsum(axis=1)
    firms = {"firm_id": [f"F{n}" for n in range(FIRMS)], "quarter_end": [ENDS] * FIRMS, "ebit": ebit.tolist()}
    rows = pl.DataFrame(firms).explode("quarter_end", "ebit")
    return rows.with_columns(sales=100.0, interest_expense=4.0, reserves=15.0)


def warning(mill):
    workspace = mill.load()
    snapshot = workspace.store.snapshot()
    return COVERAGE.find(AlertContext(snapshot, snapshot, workspace.settings, [AS_OF]))


def test_it_counts_what_a_run_of_that_march_published_against_the_latest_reports(mill):
    rows = reports().filter(~(LAST_YEAR & (pl.col("firm_id") == "F0")))
    restated = rows.filter(pl.col("quarter_end") == date(2018, 12, 31)).with_columns(
        EBIT + 500, available_on=date(2019, 6, 1)
    )
    mill.write(firm_quarters=rows).write("restated.csv", firm_quarters=restated).run("backtest", AS_OF)
    mill.run("ruin", ORIGIN)
    quantiles = mill.sql("FROM ruin_forecasts WHERE horizon_months = 12").pivot(
        "quantile", index="firm_id", values="ebit"
    )
    later = (
        rows.filter(LAST_YEAR).group_by("firm_id").agg(EBIT.sum(), ruined=(EBIT - 4).cum_sum().min() < -15)
    )
    risk = mill.sql("FROM ruin_risk WHERE method = 'refined'")
    by_hand = (
        later.join(quantiles, on="firm_id")
        .join(risk, on="firm_id")
        .select(
            firms=pl.len(),
            firms_without_outcome=1,
            share_below_1=EBIT.lt(pl.col("0.01")).mean(),
            share_below_5=EBIT.lt(pl.col("0.05")).mean(),
            share_within_90=EBIT.is_between("0.05", "0.95").mean(),
            share_above_99=EBIT.gt(pl.col("0.99")).mean(),
            predicted_ruins=pl.col("one_year_ruin_probability").sum(),
            realised_ruins=pl.col("ruined").sum(),
        )
    )
    found = mill.sql("FROM ruin_backtest ORDER BY origin")
    assert found["origin"].to_list() == [date(2018, 3, 31), ORIGIN]
    assert found.select(by_hand.columns).row(1) == pytest.approx(by_hand.row(0))
    assert found["realised_ruins"][1] > 0


def test_it_warns_when_coverage_fails_and_only_then(mill):
    mill.write(firm_quarters=reports()).run("backtest", AS_OF)
    assert warning(mill) is None
    slump = reports().with_columns(EBIT - 20 * LAST_YEAR)
    mill.write(firm_quarters=slump).run("backtest", AS_OF)
    assert "too narrow: of 240 outcomes" in warning(mill)


def test_a_short_history_has_nothing_to_test(mill):
    outcome = mill.write(firm_quarters=reports()).run("backtest", date(2019, 2, 28))["ruin_backtest"]
    assert "nothing to test yet" in " ".join(outcome.notes)


@pytest.mark.parametrize(
    ("outcomes", "below", "within", "expected"),
    [
        (2000, 0.02, 0.86, "holds"),
        (2000, 0.03, 0.9, "too_narrow"),
        (2000, 0.01, 0.84, "too_narrow"),
        (2000, 0, 0.96, "too_wide"),
        (100, 0.03, 0.9, "too_few_outcomes"),
        (20, 0, 0.9, "too_few_outcomes"),
        (20, 0.25, 0.6, "too_narrow"),
        (0, None, None, "too_few_outcomes"),
    ],
)
def test_verdicts(outcomes, below, within, expected):
    assert verdict(outcomes, below, within, BacktestSettings()) == expected
