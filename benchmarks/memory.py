"""The memory that loading takes for files of many shapes, against the estimate by which they are refused."""

import argparse
import gzip
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter

from benchmarks.measure import REPOSITORY, print_results

_LOAD = """
import json, re, sys
from pathlib import Path
import pandera.polars
from assets.core import registry
from assets.core.workspace import open_workspace
from warehouse.loading import load_feed, rebuild
from warehouse.reading import memory

def status(name):
    return int(re.search(name + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024

workspace = open_workspace(Path(sys.argv[1]))
feed = next(feed for feed in registry.feeds() if feed.name == sys.argv[2])
resident, reserved, estimates = status("VmRSS"), status("VmSize"), [0]
memory.shortfall = lambda needed, settings: estimates.append(needed)
# A shortfall for the worst case of merging makes it count the shared keys.
rebuild.shortfall = lambda needed, settings: (
    sys._getframe(1).f_code.co_name.endswith("merge") or estimates.append(needed))
done = load_feed(workspace.store, feed, workspace.settings, "")
print(json.dumps([status("VmHWM") - resident, status("VmPeak") - reserved, max(estimates), done.rows]))
"""


def prices(rows: int) -> pl.DataFrame:
    place = np.random.default_rng(1).permutation(rows)
    return pl.DataFrame({"n": place}).select(
        bond_id=pl.format("XS{}", pl.col("n") // 2000 + 10**9),
        date=(pl.col("n") % 2000 + 12_000).cast(pl.Date),
        clean_price=90 + pl.col("n") % 19_991 / 1000,
    )


def _text(rows: pl.DataFrame, **options: object) -> bytes:
    return rows.write_csv(**options).encode()


def _workbook(rows: pl.DataFrame, path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        rows.write_excel(book)


def _twice(rows: pl.DataFrame, path: Path) -> None:
    rows.write_csv(path)
    rows.with_columns(pl.col("clean_price") + 1).write_csv(path.with_stem("later"))


def _again(rows: pl.DataFrame, path: Path) -> None:
    rows.write_csv(path)
    _loaded(path.parents[2], "bond_prices")
    rows.with_columns(pl.col("clean_price") + 1).write_csv(path)


def _loaded(root: Path, feed: str) -> list[int]:
    command = [sys.executable, "-c", _LOAD, root, feed]
    return json.loads(subprocess.run(command, cwd=REPOSITORY, stdout=subprocess.PIPE, check=True).stdout)


def shapes(rows: int) -> dict[str, tuple[str, str, Callable[[Path], object]]]:
    """Each shape's feed, extension and writer. The slow and the wide have fewer rows."""
    some, few = prices(rows // 4), prices(rows // 20)
    place = pl.int_range(pl.len())
    distinct = some.with_columns(bond_id=pl.format("XS{}", place + 10**9), clean_price=90 + place / 2**20)
    ones = [pl.lit(1).alias(f"x{n}") for n in range(60)]
    ratings = some.select(issuer_id="bond_id", agency=pl.lit("sp"), date="date", rating=pl.lit("BB+ *-"))
    series = pl.select(date=pl.int_range(rows // 100).cast(pl.Date)).with_columns(ones)

    def csv(content: Callable[[], bytes], feed: str = "bond_prices") -> tuple:
        return feed, "csv", lambda path: path.write_bytes(content())

    return {
        "CSV": csv(lambda: _text(prices(rows))),
        "CSV, gzipped": csv(lambda: gzip.compress(_text(prices(rows)), 1)),
        "CSV, quoted, with decimal commas": csv(
            lambda: _text(prices(rows), separator=";", decimal_comma=True, quote_style="always")
        ),
        "CSV, every row at fault": csv(lambda: _text(prices(rows).with_columns(clean_price=pl.lit("x")))),
        "CSV, every date and price at fault": csv(
            lambda: _text(some.with_columns(date=pl.lit("?!"), clean_price="bond_id"))
        ),
        "two CSV files with the same keys": (
            "bond_prices",
            "csv",
            lambda path: _twice(prices(rows // 2), path),
        ),
        "a CSV file again, with other prices": (
            "bond_prices",
            "csv",
            lambda path: _again(prices(rows), path),
        ),
        "CSV, every id and price distinct, with decimal commas": csv(
            lambda: _text(distinct, separator=";", decimal_comma=True)
        ),
        "CSV, every id and price distinct": csv(lambda: _text(distinct)),
        "CSV, every key twice": csv(lambda: _text(pl.concat([prices(rows // 2)] * 2))),
        "CSV in UTF-16": csv(lambda: prices(rows).write_csv().encode("utf-16")),
        "CSV, long cells": csv(lambda: _text(some.with_columns(note=pl.lit("😀" + "x" * 300)))),
        "CSV, line ends in cells": csv(lambda: _text(some.with_columns(note=pl.lit("a\nb")))),
        "CSV, 63 short columns": csv(lambda: _text(few.with_columns(ones))),
        "CSV, 63 columns and empty lines": csv(
            lambda: _text(few.head().with_columns(ones)) + b"\n" * (rows // 4)
        ),
        "CSV of rating actions": csv(lambda: _text(ratings), "ratings"),
        "CSV, a series in each column": csv(lambda: _text(series), "market_series"),
        "Parquet": ("bond_prices", "parquet", lambda path: prices(rows).write_parquet(path)),
        "JSON Lines": ("bond_prices", "jsonl", some.write_ndjson),
        "JSON": ("bond_prices", "json", some.write_json),
        "xlsx": ("bond_prices", "xlsx", lambda path: _workbook(few, path)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2_000_000)
    parser.add_argument("--only", default="", help="A pattern for the shapes' names.")
    options, results = parser.parse_args(), []
    for name, (feed, extension, write) in shapes(options.rows).items():
        if re.search(options.only, name):
            with tempfile.TemporaryDirectory() as root:
                (path := Path(root, "inbox", feed, f"data.{extension}")).parent.mkdir(parents=True)
                Path(root, "creditmill.toml").touch()
                write(path)
                *sizes, rows = _loaded(Path(root), feed)
                used, reserved, estimate = (size / 1e6 for size in sizes)
                what = f"{name}: {path.stat().st_size / 1e6:,.0f} MB, {rows:,} rows loaded"
            figure = f"{used:,.0f} MB ({reserved:,.0f} MB of address space)"
            results.append((what, figure, f"the estimate, {estimate:,.0f} MB", used <= estimate))
    print_results(results)


if __name__ == "__main__":
    main()
