"""Doubts, faults, limits and source mappings, in whole files."""

import gzip
from datetime import date

import pytest

from assets.core.settings import parse_settings
from tests.warehouse.reading.forms import workbook, zipped
from tests.warehouse.reading.samples import SAMPLES, Rejected, source
from warehouse.errors import CreditmillError

SERIES = "series,date,value\n"
PRICES = "bond_id,date,clean_price\n"
BONDS = "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\n"
FIRMS = "firm_id,name,country\n"


@pytest.mark.parametrize(
    ("feed", "content", "message", "setting", "column", "value"),
    [
        (
            "market_series",
            f"{SERIES}x,01/02/2024,1\n",
            "row 2, column date: '01/02/2024' could be day-first",
            'date_order = "day_first"',
            "date",
            date(2024, 2, 1),
        ),
        (
            "market_series",
            f'{SERIES}x,2024-01-31,"1,234"\n',
            "could be 1234 or 1.234; set decimal_mark",
            'decimal_mark = "point"',
            "value",
            1234,
        ),
        (
            "market_series",
            "series;date;value\nx;2024-01-31;1.234\n",
            "set decimal_mark",
            'decimal_mark = "comma"',
            "value",
            1234,
        ),
        (
            "market_series",
            f"{SERIES}x,2024-02,1\n",
            "has no day",
            'date_format = "%Y-%m"',
            "date",
            date(2024, 2, 29),
        ),
        (
            "bonds",
            f"{BONDS}A,I,EUR,2000-01-01,2010-01-01,0.06125\n",
            "seems to hold fractions",
            'units = { coupon_pct = "fraction" }',
            "coupon_pct",
            6.125,
        ),
        (
            "bonds",
            f"{BONDS}A,I,JPY,2000-01-01,2010-01-01,0.1\n",
            "really are so small",
            'units = { coupon_pct = "percent" }',
            "coupon_pct",
            0.1,
        ),
        (
            "bond_prices",
            f"{PRICES}A,2020-01-02,1.0614\n",
            "seems to hold fractions",
            'units = { clean_price = "fraction" }',
            "clean_price",
            106.14,
        ),
        (
            "bond_prices",
            "bond_id,date,mid\nA,2020-01-02,99\n",
            "no column for clean_price .*'mid'.*rename",
            'rename = { MID = "clean_price" }',
            "clean_price",
            99,
        ),
        (
            "bond_prices",
            "bond_id,price\nA,99\n",
            "no column for date.*constants",
            "constants = { date = 2020-01-02 }",
            "date",
            date(2020, 1, 2),
        ),
        (
            "macro",
            "country,date,DAX\nDE,2020-01-02,9000\n",
            "no column for .*stock_index",
            'rename = { DAX = "stock_index" }',
            "stock_index",
            9000,
        ),
        (
            "insurers",
            f"{FIRMS}1,Росгосстрах,RU\n".encode("cp1251"),
            "row 2: is not UTF-8.*set encoding",
            'encoding = "cp1251"',
            "name",
            "Росгосстрах",
        ),
    ],
)
def test_a_doubt_is_refused_with_the_setting_that_settles_it(
    read, feed, content, message, setting, column, value
):
    with pytest.raises(Rejected, match=message):
        read(feed, content)
    assert read(feed, content, source(setting))[column].to_list() == [value]


