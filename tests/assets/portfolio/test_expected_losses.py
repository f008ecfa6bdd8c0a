"""Amounts, terms and discounting."""

import numpy as np
import polars as pl
import pytest

from tests.assets.portfolio.books import BONDS, RATINGS, SUPPLIED, column, owing, pattern, valued
from warehouse.errors import CreditmillError

ONE_PERCENT = SUPPLIED + "X,2024-12-31,12,0.01\n"
AT_THREE = "[portfolio]\ndiscount_rate_pct = 3\n"
FIGURES = ("present_value", "modified_duration_years", "lifetime_expected_loss", "short_form_expected_loss")
FIVE_YEARS = {"runoff_patterns": pattern("five", 5), "supplied_pds": ONE_PERCENT}


def test_a_hundred_a_year_for_five_years_at_a_flat_rate_or_on_a_flat_curve():
    exposures = "exposure_id,counterparty_id,amount,runoff,currency\n1,X,500,five,EUR\n"
    curve = "currency,date,tenor_years,rate_pct\nEUR,2024-12-30,1,3\nEUR,2024-12-30,10,3\n"
    government = '[portfolio]\ndiscounting = "government"\n'
    for settings in (AT_THREE, government):
        row = valued(settings, exposures=exposures, yield_curves=curve, **FIVE_YEARS)["1"]
        assert [row[name] for name in FIGURES] == pytest.approx(
            [457.9707, 2.85525, 6.64667, 6.60414], rel=2e-6
        )
        assert (row["one_year_expected_loss"], row["status"]) == (pytest.approx(457.9707 * 0.005), "ok")
    row = valued(government, exposures=exposures, **FIVE_YEARS)["1"]
    assert (row["present_value"], row["status"]) == (pytest.approx(500), "no_discount_curve")


def test_terms_collateral_and_currencies():
    rows = valued(
        exposures="exposure_id,counterparty_id,bond_id,amount,runoff,collateral,currency,fx_rate\n"
        "plain,X,,100,,,EUR,\nlong,X,,6000,sixty,,,\nhalf,X,,100,,50,,\nover,X,,100,,150,,\nnil,X,,0,,,,\n"
        "dollar,X,,100,,20,USD,0.9\nbond,,FIVE,100,,,,\nshort,,SHORT,100,,,,\nold,,OLD,100,,,,\n"
        "called,,CALLED,100,,,,\never,,EVER,100,,,,\n",
        bonds=BONDS + "FIVE,X,EUR,2020-01-01,2029-12-31,4\nSHORT,X,EUR,2020-01-01,2025-01-10,4\n"
        "OLD,X,EUR,2020-01-01,2024-12-31,4\nCALLED,X,EUR,2020-01-01,2030-01-01,4\nEVER,X,EUR,2020-01-01,,4\n",
        bond_events="bond_id,date,event\nCALLED,2024-12-15,call\n",
        runoff_patterns=pattern("sixty", 60),
        supplied_pds=ONE_PERCENT,
    )
    assert column(rows, "lifetime_expected_loss") == pytest.approx(
        {
            "plain": 0.5,
            "long": 50 * sum(1 - 0.99**year for year in range(1, 61)),
            "half": 0.25,
            "dollar": 0.9 * 0.4,
            "bond": 60 * (1 - 0.99**5),
            "short": 60 * (1 - 0.99 ** (1 / 12)) * 10 / 31,
            "ever": 60 * (1 - 0.99**50),
        }
        | dict.fromkeys(("over", "nil", "old", "called"), 0)
    )
    statuses = {id: status for id, status in column(rows, "status").items() if status != "ok"}
    assert statuses == {"old": "matured", "called": "matured", "ever": "perpetual"}
    assert set(column(rows, "reporting_currency").values()) == {"EUR"}


def test_a_name_in_default_loses_what_is_due_soon_or_unpaid_but_not_what_it_repaid():
    rows = valued(
        exposures="date,exposure_id,counterparty_id,amount,maturity_date\n"
        "2024-01-31,soon,X,100,2025-01-05\n2024-01-31,unpaid,X,100,2024-11-30\n2024-01-31,paid,X,100,2024-02-29\n",
        ratings=RATINGS + "X,sp,2024-11-15,D\n",
    )
    assert column(rows, "one_year_expected_loss") == {"soon": 60, "unpaid": 60, "paid": 0}
    assert column(rows, "status") == {
        "soon": "stale_exposures",
        "unpaid": "stale_exposures",
        "paid": "matured",
    }


def test_an_old_or_a_zero_supplied_pd_says_so():
    rows = valued(
        exposures=owing("X", "Y"), supplied_pds=SUPPLIED + "X,2020-12-31,12,0.01\nY,2024-12-31,12,0\n"
    )
    assert column(rows, "status") == {"X": "stale_supplied_pd", "Y": "zero_pd"}


@pytest.mark.parametrize(("name", "feed"), [("bond_id", "bonds"), ("runoff", "runoff_patterns")])
def test_a_bond_or_a_pattern_without_its_feed_is_an_error(name, feed):
    exposures = f"exposure_id,counterparty_id,amount,{name},source_file,source_row\n1,X,1,Q,a.csv,2\n"
    with pytest.raises(
        CreditmillError, match=f"a.csv, row 2, column {name}: 'Q' is unknown.* no {feed} feed"
    ):
        valued(exposures=exposures)


def test_splitting_changes_nothing_and_more_collateral_never_costs():
    random, count = np.random.default_rng(0), 600
    is_runoff, ids = pl.lit(pl.Series(random.random(count) < 0.5)), np.arange(count)
    whole = pl.select(
        exposure_id=ids,
        counterparty_id=ids // 2,
        amount=random.lognormal(3, 1, count),
        collateral=random.lognormal(2, 1, count),
        runoff=pl.when(is_runoff).then(pl.lit("five")),
        maturity_date=pl.when(~is_runoff).then(np.datetime64("2024-06-30") + random.integers(0, 5000, count)),
    )
    pds = random.random(count // 2) / 5
    supplied = SUPPLIED + "".join(f"{id},2024-12-31,12,{pd}\n" for id, pd in enumerate(pds))

    def losses(rows, name="lifetime_expected_loss"):
        found = valued(AT_THREE, exposures=rows, supplied_pds=supplied, runoff_patterns=pattern("five", 5))
        return np.array([found[str(id)][name] for id in rows["exposure_id"]])

    part, money, base = pl.Series(random.random(count)), pl.col("amount", "collateral"), losses(whole)
    pieces = pl.concat(
        [whole.with_columns(money * part), whole.with_columns(money * (1 - part), exposure_id=ids + count)]
    )
    assert losses(pieces).reshape(2, -1).sum(axis=0) == pytest.approx(base, rel=1e-10)
    secured = losses(whole.with_columns(pl.col("collateral") + 20 * part))
    assert (secured <= base).all()
    assert 0 < secured.sum() < 0.9 * base.sum()
    assert losses(whole, "one_year_pd") == pytest.approx(pds[ids // 2])
