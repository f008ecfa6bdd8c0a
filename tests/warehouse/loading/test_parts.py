"""A feed in parts must load as the same feed in one file does."""

import random
from datetime import date, timedelta

import polars as pl
import pytest

from assets.bonds.feeds import BOND_PRICES, BONDS
from assets.core import totals
from assets.core.repair import faults, repair
from assets.core.totals import Totals
from assets.core.workspace import open_workspace
from tests.support import Mill
from warehouse.loading import LOAD_TABLES, load_feed, parts
from warehouse.store.backup import back_up
from warehouse.store.preview import PreviewStore
from warehouse.store.records import FILES, LOADS
from warehouse.store.retention import collect

FIRST = date(2020, 1, 1)


@pytest.fixture(autouse=True)
def small_parts(monkeypatch, without_results):
    for name, value in {"_FEWEST_ROWS": 1, "_MOST_ROWS_A_PART": 8, "_MOST_SMALL_PARTS": 9}.items():
        monkeypatch.setattr(parts, name, value)
    monkeypatch.setattr(parts, "_SMALL_PART", 8)
    monkeypatch.setattr(totals, "_FEWEST_ROWS_CACHED", 5)


def bonds(ids):
    rows = "".join(f"{each},I,EUR,2010-01-01,2030-01-01,5\n" for each in ids)
    return "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\n" + rows


def prices(days, price=100, ids="ABCD"):
    rows = "".join(f"{each},{FIRST + timedelta(day)},{price}\n" for day in days for each in ids)
    return "bond_id,date,clean_price\n" + rows


def load(mill):
    workspace = open_workspace(mill.root)
    return [load_feed(workspace.store, feed, workspace.settings, "test") for feed in (BONDS, BOND_PRICES)][1]


def stored(mill):
    return open_workspace(mill.root).store.snapshot().files(BOND_PRICES).drop_nulls("path")


@pytest.fixture
def parted(tmp_path):
    mill = Mill(tmp_path / "parted").write(bonds=bonds("ABCD"), bond_prices=prices(range(6)))
    load(mill)
    return mill


@pytest.mark.parametrize(
    ("seed", "settings"),
    [(0, ""), (1, "[reading]\ntolerated_share = { bond_prices = 0.5 }\n"), (2, "[loading]\nhold = true\n")],
)
def test_any_history_of_files_loads_as_it_does_into_one_file(seed, settings, tmp_path, monkeypatch):
    chance, most = random.Random(seed), 0
    both = [Mill(tmp_path / name, settings).write(bonds=bonds("ABCD")) for name in ("parts", "whole")]
    workspaces = [open_workspace(mill.root) for mill in both]
    stores = [
        PreviewStore(workspace.store, workspace.root) for workspace in workspaces
    ]  # quick to publish to
    for turn in range(12):
        name, start = f"{chance.randrange(5)}.csv", chance.randrange(14)
        text = prices(range(start, start + chance.randint(1, 5)), chance.choice([100, 101]), "ABC")
        action = "write" if turn < 3 else chance.choice(["write", "write", "remove", "bonds"])
        known, seen = chance.choice(["ABCD", "ABD", "ABCE"]), []
        for mill, store, fewest in zip(both, stores, (1, 10**9), strict=True):
            monkeypatch.setattr(parts, "_FEWEST_ROWS", fewest)
            if action == "remove":
                (mill.root / "inbox" / "bond_prices" / name).unlink(missing_ok=True)
            else:
                mill.write(name, bond_prices=text)
            if action == "bonds":
                mill.write(bonds=bonds(known))
            done = [load_feed(store, feed, workspaces[0].settings, "") for feed in (BONDS, BOND_PRICES)]
            tables = [store.snapshot().read(table) for table in (BOND_PRICES, *LOAD_TABLES)]
            tables.append(store.snapshot().records(LOADS).drop("stamp", "published_at"))
            seen.append((done, [rows.sort(rows.columns).rows() for rows in tables]))
        assert seen[0] == seen[1]
        most = max(most, stores[0].snapshot().files(BOND_PRICES).height)
    assert most > 2
    assert stores[1].snapshot().files(BOND_PRICES).height == 1


