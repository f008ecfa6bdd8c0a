"""A restatement serves from its own available_on, and leaves earlier results alone."""

import shutil
from datetime import date

import polars as pl
import pytest

from assets.core.runner import run_step
from assets.insurers.assets import insurer_panel, pd_term_structure
from assets.ruin import demo as ruin_demo
from tests.support import REPOSITORY, Mill
from warehouse.errors import CreditmillError

CASE = REPOSITORY / "tests/cases/insurers/restated"
HEADER = "firm_id,fiscal_year,available_on,total_assets,liquid_assets\n"
VERSIONS = "SELECT available_on::TEXT, total_assets, liquid_assets FROM {} WHERE firm_id = 'a' ORDER BY 1"


def versions(mill):
    return [mill.sql(VERSIONS.format(f"insurer_financials{each}")).rows() for each in ("_superseded", "")]


@pytest.mark.parametrize("name", ["later.csv", "2024-amended.csv"])
def test_a_restatement_of_2024_leaves_the_pd_of_2023_alone(tmp_path, name):
    mill, day = Mill(shutil.copytree(CASE, tmp_path / "case")), [date(2023, 12, 31)]
    run_step(mill.load(), pd_term_structure, day)
    shutil.copy(CASE / "later.csv", mill.root / "inbox/insurer_financials" / name)
    assert run_step(mill.load(), pd_term_structure, day).computed == 0
    run_step(mill.load(), pd_term_structure, day, force=True)
    pd = mill.sql("SELECT one_year_pd FROM pd_implied_ratings WHERE firm_id = '1000'").item()
    assert pd == pytest.approx(0.049, abs=5e-4)
    profit = "SELECT profit_before_tax FROM {} WHERE firm_id = '1000' AND fiscal_year = 2022"
    assert mill.sql(profit.format("insurer_financials")).item() == -10
    assert mill.sql(profit.format("insurer_financials_superseded")).item() != -10


def test_each_version_serves_its_own_months_within_the_originals_life(mill):
    mill.append_settings("[pd]\ncovariates = ['total_assets']\n[pd.panel]\nwinsor_pct = 0\n").write(
        insurers="firm_id,country\na,US\n",
        insurer_events="firm_id,event_date,event_type\n",
        insurer_financials=HEADER + "a,2000,2001-09-15,2,\na,2000,,1,7\na,2000,2002-06-01,3,\n",
    )
    run_step(mill.load(), insurer_panel, [date(2003, 6, 30)])
    served = mill.sql(
        "SELECT total_assets, min(month)::TEXT, count(*) FROM insurer_panel GROUP BY 1 ORDER BY 1"
    )
    assert served.rows() == [(1, "2001-02-28", 7), (2, "2001-09-30", 9), (3, "2002-06-30", 8)]
    assert versions(mill) == [[("2001-09-15", 2, 7), (None, 1, 7)], [("2002-06-01", 3, 7)]]


@pytest.mark.parametrize(
    ("first", "second", "row"),
    [
        ("a,2000,,1,7\n", "a,2000,2001-05-01,,\n", ("2001-05-01", 1, 7)),  # a file of dates
        ("a,2000,2001-05-01,1,7\n", "a,2000,,2,\n", ("2001-05-01", 2, 7)),  # a correction
        ("a,2000,2001-05-01,1,7\n", "a,2000,2001-05-01,2,\n", ("2001-05-01", 2, 7)),
        ("a,2000,,1,7\n", "a,2000,,2,\n", (None, 2, 7)),
    ],
)
def test_rows_that_restate_nothing_at_a_date_of_their_own_are_one_version(mill, first, second, row):
    mill.write("1.csv", insurer_financials=HEADER + first).write("2.csv", insurer_financials=HEADER + second)
    mill.load()
    assert versions(mill) == [[], [row]]


def test_removing_a_restatement_brings_the_original_back_and_one_date_cannot_have_two_values(mill):
    mill.write("1.csv", insurer_financials=HEADER + "a,2000,,1,7\n").load()
    mill.write("2.csv", insurer_financials=HEADER + "a,2000,2002-01-01,2,8\n").load()
    assert versions(mill) == [[(None, 1, 7)], [("2002-01-01", 2, 8)]]
    (mill.root / "inbox/insurer_financials/2.csv").unlink()
    mill.load()
    assert versions(mill) == [[], [(None, 1, 7)]]
    with pytest.raises(CreditmillError, match="has the same firm_id, fiscal_year"):
        mill.write("2.csv", insurer_financials=HEADER + "a,2000,2002-01-01,2,\na,2000,2002-01-01,3,\n").load()


def test_a_restated_quarter_counts_from_its_day(mill):
    quarters = ruin_demo.sample().feeds["firm_quarters"].filter(pl.col("quarter_end") <= date(2003, 3, 31))
    quarters = quarters.filter(firm_id=quarters["firm_id"][0]).sort("quarter_end")
    days = "2003-07-31", "2003-08-31"
    mill.write(firm_quarters=quarters).run("ruin", *days)
    restated = quarters.tail(1).with_columns(reserves=-123.0, available_on=date(2003, 8, 15))
    outcome = mill.write("restated.csv", firm_quarters=restated).run("ruin", *days)["ruin_risk"]
    assert (outcome.unchanged, outcome.computed) == (1, 1)
    reserves = mill.sql("SELECT reserves FROM ruin_firms ORDER BY as_of")["reserves"].to_list()
    assert reserves == [quarters["reserves"][-1], -123]
    assert mill.sql("FROM firm_quarters").height == quarters.height
