"""The regressions, from the feeds to the published tables, against pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from assets.bonds.demo import sample
from tests.support import Mill

COLUMNS = {
    "log_total_capital": "total_capital",
    "log_average_term": "average_term_years",
    "log_times_charges_earned": "times_charges_earned",
    "lien": "lien_position",
    "industry": "industry_class",
    "log_amount": "amount",
    "log_average_ebit": "average_ebit",
    "log_maturity": "maturity_years",
    "log_debt_to_capital": "debt_to_capital",
}


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    feeds = {
        name: rows
        for name, rows in sample().feeds.items()
        if name in ("bonds", "yield_curves", "market_series")
    }
    mill = Mill(tmp_path_factory.mktemp("cohan")).write(**feeds)
    mill.run("repayment", "2003-09-30")
    return mill


def issues_of(mill, sector):
    rows = mill.sql(
        "SELECT bonds.*, maturity_years, promised_yield_pct, compound_probability"
        f" FROM bonds JOIN repayment_probabilities USING (bond_id) WHERE bonds.sector = '{sector}'"
    )
    issues = pd.DataFrame(rows.to_dict(as_series=False))
    for name, column in COLUMNS.items():
        issues[name] = np.log(issues[column]) if name.startswith("log_") else issues[column]
    return issues.assign(quarter=pd.PeriodIndex(pd.to_datetime(issues["issue_date"]), freq="Q"))


@pytest.mark.parametrize("sector", ["industrial", "utility"])
def test_the_volume_regression(simulated, sector):
    quarters = issues_of(simulated, sector).groupby("quarter")
    compound = quarters[["compound_probability", "amount"]].apply(
        lambda own: np.average(own["compound_probability"], weights=own["amount"])
    )
    volume = simulated.sql("SELECT date, value FROM market_series WHERE series = 'financing_volume'")
    lagged = pd.Series(
        np.log(volume["value"].to_numpy()), pd.PeriodIndex(volume["date"].to_list(), freq="Q") + 2
    )
    design = quarters[list(COLUMNS)].mean()
    design = design.assign(
        sd_log_amount=quarters["log_amount"].std(), sd_log_maturity=quarters["log_maturity"].std()
    )
    design = design.assign(log_volume=lagged, intercept=1.0)
    while True:
        fit = sm.OLS(compound, design).fit()
        strength = fit.tvalues.drop(["log_volume", "intercept"]).abs()
        if strength.min() >= 1.3:
            break
        design = design.drop(columns=strength.idxmin())

    where = f"WHERE sector = '{sector}'"
    found = simulated.sql(f"SELECT variable, coefficient, standard_error, t FROM volume_coefficients {where}")
    assert 3 < design.shape[1] < 13
    assert {row[0]: row[1:] for row in found.rows()} == {
        name: pytest.approx((fit.params[name], fit.bse[name], fit.tvalues[name]), rel=1e-8) for name in design
    }
    summary = simulated.sql(
        "SELECT r_squared, f, f_p_value, degrees_of_freedom, standard_error_of_estimate"
        f" FROM volume_regressions {where}"
    )
    assert summary.row(0) == pytest.approx(
        (fit.rsquared, fit.fvalue, fit.f_pvalue, fit.df_resid, fit.scale**0.5), rel=1e-8, abs=0
    )
    adjusted = simulated.sql(f"FROM repayment_quality {where} ORDER BY quarter")[
        "volume_adjusted_compound_probability"
    ]
    np.testing.assert_allclose(
        adjusted, fit.predict(design.assign(log_volume=design["log_volume"].mean())), rtol=1e-10
    )


def test_the_fixed_characteristics_series(simulated):
    issues = issues_of(simulated, "industrial")
    fixed = [1, *issues[list(COLUMNS)].mean()]
    expected = [
        sm.OLS(own["promised_yield_pct"], sm.add_constant(own[list(COLUMNS)])).fit().predict([fixed])[0]
        if len(own) >= 15
        else np.nan
        for _, own in issues.groupby("quarter")
    ]
    found = simulated.sql("FROM repayment_quality WHERE sector = 'industrial' ORDER BY quarter")[
        "fixed_yield_pct"
    ]
    assert found.count() > 60
    np.testing.assert_allclose(found, expected, rtol=1e-9)
