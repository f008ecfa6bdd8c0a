"""Files that are read together must load exactly as they do one by one."""

import pytest

from assets.bonds.feeds import BOND_PRICES
from assets.core.settings import AllSettings
from warehouse.loading import files
from warehouse.loading.folder import Folder
from warehouse.store import Snapshot
from warehouse.store.records import LOADS

HEADER = "bond_id,date,clean_price,current_coupon_pct\n"
NIGHTS = {f"{day}.csv": f"{HEADER}A,2020-01-{day},99.5,\n007,2020-01-{day},101,5\n" for day in range(10, 18)}
ODD = {
    "windows": (f"{HEADER}A,2020-02-01,99,\n".replace("\n", "\r\n"), 0),
    "other columns": ("date,bond_id,clean_price\n2020-02-01,A,99\n", 0),
    "fractions": (f"{HEADER}A,2020-02-01,0.99,\n", 1),
    "a fraction of a coupon": (f"{HEADER}A,2020-02-01,99,0.05\n", 1),
    "a total": (f"{HEADER}A,2020-02-01,99,\nTotal,,99,\n", 1),
    "cut off": (f"{HEADER}A,2020-02-01,99,\nB,2020-02-01,9", 1),
    "per 1,000": (f"{HEADER}A,2020-02-01,990,\n", 9),
    "no such day": (f"{HEADER}A,2020-02-30,99,\n", 9),
    "a key of another file": (f"{HEADER}A,2020-01-10,98,\n", 9),
    "a row of another file": (f"{HEADER}A,2020-01-10,99.5,\n", 9),
    "an id like another file's": (f"{HEADER}a,2020-02-01,99,\n", 9),
}


def readings(root):
    """All that a load takes from its files."""
    nothing = Snapshot(root, {LOADS.name: LOADS.empty()})
    folder = Folder.looked_at(nothing, BOND_PRICES, AllSettings(), wait=False, accept=False)
    return [
        (file.record(), file.parsed.rows.to_dicts(), file.faults.rows(), file.ends_in_mid_line)
        for file in folder.files.values()
    ]


@pytest.mark.parametrize(("text", "read_alone"), ODD.values(), ids=ODD)
def test_a_file_among_plain_ones_loads_as_it_does_alone(text, read_alone, mill, monkeypatch):
    alone, read = [], files.read_bytes
    monkeypatch.setattr(files, "read_bytes", lambda data, reader: alone.append(data) or read(data, reader))
    for name, each in (NIGHTS | {"14b.csv": text}).items():
        mill.write(name, bond_prices=each)
    together = readings(mill.root)
    assert len(alone) == read_alone
    monkeypatch.setattr(files, "_FEWEST_TOGETHER", 100)
    assert together == readings(mill.root)
