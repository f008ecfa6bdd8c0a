"""A file is read within the memory that there is, or refused before it is parsed."""

import gzip
import io
import re
import subprocess
import sys

import polars as pl
import pytest

from assets.core.workspace import open_workspace
from tests.support import child_environment
from tests.warehouse.reading.samples import FEEDS, Rejected
from warehouse.loading import load_feed

HEAD = "bond_id,date,clean_price\n"
ROWS = "".join(f"B{n},2020-01-02,99\n" for n in range(120_000))


def parquet_of_long_texts():
    texts = pl.select(bond_id=pl.int_range(2000).cast(pl.String).str.pad_end(9000, "x"))
    texts.write_parquet(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        lambda: HEAD + ROWS,
        lambda: gzip.compress((HEAD + ROWS).encode(), 1),
        lambda: HEAD.strip() + ",x" * 1000 + "\n" * 5000,
        lambda: HEAD + "B,2020-01-02,99\n" * 5000 + '"a\nb"' + "," * 1000 + "\n",
        lambda: '{"bond_id": "B"}\n' * 5000 + "{" + ",".join(f'"x{n}": 1' for n in range(1000)) + "}",
        parquet_of_long_texts,
    ],
    ids=["long", "packed", "wide and empty", "one wide row", "one wide record", "long texts"],
)
def test_a_small_file_that_would_swell_is_refused(read, content):
    with pytest.raises(
        Rejected, match=r"needs up to [\d,]+ MB of memory, and .reading. max_memory_mb allows 30"
    ):
        read("bond_prices", content(), "[reading]\nmax_memory_mb = 30")


def test_a_refused_file_loads_once_there_is_room(mill):
    def load(megabytes):
        workspace = open_workspace(mill.configure(f"[reading]\nmax_memory_mb = {megabytes}").root)
        return load_feed(workspace.store, FEEDS["bond_prices"], workspace.settings, "test")

    mill.write(bond_prices=HEAD + ROWS)
    assert "split it into smaller files" in load(30).problems[0]
    assert load(100).rows == 120_000


CAPPED = """
import re, resource, sys
from pathlib import Path
from orchestration.cli import main
size = int(re.search(r"VmSize:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024
resource.setrlimit(resource.RLIMIT_AS, (size + 2 * 10**9,) * 2)
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process its limits")
def test_a_file_too_large_for_a_capped_process_is_refused_and_does_not_abort_it(tmp_path):
    (path := tmp_path / "prices.csv").write_text(HEAD + "B,2020-01-02,99\n" * 10**7)
    command = [sys.executable, "-c", CAPPED, "check", "bond_prices", path]
    done = subprocess.run(command, env=child_environment(), capture_output=True, text=True, check=False)
    path.unlink()
    assert done.returncode == 1 and re.search("needs up to .* ulimit leaves", done.stderr), done.stderr
