"""Headings with two meanings, and cells that a spreadsheet has dressed up."""

import io
import re
import zipfile
from datetime import date

import pytest

from tests.support import REPOSITORY
from tests.warehouse.reading.samples import Rejected, checked, source

CASES = REPOSITORY / "tests/cases"
KEPT = CASES / "files/keep-a-date"
BOND = "bond_id,issuer_id,currency,issue_date,coupon_pct"


def test_a_holdings_file_is_asked_for_its_date():
    path = CASES / "bonds/holdings.csv"
    with pytest.raises(Rejected, match=r"no column for date.*'Effective Date' is not read as date"):
        checked(path, "bond_prices")
    rows = checked(path, "bond_prices", source("constants = { date = 2025-06-30 }"))[1]
    assert rows.select("date", "clean_price").rows() == [
        (date(2025, 6, 30), 92.5),
        (date(2025, 6, 30), 101.25),
    ]


@pytest.mark.parametrize(
    ("feed", "text", "column"),
    [
        ("bond_prices", "ISIN,Rating Date,Price\nA,2020-01-02,99", "date"),
        ("bond_events", "ISIN,As Of Date,Event\nA,2020-01-02,call", "date"),
        ("ratings", "issuer_id,agency,Price Date,rating\nA,sp,2020-01-02,BB", "date"),
        ("insurers", "NAIC,Domicile\n10001,DE", "country"),
        ("bonds", f"{BOND},Redemption Date\nA,I,USD,2020-01-02,5,2025-01-02", "maturity_date"),
    ],
)
def test_a_heading_with_another_common_meaning_is_not_guessed(read, feed, text, column):
    with pytest.raises(Rejected, match=f"no column for {column}"):
        read(feed, text + "\n")


def test_a_holding_and_todays_rating_are_not_the_terms_at_issue(reading):
    text = f"{BOND},Maturity,Par Amount,Issue Rating\nA,I,USD,2020-01-02,5,2025-01-02,250,CCC\n"
    found, rows = reading("bonds", text)
    assert rows.select("amount", "original_rating").row(0) == (None, None)
    assert [re.search(r"not read as (\w+)", w)[1] for w in found.reader.warnings] == [
        "amount",
        "original_rating",
    ]


def test_an_event_has_its_own_date_and_not_the_issues_size(read):
    rows = read("bond_events", "ISIN,Effective Date,Event,Amount Issued\nA,2020-01-02,call,500\n")
    assert rows.select("date", "amount").row(0) == (date(2020, 1, 2), None)


def test_a_rating_takes_effect_on_its_effective_date(read):
    rows = read(
        "ratings", "issuer_id,agency,As Of Date,Effective Date,rating\nA,sp,2024-01-31,2020-01-02,BB\n"
    )
    assert rows["date"].item() == date(2020, 1, 2)


def test_an_id_that_only_counts_the_rows_gets_a_warning(reading):
    text = "id,date,clean_price\n" + "".join(f"{n},2020-01-0{n},99\n" for n in (1, 2, 3))
    assert "only counts the rows" in reading("bond_prices", text)[0].reader.warnings[0]


def test_a_bare_serial_counts_from_its_workbooks_first_day(read):
    path = CASES / "files/1904.xlsx"
    assert checked(path, "bond_prices")[1]["date"].to_list() == [date(2024, 1, 31)]

    def changed(old, new):
        copy = io.BytesIO()
        with zipfile.ZipFile(path) as given, zipfile.ZipFile(copy, "w") as made:
            for name in given.namelist():
                made.writestr(name, given.read(name).replace(old, new))
        return read("bond_prices", copy.getvalue(), name="p.xlsx")["date"].item()

    assert changed(b'numFmtId="1"', b'numFmtId="14"') == date(2024, 1, 31)  # shown as a date
    assert changed(b'date1904="1"', b'date1904="0"') == date(2020, 1, 30)


def test_a_year_may_be_written_as_a_date(read):
    assert checked(CASES / "files/year-as-date.csv", "insurer_financials")[1]["fiscal_year"].to_list() == [
        2017,
        2018,
    ]
    years = ["31.12.2016", "01/02/2017", "Dec 2018", "20191231", "FY2020", "2021"]
    text = "firm_id,fiscal_year,total_assets\n" + "".join(f"a,{year},1\n" for year in years)
    assert read("insurer_financials", text)["fiscal_year"].to_list() == list(range(2016, 2022))
    with pytest.raises(Rejected, match="same firm_id, fiscal_year"):
        read("insurer_financials", "firm_id,fiscal_year,total_assets\na,2017-06-30,1\na,2017-12-31,2\n")


def test_a_row_of_units_is_no_record(reading):
    assert checked(CASES / "files/units-row.csv", "insurer_financials")[1].height == 4
    text = "firm_id,fiscal_year,total_assets,liquid_assets\n{}\nF1,2019,12.5,4\n"
    for units in ("Units,year,USD m,USD m", "-,-,EUR '000,EUR '000", ",,(in millions),(in millions)"):
        found, rows = reading("insurer_financials", text.format(units))
        assert (rows["total_assets"].to_list(), found.reader.warnings) == ([12.5], [])
    assert (
        "several units" in reading("insurer_financials", text.format(",,USD bn,USD m"))[0].reader.warnings[0]
    )


def test_keep_matches_a_date_however_it_is_written(reading):
    path, settings = KEPT / "inbox/insurer_financials/f.xlsx", (KEPT / "creditmill.toml").read_text("utf-8")
    assert checked(path, "insurer_financials", settings)[1]["total_assets"].to_list() == [110]
    text = "firm_id,period,total_assets\na,31/12/2017,100\na,31/12/2018,110\n"
    assert reading("insurer_financials", text, settings)[1]["total_assets"].to_list() == [110]
    found, rows = checked(path, "insurer_financials", settings.replace("2018-12-31", "2019-12-31"))
    assert rows.is_empty() and "no row to keep" in found.reader.warnings[0]