@pytest.mark.parametrize(
    ("feed", "content", "column", "values"),
    [
        (
            "market_series",
            f"{SERIES}x,01/02/2024,1\nx,13/02/2024,1\n",
            "date",
            [date(2024, 2, 1), date(2024, 2, 13)],
        ),
        ("bonds", f"{BONDS}A,I,EUR,01/02/2000,01/31/2010,5\n", "issue_date", [date(2000, 1, 2)]),
        ("bonds", f"{BONDS}A,I,JPY,2000-01-01,2010-01-01,0.1%\n", "coupon_pct", [0.1]),
        ("bond_prices", "bond_id;date;clean_price\nA;2020-01-02;106,138\n", "clean_price", [106.138]),
        ("bond_prices", "bond_id;date;clean_price\nA;2020-01-02;106.138\n", "clean_price", [106.138]),
        ("bond_prices", "ISIN,Trade Date,PX_LAST\n007,2020-01-02,99\n", "bond_id", ["007"]),
        ("bond_prices", f'{PRICES}="007",2020-01-02,99\n', "bond_id", ["007"]),
        (
            "bond_prices",
            f"{PRICES}A,2020-01-02,99\nA,2020-01-02,99.0\n{PRICES}B,2020-01-02,98\n",
            "bond_id",
            ["A", "B"],
        ),
        ("bond_prices", f"{PRICES}A,2020-01-02,99\nTotal,,99\n", "bond_id", ["A"]),
        ("bond_prices", f"{PRICES},,%\nA,2020-01-02,99\n", "clean_price", [99]),
        (
            "insurer_financials",
            "firm_id,fiscal_year,roe\nAxa,2019.0,1\nTotal,FY2019,2\n",
            "fiscal_year",
            [2019, 2019],
        ),
        ("market_series", f"{SERIES}a_pct,2024-01-31,2.5%\nb,2024-01-31,2.5%\n", "value", [2.5, 0.025]),
        ("step_up_terms", "bond_id,trigger_rating,rule,Step (%)\nA,BBB,Moody's,0.25\n", "step_bp", [25]),
        ("insurers", f'{FIRMS}NA,NA,NA\nZ,"two\nlines",Namibia\n', "name", ["NA", "two\nlines"]),
        (
            "firm_quarters",
            "firm_id,quarter_end,sales,ebit,interest_expense,reserves,tax_rate,group\nNA,2020-03-31,1,1,1,1,NA,NA\n",
            "group",
            [None],
        ),
        ("insurers", FIRMS, "firm_id", []),
    ],
)
def test_what_the_values_show_needs_no_setting(read, feed, content, column, values):
    assert read(feed, content)[column].to_list() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"Title\n\n{PRICES}\nA,2020-01-02,-1\n", "row 5, column clean_price: '-1' must be above 0"),
        (f"{PRICES}A,2020-01-02,\n", "row 2, column clean_price: needs a value"),
        (f"{PRICES}A,2020-01-02,99\nB\n", "row 3, column date: needs a value"),
        (f"{PRICES}A,2020-01-02,99\nB,2020-01", "row 3: ends in the middle of a row"),
        (f"{PRICES}A,2020-01-02,99,5\n", "row 2: '5' stands beyond the last heading"),
        (PRICES + "A,2020-01-02,99\n" * 200 + "B,2020-01-02,99,5\n", "row 202: '5' stands beyond"),
        (f'{PRICES}"A,2020-01-02,99\n"B",2020-01-02,99\n', "row 2: has a quotation mark"),
        (f"{PRICES}A,2020-01-02,99\nA,2020-01-02,98\n", "row 2, column clean_price: '99' differs from row 3"),
        (
            f"{PRICES}A,13/01/2020,99\nA,01/14/2020,98\n",
            "row 3, .* is month-first, but '13/01/2020' is day-first",
        ),
        (f'{PRICES}A,2020-01-02,99.5\nB,2020-01-02,"99,5"\n', "row 3, .* does not fit the decimal point"),
        (f"{PRICES}1.23457E+11,2020-01-02,99\n", "an id that a spreadsheet has rounded"),
        (f"{PRICES.strip()},Clean Price\nA,2020-01-02,99,98\n", "has both 'clean_price' and 'Clean Price'"),
        (f"{PRICES.strip()},date\nA,2020-01-02,99,2020-01-03\n", "two columns called 'date'"),
        (f"{PRICES}Société,2020-01-02,99\n".encode() + b"\xe9,2020-01-02,99\n", "row 3: is not UTF-8"),
        ('{"bond_id": "A"}\n{"bond_id": ', "row 2: is not valid JSON"),
        ("", "is empty"),
        ("<!DOCTYPE html>\n<html>", "is a web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not"),
        (b"PAR1 cut off", "damaged Parquet"),
        (b"\xd0\xcf\x11\xe0 cut off", "not a workbook that can be opened"),
        (gzip.compress(SAMPLES["bond_prices"].encode())[:-9], "cannot be unpacked"),
        (zipped({"a.csv": PRICES})[:-9], "cannot be unpacked"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(Rejected, match=f"^data.csv.*{message}"):
        read("bond_prices", content)


@pytest.mark.parametrize(
    ("feed", "content", "warning"),
    [
        (
            "bond_prices",
            f"{PRICES.strip()},curent_coupon_pct\nA,2020-01-02,99,5\n",
            "not read as current_coupon_pct",
        ),
        ("bond_prices", f"{PRICES.strip()},desk\nA,2020-01-02,99,x\n", "columns that were not read: 'desk'"),
        ("insurer_financials", "firm_id,fiscal_year,total_asets\nA,2020,5\n", "not read as total_assets"),
        ("insurer_financials", "firm_id,fiscal_year,a,b\nA,2020,5\n", "fewer cells than the header"),
        ("bond_prices", f"{PRICES}A,31-Jan-20,99\n", "two-digit years"),
        ("bond_prices", f"{PRICES}ab,2020-01-02,99\nAB,2020-01-03,99\n", "both 'AB' and 'ab'"),
        ("ratings", "issuer_id,agency,date,rating\nA,Mody,2020-01-02,A1\n", "unknown agency 'mody'"),
        ("insurers", f"{FIRMS}1,Zürich,CH\n".encode("cp1252"), "if 'Zürich' is misspelt"),
    ],
)
def test_what_may_be_a_slip_is_warned_of(reading, feed, content, warning):
    assert warning in reading(feed, content)[0].account()[-1]


def test_a_bad_cell_in_a_column_of_the_users_own_is_a_fault(read):
    with pytest.raises(Rejected, match="row 4, column roe: '3x' is not a number"):
        read("insurer_financials", "firm_id,fiscal_year,ROE\nA,2018,1\nA,2019,2\nA,2020,3x\n")


def test_a_workbook_gives_what_its_cells_show_with_every_digit(read):
    head = ["firm_id", "fiscal_year", "roe_pct", "ratio"]
    rows = [
        [],
        [None, *head],
        [None, 123, 2019, (0.0525, "0.00%"), 1.5e-12],
        [None, (7, "000"), 2019, 1, 0.1234567890123],
    ]
    found = read("insurer_financials", workbook({"a": rows}), name="a.xlsx")
    assert found.select(head).rows() == [("007", 2019, 1, 0.1234567890123), ("123", 2019, 5.25, 1.5e-12)]
    rows[2][4] = "#REF!"
    with pytest.raises(Rejected, match="row 3, column ratio: '#REF!'"):
        read("insurer_financials", workbook({"a": rows}), name="a.xlsx")


@pytest.mark.parametrize("kind", ["xlsx", "zip"])
def test_one_of_several_fitting_tables_must_be_named(read, kind):
    tables = {f"{name}.csv": f"{FIRMS}{name},x,US" for name in ("old", "new")}
    sheets = {name: [line.split(",") for line in text.splitlines()] for name, text in tables.items()}
    data = workbook(sheets) if kind == "xlsx" else zipped(tables)
    with pytest.raises(Rejected, match=r"several tables .* set sheet"):
        read("insurers", data, name=f"a.{kind}")
    assert read("insurers", data, source('sheet = "NEW.csv"'), name=f"a.{kind}")["firm_id"].item() == "new"


def test_sources_add_up_and_apply_only_to_their_files(reading):
    settings = source(
        'feed = "bond_prices"', 'separator = ":"', "header_row = 2", 'rename = { a = "bond_id" }'
    )
    settings += source('pattern = "v_*"', 'rename = { b = "clean_price" }', 'keep = { side = ["Mid"] }')
    settings += source('pattern = "v_*"', 'ignore = ["side", "price"]', "units = { clean_price = 0.1 }")
    settings += source('pattern = "w_*"', "header_row = 9") + source('feed = "bonds"', "header_row = 9")
    content = "date:price\na:date:b:side:price\nA:2020-01-02:990:bid:1\nA:2020-01-02:995:mid:1\n"
    found, rows = reading("bond_prices", content, settings, name="v_1.txt")
    assert (rows.rows(), found.reader.warnings) == ([("A", date(2020, 1, 2), 99.5, None)], [])
    assert "rows left out: 1 with another side" in found.account()


@pytest.mark.parametrize(
    ("setting", "content"),
    [
        ("max_file_mb = 0.00001", PRICES),
        ("max_unpacked_mb = 0.001", gzip.compress(b" " * 2000)),
        ("max_unpacked_mb = 0.001", zipped({"a.csv": " " * 2000})),
        ("max_unpacked_mb = 0.1", workbook({"a": [["x"], *[[]] * 200, [None] * 50 + ["x"]]})),
        ("max_columns = 2", PRICES),
        ("max_cell_characters = 11", f"{PRICES}{'A' * 12},2020-01-02,99\n"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_each_limit_refuses_and_names_its_setting(read, setting, content):
    with pytest.raises(Rejected, match=f"over the limit; raise .reading. {setting.split()[0]}"):
        read("bond_prices", content, f"[reading]\n{setting}")


def test_mistakes_in_a_source_are_explained(read):
    with pytest.raises(CreditmillError, match=r"did you mean reading\.sources\.0\.sheet"):
        parse_settings(source('shet = "a"'))
    with pytest.raises(CreditmillError, match="is not a code page"):
        parse_settings(source('encoding = "ansi-ish"'))
    with pytest.raises(Rejected, match="constants for 'curency', which is no column"):
        read("bonds", SAMPLES["bonds"], source('constants = { curency = "EUR" }'))
