"""``creditmill check``."""

import sys
from pathlib import Path

from assets.core import registry
from orchestration.cli.options import CsvOption
from warehouse.errors import CreditmillError, UsageError
from warehouse.reading import read_file
from warehouse.settings import Settings


def check(feed: str, file: Path, csv: CsvOption = False) -> None:
    """Read and validate one file, storing nothing."""
    feeds = {declared.name: declared for declared in registry.feeds()}
    if feed not in feeds:
        raise UsageError(f"{feed!r} is not a feed; choose from {', '.join(feeds)}")
    reading = read_file(file, feeds[feed], Settings(), file.name)
    if reading.problems:
        raise CreditmillError("\n".join(reading.problems))
    sys.stdout.write(reading.rows.write_csv() if csv else f"{reading.rows.height:,} rows\n")
