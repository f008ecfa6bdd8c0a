from datetime import date
from itertools import product

import polars as pl
import pytest

from assets.bonds.term_rules import FIRST_COUPON_ON_SCHEDULE
from assets.bonds.terms import bond_terms
from models.fixed_income import BondTerms, coupon_schedule
from tests.support import Mill
from warehouse.errors import CreditmillError

BOND = "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct,coupons_per_year,first_coupon_date"
CURVE = "currency,date,tenor_years,rate_pct,kind,compounding\nUSD,2000-01-03,10,4,par,semiannual\n"
SVENSSON = "currency,date,beta0,beta1,beta2,beta3,tau1,tau2\nEUR,2000-01-03,"


@pytest.mark.parametrize(
    ("feed", "text", "message"),
    [
        ("yield_curves", CURVE + "USD,2000-01-03,11,4,zero,semiannual\n", "same kind"),
        ("yield_curves", CURVE + "USD,2000-01-03,11,4,par,\n", "same compounding"),
        ("yield_curves", CURVE + "USD,2000-01-03,11,41,par,semiannual\n", "no discount factor"),
        ("svensson_curves", SVENSSON + "426,-219,11,-128,3.3,3.8\n", "betas in percent"),
        (
            "bonds",
            BOND + "\nB,I,EUR,2000-01-10,2005-06-15,5,1,2000-12-15\n",
            "whole number of coupon periods",
        ),
    ],
)
def test_a_file_that_would_be_misread_is_rejected(tmp_path, feed, text, message):
    with pytest.raises(CreditmillError, match=message):
        Mill(tmp_path).write(**{feed: text}).load()


def test_sound_files_load_and_give_terms(tmp_path):
    mill = Mill(tmp_path).write(
        yield_curves=CURVE + "USD,2000-01-04,10,4,zero,annual\nEUR,2000-01-03,1,-0.5,par,annual\n",
        svensson_curves=SVENSSON + "0.1,3,-400,410,2.01,2.02\n",
        bonds=BOND
        + ",end_of_month\nA,I,EUR,2000-01-10,2001-06-30,5,2,,\nB,I,EUR,2000-01-10,2001-06-30,5,2,,false\n",
    )
    mill.load()
    schedule = coupon_schedule(bond_terms(mill.sql("SELECT * FROM bonds ORDER BY bond_id")), "2000-07-01")
    assert schedule.payment_date[::2].tolist() == [date(2000, 12, 31), date(2000, 12, 30)]


def test_the_feed_accepts_just_the_first_coupon_dates_that_the_schedule_does():
    def late_days(year):
        days = pl.date_range(date(year, 1, 1), date(year, 8, 31), eager=True)
        return days.filter((days.dt.day() > 27) & days.dt.month().is_in([2, 4, 8]))

    def refused(first, maturity, frequency):
        try:
            BondTerms.of("2003-01-01", maturity, 5, frequency, first_coupon_date=first)
        except ValueError:
            return True
        return False

    cases = list(product([None, *late_days(2003), *late_days(2004)], late_days(2008), [1, 2, 6]))
    frame = pl.DataFrame(cases, ["first_coupon_date", "maturity_date", "coupons_per_year"], orient="row")
    frame = frame.with_columns(penultimate_coupon_date=pl.lit(None, pl.Date))
    assert frame.select(FIRST_COUPON_ON_SCHEDULE.broken).to_series().to_list() == [refused(*c) for c in cases]
