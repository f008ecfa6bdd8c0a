"""Real files as their publishers saved them, loaded unedited."""

import shutil
from datetime import date
from math import exp

import polars as pl
import pytest

from tests.support import real_data
from tests.warehouse.reading.samples import source


def load(mill, feed, pattern, settings=""):
    folder = mill.configure(settings).root / "inbox" / feed
    folder.mkdir(exist_ok=True)
    for path in real_data("native").glob(pattern):
        shutil.copyfile(path, folder / path.name)
    mill.load()
    return mill.sql(f"FROM {feed}")


def reference(path):
    return pl.read_csv(real_data(path), try_parse_dates=True)


def test_the_six_bundesbank_files_make_one_curve(mill):
    curves = load(mill, "svensson_curves", "bundesbank/*")
    p = curves.filter(date=date(2002, 1, 2)).row(0, named=True)
    first, second = ((1 - exp(-10 / p[tau])) / (10 / p[tau]) for tau in ("tau1", "tau2"))
    humps = p["beta2"] * (first - exp(-10 / p["tau1"])) + p["beta3"] * (second - exp(-10 / p["tau2"]))
    assert round(p["beta0"] + p["beta1"] * first + humps, 2) == 5.04
    clean = reference("euro-telecom/inbox/svensson_curves/bundesbank.csv")
    assert (curves.height, clean.join(curves, on=clean.columns, how="anti").height) == (7_064, 0)


def test_fred_and_the_treasury_agree_where_they_overlap(mill):
    treasury = load(mill, "yield_curves", "daily-treasury-rates.csv")
    assert treasury.height == 2_510
    assert treasury.filter(date=date(2000, 12, 29), tenor_years=10)["rate_pct"].item() == 5.12
    curves = load(mill, "yield_curves", "fred/*")
    assert curves.select("currency", "kind", "compounding").unique().rows() == [("USD", "par", "semiannual")]
    day = curves.filter(date=date(2015, 12, 22), tenor_years=30)
    assert day.select("rate_pct", "source_file", "source_row").rows() == [(2.96, "DGS30.csv", 2)]
    assert mill.sql("FROM overridden_values").is_empty()


@pytest.mark.parametrize(("feed", "column"), [("macro", "short_rate_pct"), ("market_series", "value")])
def test_a_fred_rate_serves_other_feeds_too(mill, feed, column):
    rows = load(mill, feed, "fred/DGS3MO.csv")
    assert (rows.height, rows.filter(date=date(1982, 1, 4))[column].item()) == (10_334, 11.87)


def test_the_headerless_matrix_equals_the_clean_one(mill):
    clean = reference("euro-telecom/inbox/transition_matrices/sp.csv")
    rows = load(mill, "transition_matrices", "matrices/sp 2017.csv")
    assert sorted(rows.select(clean.columns).rows()) == sorted(clean.rows())


def test_the_numbered_matrix(mill):
    settings = source('states = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"]', 'constants.agency = "sp"')
    rows = load(mill, "transition_matrices", "matrices/JLT.csv", settings)
    assert (rows.height, rows.filter(from_rating="CCC", to_rating="D")["probability"].item()) == (64, 0.2319)


def test_the_rule_17g7_extract(mill):
    rows = load(mill, "ratings", "ratings/morningstar-17g7.csv")
    assert (rows.height, rows["issuer_id"].n_unique(), set(rows["agency"])) == (1_243, 464, {"morningstar"})
    assert rows["rating"].is_in(["WR", "WD"]).sum() == 355
    # Withdrawn on default after its D, which is no second default.
    assert rows.filter(issuer_id="American Airlines Group Inc").sort("date")["rating"][-2:].to_list() == [
        "D",
        "WR",
    ]
    same_day = rows.filter(issuer_id="Canadian Pacific Railway Ltd", date=date(2016, 9, 29))
    assert same_day["rating"].to_list() == ["BBB+"]


def test_the_sovereign_workbook_agrees_with_the_clean_actions(mill):
    rows = load(mill, "ratings", "ratings/sovereign-actions.xlsx", source('rename.Country = "issuer_id"'))
    clean = reference("sovereigns/inbox/ratings/actions.csv")
    both = clean.join(rows, on=["issuer_id", "agency", "date"])
    # The three others give an outlook before any rating.
    assert (clean.height - both.height, both["rating"].to_list()) == (3, both["rating_right"].to_list())
    alone = rows.filter(issuer_id="Argentina", agency="moodys", date=date(2003, 11, 15))
    assert alone.select("rating", "outlook").rows() == [("Caa1", "stable")]


def test_one_vendor_file_gives_both_bonds_and_prices(mill):
    settings = source('feed = "bonds"', 'rename.name = "issuer_id"', 'constants.currency = "EUR"')
    settings += source('feed = "bond_prices"', "constants.date = 2005-11-15")
    bonds = load(mill, "bonds", "euro-corporates-*", settings)
    both = bonds.join(load(mill, "bond_prices", "euro-corporates-*", settings), on="bond_id")
    assert both.height == 386
    first = both.filter(bond_id="XS0078921441").select("maturity_date", "coupon_pct", "clean_price")
    assert first.rows() == [(date(2009, 8, 20), 5.625, 108.1743967)]
