"""Deutsche Telekom's and France Telecom's bonds at their market prices of 15 November 2005."""

import pytest

from tests.support import Mill

VALUES = {
    "XS0158875673": (0.0164, -0.0929),
    "DE0006210446": (0.0226, -0.1579),
    "XS0155788150": (0.0879, -0.1553),
    "XS0126164812": (0.1360, -0.0003),
}
ALPHAS = {"DT": (7.642, 10.899), "FT": (8.993, 10.635)}


def test_the_nightly_run_gives_the_figures_of_an_independent_implementation(tmp_path):
    mill = Mill.real("euro-telecom", tmp_path)
    done = mill.cli("run", "--as-of", "2005-11-15", "--only", "step-up")
    assert done.returncode == 0, done.stderr
    values = mill.sql("SELECT bond_id, theoretical_value, market_value FROM step_up_values").rows()
    assert {bond: tuple(row) for bond, *row in values} == {
        bond: pytest.approx(row, abs=5e-5) for bond, row in VALUES.items()
    }
    alphas = mill.sql("SELECT issuer_id, alpha_short, alpha_long FROM step_up_calibrations").rows()
    assert len(alphas) == 4
    assert all(tuple(row) == pytest.approx(ALPHAS[issuer], abs=5e-4) for issuer, *row in alphas)
    assert mill.sql("SELECT count(npv) FROM step_up_robustness").item() == 4 * 12


def test_the_jlt_adjustment_is_infeasible_on_real_prices(tmp_path):
    mill = Mill.real("euro-telecom", tmp_path).append_settings('[step_up]\ncalibration = "jlt"')
    mill.run("step-up", "2005-11-15")
    assert mill.sql("SELECT DISTINCT status, npv FROM step_up_values").rows() == [("infeasible", None)]
    assert mill.sql("SELECT DISTINCT status, alpha_short FROM step_up_calibrations").rows() == [
        ("infeasible", None)
    ]
