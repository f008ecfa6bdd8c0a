"""US bank failures of 1980 to 2000, in the insurer feeds."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.stats import rankdata

from assets.core.runner import run_step
from assets.insurers.assets import pd_term_structure
from tests.support import Mill

AS_OF = date(2000, 12, 31)


def test_the_default_method_runs_from_the_command_line(tmp_path):
    mill = Mill.real("us-banks", tmp_path)
    done = mill.cli("run", "--only", "pd", "--as-of", AS_OF)
    assert done.returncode == 0, done.stderr
    assert "other exit: the sample has no such exit" in done.stderr
    assert mill.sql("SELECT firm_months, defaults, other_exits FROM pd_sample_summary").rows() == [
        (806_880, 701, 0)
    ]
    assert mill.sql("SELECT DISTINCT status, cumulative_poe FROM pd_term_structure").rows() == [("ok", 0)]
    ratios = mill.sql("FROM pd_validation WHERE horizon_months IN (1, 12, 36, 60)").sort(
        "sample", "horizon_months"
    )
    in_the_manual = [0.877, 0.807, 0.639, 0.492, 0.736, 0.869, 0.831, 0.697]
    assert ratios["accuracy_ratio"].to_list() == pytest.approx(in_the_manual, abs=5e-4)


def test_forward_pds_rank_the_failures_of_their_own_month(tmp_path):
    mill = Mill.real("us-banks", tmp_path)
    settings = (mill.root / "creditmill.toml").read_text().replace("horizons = 60", "horizons = 36")
    mill.configure(settings + 'method = "per_horizon"\nprior_sd = inf\n')
    run_step(mill.load(), pd_term_structure, [AS_OF])
    panel = mill.sql(
        "SELECT p.*, 1.0::DOUBLE AS intercept, datediff('month', month, exit_date) AS to_default,"
        " datediff('month', month, p.as_of) AS to_end FROM insurer_panel p"
        " LEFT JOIN insurer_exits USING (firm_id)"
    )
    coefficients = mill.sql("SELECT * FROM pd_coefficients WHERE risk = 'default'")
    assert set(coefficients["status"]) == {"ok"}
    for horizon, expected in {1: 0.879, 12: 0.740, 36: 0.442}.items():
        fitted = coefficients.filter(horizon_months=horizon)
        rows = panel.filter(pl.min_horizontal("to_default", "to_end") >= horizon)
        scores = rows.select(fitted["covariate"].to_list()).to_numpy() @ fitted["coefficient"].to_numpy()
        failed = rows["to_default"].eq_missing(horizon).to_numpy()
        auc = (rankdata(scores)[failed].mean() - (failed.sum() + 1) / 2) / np.sum(~failed)
        assert 2 * auc - 1 == pytest.approx(expected, abs=5e-4)