def test_a_night_writes_only_its_own_rows_until_small_parts_are_joined(parted):
    history = set(stored(parted)["path"])
    for night in range(10):
        before = stored(parted)
        assert load(parted.write(f"{night}.csv", bond_prices=prices([6 + night], ids="A"))).rows == 25 + night
        written = stored(parted).join(before, on="path", how="anti")
        assert written["row_count"].sum() == (1 if night < 9 else 10)
    assert history < set(stored(parted)["path"])
    assert stored(parted).height == 5


def test_a_correction_is_judged_against_all_the_rows_of_the_file_that_it_overrides(parted):
    done = load(parted.write("later.csv", bond_prices=prices([0], 99, "A")))
    assert (done.changes.files["data.csv"].stored, done.changes.changed, done.rows) == (24, 1, 24)


def test_a_feed_in_parts_is_backed_up_and_a_damaged_part_is_found_and_rebuilt(parted, tmp_path):
    load(parted.write("night.csv", bond_prices=prices([6])))
    workspace, rows = open_workspace(parted.root), parted.sql("FROM bond_prices ORDER BY ALL")
    copy = back_up(workspace.store, tmp_path / "copy", ["creditmill.toml"])
    assert copy.snapshot().read(BOND_PRICES).sort(rows.columns).equals(rows)
    (parted.root / stored(parted)["path"][1]).write_bytes(b"damaged")
    assert ["part-0002" in fault for fault in faults(workspace.store)] == [True]
    repair(workspace)
    assert parted.sql("FROM bond_prices ORDER BY ALL").equals(rows)
    assert faults(workspace.store) == []


def test_format_1_is_kept_until_a_feed_has_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_FEWEST_ROWS", 20)
    mill = Mill(tmp_path).write(bonds=bonds("ABCD"), bond_prices=prices(range(4)))
    with open_workspace(mill.root).store.editing() as (connection, _):
        connection.execute("UPDATE warehouse_info SET format_version = 1")
    state = "SELECT format_version, (SELECT count(*) FROM bond_prices) FROM warehouse_info"
    load(mill)
    assert mill.sql(state).row(0) == (1, 16)
    load(mill.write("night.csv", bond_prices=prices([4])))
    assert mill.sql(state).row(0) == (2, 20)


def test_fingerprints_by_part_are_those_of_the_whole_whatever_becomes_of_their_cache(parted, monkeypatch):
    load(parted.write("night.csv", bond_prices=prices([5, 6], 99, "A")))
    store = open_workspace(parted.root).store
    rows = store.snapshot().read(BOND_PRICES)
    whole = Totals.of_rows(store.snapshot(), FILES.empty(), lambda: (rows, rows["date"]), "", "")
    assert whole.between(FIRST, FIRST + timedelta(1)).startswith("8:")
    assert Totals.of_feed(store.snapshot(), BOND_PRICES, "date") == whole
    first, second, _ = sorted(parted.root.glob("data/bond_prices/all/.*.cache"))
    first.write_bytes(second.read_bytes())
    second.write_bytes(second.read_bytes()[:-3])
    assert Totals.of_feed(store.snapshot(), BOND_PRICES, "date") == whole

    hashed, real = [], totals.row_hashes
    monkeypatch.setattr(totals, "row_hashes", lambda rows: hashed.append(rows.height) or real(rows))
    assert Totals.of_feed(store.snapshot(), BOND_PRICES, "date") == whole
    assert hashed == [stored(parted).filter(pl.col("row_count") < 5)["row_count"].sum()]

    load(parted.write(bond_prices=prices(range(6), 98)))
    collect(store, 0)
    assert not any(parted.root.glob("data/bond_prices/all/.*.cache"))
