"""``creditmill check``."""

import subprocess
import sys

import pytest

from orchestration.cli.check import check
from tests.support import REPOSITORY, creditmill
from tests.warehouse.reading.samples import source
from warehouse.errors import CreditmillError, UsageError

GERMAN = "Kurse\nISIN;Datum;Price\nB;14.11.2005;99,5\n007;15.11.2005;101,25\n007;15.11.2005;101,25\n"
NORMALISED = "bond_id,date,clean_price,current_coupon_pct\n007,2005-11-15,101.25,\nB,2005-11-14,99.5,\n"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(GERMAN, encoding="utf-16")
    return path


def test_only_the_rows_go_to_standard_output_and_nothing_is_stored(file):
    done = creditmill("check", "bond_prices", file.name, "--csv", cwd=file.parent)
    assert (done.returncode, done.stdout, list(file.parent.iterdir())) == (0, NORMALISED, [file])


def test_it_says_how_the_file_was_read(file, capsys):
    check("bond_prices", file)
    assert {line.strip() for line in capsys.readouterr().out.splitlines()} >= {
        "encoding: utf-16",
        "separator: semicolon",
        "header row: 2",
        "columns: bond_id = 'ISIN'; date = 'Datum'; clean_price = 'Price'",
        "decimal mark: comma",
        "date order: day first",
        "rows kept: 2",
        "rows left out: 1 identical to another",
    }


def test_a_rejection_is_no_wrong_usage(file, capsys):
    with pytest.raises(CreditmillError, match="no column for") as rejection:
        check("ratings", file, csv=True)
    assert (type(rejection.value), capsys.readouterr().out) == (CreditmillError, "")
    for feed, path, workspace in (
        ("prices", file, None),
        ("bonds", file.parent, None),
        ("bonds", file, file.parent),
    ):
        with pytest.raises(UsageError):
            check(feed, path, workspace=workspace)


def test_a_file_in_an_inbox_is_read_with_its_workspaces_settings(mill, capsys):
    mill.configure(source('pattern = "vendor/*"', "constants.date = 2005-11-15"))
    mill.write("vendor/a.csv", bond_prices="bond_id,clean_price\nA,99\n")
    check("bond_prices", mill.root / "inbox/bond_prices/vendor/a.csv", csv=True)
    assert capsys.readouterr().out.endswith("A,2005-11-15,99.0,\n")


def test_it_starts_without_the_slow_libraries(file):
    script = (
        "import pathlib, sys, orchestration.cli.check as c;"
        "c.check('bond_prices', pathlib.Path(sys.argv[1]));"
        "print(sys.modules.keys() & {'dagster', 'scipy', 'pandera'})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, file], cwd=REPOSITORY, capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("set()\n")
