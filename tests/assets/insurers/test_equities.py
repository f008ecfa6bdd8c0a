"""Distance to default from the equities feed, against firms whose assets are known."""

from datetime import date

import numpy as np
import polars as pl
import pytest
import QuantLib as ql


@pytest.mark.parametrize("short_rate_pct", [-0.5, 12])
def test_the_assets_behind_quantlibs_call_prices_are_recovered(mill, short_rate_pct):
    """Equity is a one-year call struck at the debt, so a wrong rate moves the assets by its interest."""
    days = np.busday_offset(date(2003, 12, 31), np.arange(-249, 1))
    assets = 1000 * np.exp(np.random.default_rng(0).normal(0, 0.1 / 250**0.5, 250).cumsum())
    discount = 1 / (1 + short_rate_pct / 100)
    equity = [ql.blackFormula(ql.Option.Call, 600, value / discount, 0.1, discount) for value in assets]
    balance_sheet = {
        "short_term_debt": 400,
        "long_term_debt": 400,
        "other_liabilities": 0,
        "total_assets": 1000,
    }
    mill.configure("[calendar]\nstart = 2003-12-01\n").write(
        equities=pl.DataFrame(
            {"firm_id": "F", "date": days, "country": "US", "market_cap": equity, **balance_sheet}
        ),
        macro=f"country,date,short_rate_pct\nUS,2002-12-31,{short_rate_pct}\n",
    ).run("pd", "2003-12-31")
    found = mill.sql("FROM distance_to_default").row(0, named=True)
    assert found["default_point"] == 600
    assert found["asset_value"] == pytest.approx(assets[-1], rel=1e-6)
    assert found["dtd"] == pytest.approx(
        np.log(assets[-1] / 600) / np.diff(np.log(assets)).std() / 250**0.5, rel=1e-3
    )
