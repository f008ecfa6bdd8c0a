"""Brazilian dental insurers, walked forward under both models."""

import polars as pl
import pytest

from tests.support import Mill


def test_robust_ranks_the_defaults_that_followed_where_the_papers_model_hardly_does(tmp_path):
    mill = Mill.real("dental-plans", tmp_path).append_settings("[backtest]\nyears = 9\n")
    mill.run("backtest", "2025-08-31")
    ratios = mill.sql("FROM pd_backtest_comparisons WHERE rival = 'robust' ORDER BY horizon_months")
    assert ratios["accuracy_ratio"].to_list() == pytest.approx([0.401, 0.216], abs=1e-3)
    assert (ratios["rival_accuracy_ratio"] >= pl.Series([0.68, 0.55])).all()
    assert ratios["verdict"].to_list() == ["worse", "worse"]
