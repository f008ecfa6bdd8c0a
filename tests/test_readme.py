"""Each reader's path in the README: its commands, on simulated files with just the columns that it lists."""

import re
import shlex
from datetime import date
from io import StringIO

import polars as pl
import pytest
from typer.testing import CliRunner

from orchestration.cli import app
from tests.support import REPOSITORY, Mill

README = (REPOSITORY / "README.md").read_text(encoding="utf-8")


def frame(text):
    return pl.read_csv(StringIO(text.replace(" ", "\n")))


def follow(reader, files, folder, monkeypatch):
    """The rows that each of the path's queries prints."""
    monkeypatch.chdir(folder)
    monkeypatch.delenv("CREDITMILL_WORKSPACE", raising=False)
    init, workspace = re.search(r"(?m)^(creditmill init .*) && cd (\w+)$", README).groups()
    printed(init)
    monkeypatch.chdir(workspace)
    path = README.split(f"### {reader}\n")[1].split("\n#")[0]
    listed = re.findall(r"(?m)^\| `inbox/(\w+)/` \| (.*?) \|", path)
    Mill(".").write(**{feed: files[feed].select(re.findall(r"\w+", columns)) for feed, columns in listed})
    run, *queries = re.findall(r"(?m)^creditmill .*", path)
    printed(run)
    assert (folder / workspace / "reports" / "latest.html").exists()
    return [pl.read_csv(StringIO(printed(f"{query} --csv"))) for query in queries]


def printed(command):
    done = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_an_insurer_with_reinsurers(tmp_path, monkeypatch):
    files = {
        "exposures": frame("date,counterparty_id,amount,runoff 2024-12-31,A,1000,long 2024-12-31,B,500,long"),
        "runoff_patterns": frame("runoff,year,share long,1,0.6 long,2,0.4"),
        "ratings": frame("issuer_id,agency,date,rating A,am_best,2024-06-30,A B,am_best,2024-06-30,B++"),
    }
    (summary,) = follow("An insurer with reinsurers", files, tmp_path, monkeypatch)
    by_hand = sum(0.5 * owed * (pd + (1 - pd) * pd * 0.4) for owed, pd in ((1000, 0.0005), (500, 0.0024)))
    assert summary.select("amount", "lifetime_expected_loss", "status").rows() == [
        (1500, pytest.approx(by_hand), "ok")
    ]


def test_a_bond_investor(tmp_path, monkeypatch):
    files = {
        "exposures": frame("date,bond_id,amount 2024-12-31,X1,1000"),
        "bonds": frame(
            "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct X1,A,EUR,2021-12-31,2026-12-31,5"
        ),
        "ratings": frame("issuer_id,agency,date,rating A,sp,2024-06-30,BB"),
        "bond_prices": frame("bond_id,date,clean_price X1,2024-12-31,100"),
        "yield_curves": frame("currency,date,tenor_years,rate_pct EUR,2024-12-31,1,3 EUR,2024-12-31,10,3"),
    }
    held, priced = follow("A bond investor", files, tmp_path, monkeypatch)
    assert held["lifetime_expected_loss"].item() == pytest.approx(0.6 * 1000 * (1 - 0.988**2), rel=0.01)
    assert priced["market_yield_spread_bp"].item() == pytest.approx(200, abs=2)


def test_a_model_validator(tmp_path, monkeypatch):
    """Each year, the eight least liquid firms fail."""
    firms = pl.DataFrame({"place": range(100)}).with_columns(
        firm_id=pl.format("F{}", "place"), last_year=2019 + pl.col("place") // 8
    )
    years = firms.join(pl.DataFrame({"fiscal_year": range(2018, 2024)}), how="cross")
    files = {
        "insurers": firms.with_columns(name=pl.format("Firm {} (simulated)", "place"), country=pl.lit("US")),
        "insurer_financials": years.filter(pl.col("fiscal_year") < pl.col("last_year")).with_columns(
            total_assets=1000, liquid_assets=100 + 5 * pl.col("place"), profit_before_tax=pl.col("place") % 7
        ),
        "insurer_events": firms.with_columns(
            event_date=pl.date("last_year", 12, 15), event_type=pl.lit("In Liquidation")
        ).filter(pl.col("event_date") <= date(2024, 12, 31)),
    }
    tested, riskiest = follow("A model validator", files, tmp_path, monkeypatch)
    assert tested.filter(model="robust", horizon_months=12)["accuracy_ratio"].item() > 0.5
    assert riskiest.height == 10 and riskiest["one_year_pd"].is_between(0, 1).all()
