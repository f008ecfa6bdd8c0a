"""Pulling simulated prices from a PostgreSQL server that this starts: whole, then one more day."""

import argparse
import os
import tempfile
from pathlib import Path

from assets.bonds.feeds import BOND_PRICES
from assets.core.progress import say
from assets.core.workspace import open_workspace
from benchmarks.measure import print_results, python_process
from warehouse.pulls import pull_feed

BONDS, DAYS, FEW_DAYS = 5_000, 1_000, 200
PRICES = """INSERT INTO prices SELECT 'SIM' || lpad(bond::text, 9, '0'), date '2010-01-01' + day,
    80 + 40 * random() FROM generate_series({}, {} - 1) day, generate_series(1, {}) bond"""
SETTINGS = "[pulls.sql.prices]\nfeed = 'bond_prices'\nurl = '{}'\nquery = 'SELECT * FROM prices'\n{}\n"


def measure() -> list[tuple[str, str, str, bool | None]]:
    from tests.servers import PASSWORD, postgres_server

    os.environ["DB_PASSWORD"] = PASSWORD
    results: list[tuple[str, str, str, bool | None]] = []
    with postgres_server() as database, tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "creditmill.toml").write_text(SETTINGS.format(database.url, "date_column = 'date'"))
        database.execute("CREATE TABLE prices (bond_id text, date date, clean_price numeric(9, 4))")
        for label, first, last, is_whole in [
            (f"{BONDS * FEW_DAYS:,} rows", 0, FEW_DAYS, True),
            (f"{BONDS * DAYS:,} rows", FEW_DAYS, DAYS, True),
            ("one more day on top of those", DAYS, DAYS + 1, False),
        ]:
            database.execute(PRICES.format(first, last, BONDS))
            if is_whole:
                (Path(folder) / "inbox/bond_prices/prices.parquet").unlink(missing_ok=True)
            used = python_process("-m", "benchmarks.pulls", "--pull", folder)
            results.append(
                (label, f"{used.seconds:.1f} s, {used.gigabytes:.2f} GB", "1 GB", used.gigabytes < 1)
            )
        used = python_process("-m", "benchmarks.reading", "--load", folder)
        results.append(
            ("loading the pulled file", f"{used.seconds:.1f} s, {used.gigabytes:.2f} GB", "", None)
        )
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pull", type=Path, help="only pull in this workspace; the benchmark calls this")
    if root := parser.parse_args().pull:
        workspace = open_workspace(root)
        pull_feed(workspace.store, BOND_PRICES, workspace.settings, say)
    else:
        print_results(measure())
