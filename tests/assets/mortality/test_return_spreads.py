"""Return spreads from a book of bonds, and distressed exchanges in it."""

import shutil

import numpy as np
import pytest

from tests.bond_samples import bonds, events, flat_curves
from tests.models.mortality.twin_bonds import gain_over_twins
from tests.support import REPOSITORY, Mill


def test_riskless_bonds_that_mature_as_rates_fall_earn_nothing_over_governments(tmp_path):
    mill = Mill(shutil.copytree(REPOSITORY / "tests/cases/bonds/riskless-returns", tmp_path / "case"))
    mill.run("mortality", "2012-12-31")
    assert mill.sql("FROM return_spreads")["spread_bp"].to_list() == pytest.approx([0] * 10, abs=1e-6)


def test_par_that_is_called_is_reinvested_at_the_spread_then_prevailing(mill):
    semiannual = {"coupons_per_year": 2}
    later = semiannual | {"issue_date": "2001-01-01", "coupon_pct": 6.0, "amount": 1e-9}
    mill.write(
        bonds=bonds(semiannual | {"coupon_pct": 11.0}, later),
        bond_events=events(("b0", "2000-12-01", "call", 60), ("b0", "2001-12-01", "default", 10, 30)),
        yield_curves=flat_curves(5.0, compounding="semiannual"),
    ).run("mortality", "2003-01-31")
    expected = gain_over_twins([0.05] * 4, [0.06, 0.01, 0.01, 0.01], [0, 0.25, 0], [0.6, 0, 0], [0, 0.3, 0])
    assert mill.sql("SELECT spread_bp FROM return_spreads WHERE year = 3").item() == pytest.approx(
        1e4 * expected
    )
    assert mill.sql("SELECT recovery_price FROM return_spreads WHERE year <= 2 ORDER BY year").rows() == [
        (None,),
        (30,),
    ]


@pytest.mark.parametrize("counted", [False, True])
def test_a_distressed_exchange_is_a_default_by_a_setting(mill, counted):
    mill.append_settings("[mortality]\ndistressed_exchanges_as_defaults = true" * counted)
    mill.write(
        bonds=bonds({}, {}),
        bond_events=events(("b0", "2001-01-01", "Distressed Exchange", None, 54)),
        yield_curves=flat_curves(5.0),
    ).run("mortality", "2002-01-31")
    rates = mill.sql(
        "SELECT exposure, marginal_rate, marginal_loss FROM mortality_rates ORDER BY year LIMIT 2"
    )
    expected = [[200, 0.5 * counted, 0.5 * (0.46 + 0.08) * counted], [100, 0, 0]]
    assert rates.to_numpy() == pytest.approx(np.array(expected))
    assert mill.sql("SELECT defaulted, exchanged FROM new_issues").row(0) == (
        100 * counted,
        100 * (not counted),
    )
    mill.run("repayment", "2002-01-31")
    realised = mill.sql("SELECT realised_yield_pct, defaulted_share FROM realised_repayment")
    assert realised.row(0) == pytest.approx((-46, float(counted)))
