"""Accrued interest and zero rates against figures that a vendor and a central bank published."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import YIELD_CURVES
from models import fixed_income as fi
from tests.support import real_data


def test_a_vendors_accrued_interest():
    """The file states no conventions, so each figure must come from one of the usual ones."""
    bonds = pl.read_csv(real_data("native/euro-corporates-2005-11-15.csv"), try_parse_dates=True)
    stated = [bonds[name].to_numpy() for name in ("issue_date", "maturity_date", "coupon_pct")]

    def agrees(**options):
        accrued = fi.accrued_interest(fi.BondTerms.of(*stated, **options), "2005-11-15")
        return np.abs(accrued - bonds["accrued"].to_numpy()) < 1e-8

    terms = fi.BondTerms.of(*stated)
    readings = [
        agrees(),
        agrees(day_count="30E/360"),
        agrees(first_coupon_date=terms.regular_date(terms.coupons - 2)),
        agrees(coupons_per_year=2),
    ]
    assert np.logical_or.accumulate(readings).sum(axis=1).tolist() == [363, 376, 385, bonds.height]


def test_the_bundesbanks_ten_year_rate():
    day, parameters = date(2002, 1, 2), {}
    codes = {"B0": "beta0", "B1": "beta1", "B2": "beta2", "B3": "beta3", "T1": "tau1", "T2": "tau2"}
    for code, name in codes.items():
        (path,) = real_data("native/bundesbank").glob(f"*.ZST.{code}.*")
        line = next(
            line for line in path.read_text(encoding="utf-8").splitlines() if line.startswith(str(day))
        )
        parameters[name] = float(line.split(";")[1].replace(",", "."))
    rows = pl.DataFrame({"currency": "EUR", "date": day, "compounding": "annual"} | parameters)
    curve = GovernmentCurves(YIELD_CURVES.empty(), rows).latest("EUR", day, 0)
    assert 100 * (curve.discount(10) ** -0.1 - 1) == pytest.approx(5.04, abs=0.005)
