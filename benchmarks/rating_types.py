"""What the rule for switches of type does to the moves counted: `python -m benchmarks.rating_types`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from assets.core.settings import parse_settings
from assets.ratings.feeds import RATINGS
from assets.ratings.histories import histories
from models.migration import duration_counts
from tests.assets.ratings.mixed_types import HEAD, mixed_file
from warehouse.loading.alone import read_alone

_ISSUERS = 12_000


def _counted(rows: pl.DataFrame) -> str:
    moves = duration_counts(histories(rows, "notch")["moodys"], "2100-01-01").transitions
    return (
        f"{np.tril(moves).sum():,} up, {np.triu(moves[:, :-1]).sum():,} down, {moves[:, -1].sum():,} defaults"
    )


def main() -> None:
    lines, truth = mixed_file(0, _ISSUERS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        path.write_text("\n".join([HEAD, *lines, ""]), encoding="utf-8")
        start = time.process_time()
        rows = read_alone(path, RATINGS, parse_settings(""), path.name)[1]
    print(f"{len(lines):,} simulated rows, read in {time.process_time() - start:.1f} CPU seconds")
    print("truth: {up:,} up, {down:,} down, {default:,} defaults".format(**truth))
    print("with the rule:", _counted(rows))
    print("every switch a move:", _counted(rows.with_columns(is_type_switch=False)))


if __name__ == "__main__":
    main()
