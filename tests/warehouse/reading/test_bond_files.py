"""Bonds' terms and prices as vendors write them."""

from datetime import date

import pytest

from assets.bonds.terms import bond_terms
from models.fixed_income import coupon_schedule
from tests.support import REPOSITORY
from tests.warehouse.reading.samples import Rejected, checked, source

CASES = REPOSITORY / "tests/cases/bonds"
PLAIN = {"issue_date": "2022-03-10", "maturity_date": "2027-03-10", "coupon_pct": 5}


def bond_file(**cells):
    row = {"bond_id": "A", "issuer_id": "I", "currency": "USD"} | PLAIN | cells
    row = {heading: str(cell) for heading, cell in row.items() if cell is not None}
    return f"{','.join(row)}\n{','.join(row.values())}\n"


@pytest.fixture
def bond(read):
    return lambda **cells: read("bonds", bond_file(**cells)).row(0, named=True)


def coupons(rows):
    schedule = coupon_schedule(bond_terms(rows))
    return dict(zip(schedule.payment_date.astype(str), schedule.coupon.round(6), strict=True))


def test_an_odd_last_coupon_moves_no_other():
    reading, rows = checked(CASES / "odd-last-coupon.csv", "bonds")
    regular = [f"{year}-{month}-10" for year in range(2022, 2028) for month in ("03", "09")][1:-1]
    assert coupons(rows) == dict.fromkeys(regular, 2.5) | {"2027-06-10": 1.25}
    assert "short last coupon" in reading.reader.warnings[0]


@pytest.mark.parametrize(
    ("issue", "first", "maturity", "penultimate"),
    [
        ("2022-03-10", "2022-07-15", "2027-03-10", date(2027, 1, 15)),
        ("2022-03-31", "2022-09-30", "2027-06-10", date(2027, 3, 31)),
        ("2022-03-30", "2022-09-30", "2027-06-10", date(2027, 3, 30)),
        ("2022-03-10", "2022-09-10", "2027-03-08", date(2026, 9, 10)),
        ("2022-03-10", "2022-09-10", "2027-03-10", None),
    ],
)
def test_coupons_run_on_from_the_first(bond, issue, first, maturity, penultimate):
    found = bond(issue_date=issue, first_coupon_date=first, maturity_date=maturity, coupons_per_year=2)
    assert found["penultimate_coupon_date"] == penultimate


def test_a_long_last_coupon_is_stated(read):
    terms = {"maturity_date": "2023-06-10", "CPN_FREQ": 2, "DAY_CNT_DES": "30/360"}
    rows = read("bonds", bond_file(**terms, PENULTIMATE_CPN_DT="2022-09-10"))
    assert coupons(rows) == {"2022-09-10": 2.5, "2023-06-10": 3.75}


def test_non_eom_keeps_the_day_of_the_month():
    rows = checked(CASES / "non-eom.csv", "bonds")[1]
    assert {day[5:] for day in coupons(rows)} == {"05-30", "11-30"}


