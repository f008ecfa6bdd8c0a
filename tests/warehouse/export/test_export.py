import re
import shutil
import zipfile
from datetime import date

import duckdb
import fastexcel
import polars as pl
import pytest

from tests.warehouse.store.ledger import DAY, DEBITS, opened, post, query, rows
from warehouse.errors import UsageError
from warehouse.export import export, workbook
from warehouse.store import Part
from warehouse.store.views import analyst_views

TEXTS = [
    "=1+1",
    "+cmd|' /C calc'!A0",
    "@SUM(A1)",
    "{=A1}",
    "007",
    "1e5",
    "http://example.test",
    "<r><t>x</t></r>",
]


def exported(store, target, names=(), latest=False):
    export(store, target, names, latest, lambda done, total: None)
    return target


def sheet(path, name):
    return pl.DataFrame(fastexcel.read_excel(path).load_sheet(name))


@pytest.fixture
def store(tmp_path):
    store = opened(tmp_path / "workspace", simulated=True)
    post(store, 1)
    post(store, 2, date(2020, 2, 1), count=3)
    return store


def test_a_database_stands_without_the_workspace(store, tmp_path):
    target = exported(store, tmp_path / "o'brien.duckdb")
    counts = {view.name: query(store, f"SELECT count(*) FROM {view.name}") for view in analyst_views()}
    shutil.rmtree(store.root)
    with duckdb.connect(target, read_only=True) as copy:
        assert copy.execute("FROM debits").fetchall() == rows(1).rows() + rows(2, date(2020, 2, 1), 3).rows()
        assert {name: copy.execute(f"SELECT count(*) FROM {name}").fetchall() for name in counts} == counts
        comment = copy.execute("SELECT comment FROM duckdb_tables() WHERE table_name = 'debits'").fetchall()
        assert comment == [("SIMULATED DATA. What went out.",)]


def test_text_stays_text_in_a_workbook(store, tmp_path):
    store.publish([Part(DEBITS, rows(0.1, count=len(TEXTS)).with_columns(id=pl.Series(TEXTS)), DAY)])
    target = exported(store, tmp_path / "out.xlsx")
    first = sheet(target, "debits").head(len(TEXTS))
    assert first["id"].to_list() == sorted(TEXTS)
    assert (first["amount"][0], first["as_of"][0].date()) == (0.1, DAY)
    with zipfile.ZipFile(target) as parts:
        assert not re.search(rb"<f[ >]|<hyperlink", b"".join(map(parts.read, parts.namelist())))
    assert "SIMULATED" in sheet(target, "about")["description"][0]


def test_a_long_table_goes_on_over_further_sheets(store, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    target = exported(store, tmp_path / "out.xlsx", ["debits"])
    names = fastexcel.read_excel(target).sheet_names
    assert names == ["about", "debits", "debits 2", "debits 3"]
    assert [amount for name in names[1:] for amount in sheet(target, name)["amount"]] == [1, 1, 2, 2, 2]


def test_only_the_latest_partition_on_request(store, tmp_path):
    assert sheet(exported(store, tmp_path / "out.xlsx", latest=True), "credits")["amount"].to_list() == [
        2,
        2,
        2,
    ]


def test_wrong_targets_and_names_are_refused(store, tmp_path):
    for target, names, message in [
        (store.path, (), "belongs to the workspace"),
        (tmp_path / "out.csv", (), "must end in"),
        (tmp_path / "out.xlsx", ["debit"], "did you mean debits"),
    ]:
        with pytest.raises(UsageError, match=message):
            exported(store, target, names)
