"""Faults at random across all families. One that is missed, or is not repaired, counts as failed."""

import argparse
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from assets.core import registry
from benchmarks.measure import print_results
from tests.pipeline.drill import KINDS, drill


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", action="append", help="A family; may be repeated.")
    options = parser.parse_args()
    kinds = random.Random(options.seed).choices(list(KINDS), list(KINDS.values()), k=options.faults)
    outcomes, families = {kind: Counter() for kind in KINDS}, Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for kind, family, outcome in drill(
            Path(scratch), kinds, options.only or registry.families(), options.seed
        ):
            print(f"{families.total() + 1}. {kind} in {family}: {outcome}", file=sys.stderr, flush=True)
            outcomes[kind][outcome if outcome in ("noticed", "harmless") else "failed"] += 1
            families[family] += 1
    rows = [
        (kind, _listed(counts), "every table as if undisturbed", not counts["failed"])
        for kind, counts in outcomes.items()
    ]
    print_results([*rows, ("by family", _listed(families), "", None)])


def _listed(counts: Counter) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.most_common())


if __name__ == "__main__":
    main()
