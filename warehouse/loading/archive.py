"""The kept versions of files that accumulate. The third of ``prices.csv`` is the file ``prices@3.csv``."""

import re
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from warehouse.store import Snapshot
from warehouse.store.checksums import checksum_fault
from warehouse.store.records import LOADS

FOLDER = "archive"
_EXTENSION = r"((?:\.[A-Za-z][A-Za-z0-9]{1,6})?(?:\.gz|\.zip)?)"
# The start of the read_with of a kept version's record.
KEPT = "kept:"


def version_name(name: str, number: int) -> str:
    return re.sub(f"{_EXTENSION}$", rf"@{number}\1", name, count=1)


def original(version: str) -> tuple[str, int] | None:
    """The name that a version came under, and its number."""
    found = re.fullmatch(rf"(.*)@(\d+){_EXTENSION}", version)
    return (found[1] + found[3], int(found[2])) if found else None


def latest_numbers(versions: Iterable[str]) -> dict[str, int]:
    """Each name's highest number."""
    return dict(sorted(found for version in versions if (found := original(version))))


def path_of(root: Path, feed: str, version: str) -> Path:
    return root / FOLDER / feed / version


def kept_versions(snapshot: Snapshot) -> list[tuple[Path, str]]:
    """The file and checksum of each version whose rows are loaded."""
    kept = snapshot.records(LOADS).filter(pl.col("read_with").str.starts_with(KEPT))
    rows = (
        kept.drop_nulls("loaded_sha256").select("feed", "file", "loaded_sha256").sort("feed", "file").rows()
    )
    return [(path_of(snapshot.root, feed, file), sha256) for feed, file, sha256 in rows]


def damaged_versions(snapshot: Snapshot) -> list[str]:
    return [
        f"{path.relative_to(snapshot.root)} {fault}"
        for path, sha256 in kept_versions(snapshot)
        if (fault := checksum_fault(path, sha256))
    ]
