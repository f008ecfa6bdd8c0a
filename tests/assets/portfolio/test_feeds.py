"""What the three feeds refuse, and a fund's file."""

import pytest

from tests.assets.portfolio.books import BONDS, SUPPLIED, pattern
from tests.warehouse.reading.samples import Rejected, checked, source
from warehouse.errors import CreditmillError

HEAD = "date,exposure_id,counterparty_id,amount,currency,fx_rate\n"


def read(tmp_path, feed, text, settings=""):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return checked(tmp_path / "a.csv", feed, settings)[1]


def in_currencies(*cells):
    return HEAD + "".join(f"2024-12-31,{n},X,5,{each}\n" for n, each in enumerate(cells))


@pytest.mark.parametrize(
    ("feed", "text", "message"),
    [
        ("exposures", HEAD + "2024-12-31,1,X,-5,,\n", "row 2, column amount.*is negative"),
        ("exposures", HEAD + "2024-12-31,1,,5,,\n", "row 2, column counterparty_id.*no bond_id"),
        ("exposures", "date,amount\n2024-12-31,5\n", "row 2, column counterparty_id.*no bond_id"),
        ("exposures", in_currencies("EUR,", "USD,"), "several currencies.*give fx_rate"),
        ("exposures", in_currencies("EUR,1", "USD,"), "row 3, column currency"),
        ("exposures", in_currencies("USD,0.9", "USD,"), "row 3, column currency"),
        ("exposures", "date,counterparty_id,amount,runoff,maturity\n2024-12-31,X,5,a,2030-01-31\n", "beside"),
        ("exposures", "date,counterparty_id,amount,lgd\n2024-12-31,X,5,45\n", "column lgd.*in percent"),
        (
            "runoff_patterns",
            "runoff,year,share\na,1,0.5\na,2,0.49\nb,1,1\n",
            "'a' has shares that do not add up",
        ),
        ("runoff_patterns", "runoff,year,share\na,2025,1\n", "column year.*at most 100"),
        ("supplied_pds", SUPPLIED + "X,2024-12-31,60,0.01\nX,2024-12-31,12,0.02\n", "row 2.*falls below"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_remedy(tmp_path, feed, text, message):
    with pytest.raises(Rejected, match=message):
        read(tmp_path, feed, text)


def test_rates_are_needed_only_for_other_currencies(tmp_path):
    assert read(tmp_path, "exposures", in_currencies("EUR,", "USD,0.9", ",", "EUR,1")).height == 4


def test_a_slip_in_a_portfolios_name_gets_a_warning(tmp_path):
    (tmp_path / "a.csv").write_text(
        "portfolio,date,bond_id,amount\nfund,2024-12-31,A,5\nFund,2024-12-31,B,5\n"
    )
    assert "both 'Fund' and 'fund' in portfolio" in "".join(
        checked(tmp_path / "a.csv", "exposures")[0].account()
    )


def test_references_and_the_currencies_of_bonds_are_checked(mill):
    mill.write(bonds=BONDS + "E,X,EUR,2020-01-15,2030-01-15,4\nU,X,USD,2020-01-15,2030-01-15,4\n")
    rows = "".join(f"2024-12-31,{cells},5\n" for cells in ("E,", "U,", "Z,", "E,slow"))
    mill.write(runoff_patterns=pattern("fast", 2), exposures="date,bond_id,runoff,amount\n" + rows)
    with pytest.raises(CreditmillError) as error:
        mill.load()
    for message in (
        "'Z' is not in the bonds feed",
        "'slow' is not in the runoff_patterns",
        "several currencies",
    ):
        assert message in str(error.value)


def test_a_funds_holdings_load_with_a_mapping_and_equal_lots_both_count(tmp_path):
    text = (
        'Example Bond Fund\nFund Holdings as of,"Dec 31, 2024"\n\n'
        "Name,Asset Class,Market Value,Par Value,ISIN,Maturity,Effective Date\n"
        + 'ALDER,Fixed Income,"925.00","1,000.00",XX01,"Mar 15, 2040","Mar 15, 2019"\n' * 2
        + 'USD CASH,Cash,"-50.00","-50.00",-,-,-\n'
    )
    mapping = source(
        'keep = { "Asset Class" = ["Fixed Income"] }',
        'constants = { date = 2024-12-31, portfolio = "fund" }',
    )
    rows = read(tmp_path, "exposures", text, mapping)
    assert rows.select("portfolio", "exposure_id", "bond_id", "amount").rows() == [
        ("fund", "XX01", "XX01", 1000),
        ("fund", "XX01 #2", "XX01", 1000),
    ]