@pytest.mark.parametrize(
    ("name", "day_count", "end_of_month"),
    [
        ("30/360", "30/360", True),
        ("30U/360", "30/360 US", True),
        ("30/360 (NASD)", "30/360 US", True),
        ("ISMA-30/360 NONEOM", "30E/360", False),
        ("ACT/ACT NON-EOM", "ACT/ACT ICMA", False),
        ("ACT/360 NON-EOM", "ACT/360", False),
        ("ISDA ACT/ACT", "ACT/ACT ISDA", True),
        ("GERMAN:30/360", "30E/360 ISDA", True),
        ("NL/365", "NL/365", True),
        ("BUS DAYS/252", "BUS/252", True),
    ],
)
def test_the_terminals_names_for_day_counts(bond, name, day_count, end_of_month):
    found = bond(day_count=name)
    assert (found["day_count"], found["end_of_month"]) == (day_count, end_of_month)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"CPN_TYP": "FLOATING", "coupon_pct": ""}, {"coupon_type": "floating", "coupon_pct": 0}),
        ({"Coupon Type": "Fix-to-Float"}, {"coupon_type": "fixed_to_floating"}),
        ({"Coupon Type": "RANGE ACCRUAL"}, {"coupon_type": "other"}),
        ({"CONVERTIBLE": "Y", "CALLABLE": "N"}, {"is_convertible": True, "is_callable": False}),
        (
            {"NXT_CALL_DT": "2025-03-10", "NXT_CALL_PX": 102.5},
            {"call_date": date(2025, 3, 10), "call_price": 102.5},
        ),
        ({"First Call Date": "2025-03-10"}, {"call_date": date(2025, 3, 10)}),
        ({"maturity_date": "PERP"}, {"maturity_date": None, "is_perpetual": True}),
        ({"maturity_date": "9999-12-31"}, {"maturity_date": None, "is_perpetual": True}),
        ({"maturity_date": "#N/A Field Not Applicable", "IS_PERPETUAL": "Y"}, {"maturity_date": None}),
        ({"Perpetual": "Y", "first_coupon_date": "2022-05-01"}, {"maturity_date": None}),
        ({"coupon_pct": 0, "coupons_per_year": 0}, {"coupons_per_year": 1}),
        ({"coupon_pct": "", "Frequency": "Zero Coupon"}, {"coupons_per_year": 1, "coupon_pct": 0}),
        ({"MTY_TYP": "CONV/CALL"}, {"is_convertible": True, "is_callable": True, "is_perpetual": None}),
        ({"Maturity Type": "PERP/CALL", "maturity_date": ""}, {"is_perpetual": True}),
        ({"Maturity Type": "NON-CALLABLE", "Call Price": 0}, {"is_callable": None, "call_price": None}),
        ({"coupon_type": "FRN", "first_coupon_date": "2023-03-13"}, {"penultimate_coupon_date": None}),
        ({"Frequency": "6M"}, {"coupons_per_year": 2}),
        ({"coupons_per_year": 6}, {"coupons_per_year": 6}),
    ],
)
def test_vendors_terms(bond, cells, expected):
    assert bond(**cells).items() >= expected.items()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"maturity_date": ""}, "set is_perpetual"),
        ({"maturity_date": None}, "no column for maturity_date"),
        ({"coupon_pct": ""}, "needs a value"),
        ({"coupons_per_year": 0}, "without coupons"),
        ({"Frequency": 6}, "months between them"),
        ({"coupon_type": "zero"}, "coupon_type is zero"),
        ({"call_date": "2021-01-01"}, "before issue_date"),
        ({"call_price": 1025}, "per 1,000"),
        ({"first_coupon_date": "2022-09-12", "coupons_per_year": 2}, "business-day"),
        ({"first_coupon_date": "2022-09-10"}, "correct coupons_per_year"),
        ({"penultimate_coupon_date": "2024-03-10"}, "not the latest one paid"),
        ({"penultimate_coupon_date": "2026-12-01", "first_coupon_date": "2023-03-10"}, "whole number"),
    ],
)
def test_terms_that_would_be_misread_are_refused(bond, cells, message):
    with pytest.raises(Rejected, match=message):
        bond(**cells)


def price_file(*prices):
    return "bond_id,date,clean_price\n" + "".join(
        f"B{n},2025-06-30,{price}\n" for n, price in enumerate(prices)
    )


def test_prices_in_32nds(read):
    written = {
        "99-16": 99.5,
        "99-16+": 99 + 16.5 / 32,
        "101-022": 101 + 2.25 / 32,
        "99'08": 99.25,
        "98:24": 98.75,
        "99 16/32": 99.5,
        "99-16 1/4": 99 + 16.25 / 32,
        "99 3/8": 99.375,
        "99½": 99.5,
        "100.25": 100.25,
    }
    assert read("bond_prices", price_file(*written))["clean_price"].to_list() == list(written.values())
    with pytest.raises(Rejected, match="00 to 31"):
        read("bond_prices", price_file("99-45"))


def test_prices_per_1000_raise_a_doubt(reading, read):
    with pytest.raises(Rejected, match=r"row 2.*per 1,000.*units = \{ clean_price = 0.1 \}"):
        checked(CASES / "per-1000.csv", "bond_prices")
    with pytest.raises(Rejected, match="per 1,000"):
        read("bond_prices", price_file(1012.5, 1030))
    scaled = checked(CASES / "per-1000.csv", "bond_prices", source("units = { clean_price = 0.1 }"))[1]
    assert scaled["clean_price"].to_list() == [90, 96.5]
    assert "the first in row 3" in reading("bond_prices", price_file(99, 965, 101))[0].reader.warnings[0]
