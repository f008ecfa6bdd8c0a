"""``kill -9`` at random moments of real backfills; any damage stops it with an assertion."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import print_results
from tests.pipeline.kills import survive_kills


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        left = survive_kills(Path(scratch) / "workspace", options.kills, options.seed)
    print_results(
        [
            (
                "kills after which the warehouse was whole and the next run completed",
                f"{left.total()}",
                "all",
                True,
            ),
            *((f"kills that left {state}", f"{count}", "", None) for state, count in sorted(left.items())),
        ]
    )


if __name__ == "__main__":
    main()
