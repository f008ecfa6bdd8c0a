from datetime import date

import numpy as np
import polars as pl
import pytest

from models.repayment.simulate import simulate_issues
from tests.bond_samples import flat_curves
from tests.support import Mill
from warehouse.errors import CreditmillError

QUARTERS, EFFECT, AS_OF = 44, -0.125, "2010-12-31"
TRUTH = simulate_issues(
    np.random.default_rng(7), QUARTERS, 20, volume_effect=EFFECT, coverage_effect=0.12, riskless_yield=0.04
)


def feeds(*sectors):
    """The same issues in each sector, from 2000 on. Only industrials have a quality variable."""
    issued = (np.datetime64("2000-01") + 3 * TRUTH.quarter).astype("datetime64[D]")
    bonds = pl.concat(
        pl.DataFrame(
            {
                "bond_id": [f"{sector}{n}" for n in range(len(issued))],
                "issuer_id": "x",
                "currency": "USD",
                "sector": sector,
                "issue_date": issued,
                "maturity_date": issued + (TRUTH.maturity_years * 365.25).astype(int),
                "coupon_pct": 100 * TRUTH.promised_yield,
                "amount": TRUTH.amount,
                "call_protection_years": 5,
                "times_charges_earned": TRUTH.times_charges_earned
                * (1 if sector == "industrial" else np.nan),
            },
            nan_to_null=True,
        )
        for sector in sectors
    )
    days = (np.datetime64("1999-09") + 3 * np.arange(QUARTERS)).astype("datetime64[D]")
    series = pl.DataFrame({"series": "financing_volume", "date": days, "value": TRUTH.volume})
    return {"bonds": bonds, "market_series": series, "yield_curves": flat_curves(4.0)}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    mill = Mill(tmp_path_factory.mktemp("volume")).write(**feeds("industrial", "finance"))
    mill.run("repayment", AS_OF)
    return mill


def test_a_known_volume_effect_is_recovered(simulated):
    found = {
        row[0]: row[1:]
        for row in simulated.sql(
            "SELECT symbol, coefficient, standard_error FROM cohan_volume_regressions"
        ).rows()
    }
    for symbol, truth in (("X1", EFFECT), ("X4", 0.12)):
        coefficient, error = found[symbol]
        assert abs(coefficient - truth) < 3 * error < 0.02


@pytest.mark.parametrize(("sector", "status"), [("industrial", "fitted"), ("finance", "borrowed")])
def test_the_effect_is_removed(simulated, sector, status):
    found = simulated.sql(f"FROM repayment_quality WHERE sector = '{sector}' ORDER BY quarter")
    quality = np.bincount(TRUTH.quarter, TRUTH.quality * TRUTH.amount) / np.bincount(
        TRUTH.quarter, TRUTH.amount
    )
    adjusted, years = found["volume_adjusted_compound_probability"], found["maturity_years"]
    assert np.std(found["compound_probability"].to_numpy() - quality) > 0.02
    assert np.sqrt(np.mean((adjusted.to_numpy() - quality) ** 2)) < 0.004
    assert found["volume_status"].unique().to_list() == [status]
    both = (adjusted ** (1 / years) + found["call_adjustment_bp"] / 1e4) ** years
    np.testing.assert_allclose(found["adjusted_compound_probability"], both)
    printed = simulated.sql(
        "FROM cohan_quarterly_probabilities"
        f" WHERE sector = '{sector}' AND measure = 'volume_adjusted_compound'"
    )
    np.testing.assert_allclose(printed.select("^quarter_.$").to_numpy().ravel(), adjusted, atol=0.0005)


def test_the_fixed_issue_keeps_the_volume_effect_and_loses_the_changes_of_quality(simulated):
    fixed = simulated.sql("FROM repayment_quality WHERE sector = 'industrial' ORDER BY quarter")[
        "fixed_simple_probability"
    ]
    pressure = np.log(TRUTH.volume) - np.log(TRUTH.volume).mean()
    expected = (TRUTH.quality.mean() + EFFECT * pressure) ** (1 / np.exp(np.log(TRUTH.maturity_years).mean()))
    assert np.sqrt(np.mean((fixed.to_numpy() - expected) ** 2)) < 0.001


def test_a_sector_with_nobody_to_borrow_from_is_fitted_once_it_has_enough_whole_quarters(mill):
    mill.write(**feeds("finance")).run("repayment", date(2002, 11, 30), date(2002, 12, 31))
    found = mill.sql("SELECT status, quarters, borrowed_from FROM volume_regressions ORDER BY as_of")
    assert found.rows() == [("too_few_quarters", None, None), ("ok", 12, None)]


def test_a_volume_without_a_logarithm_names_its_row(mill):
    mill.write(**feeds("finance") | {"market_series": "series,date,value\nfinancing_volume,2000-03-31,0\n"})
    with pytest.raises(CreditmillError, match=r"data\.csv, row 2, column value: financing_volume is 0"):
        mill.run("repayment", AS_OF)
