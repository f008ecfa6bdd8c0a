"""Faults at random across all families. One that is missed, or not repaired, stops it with an assertion."""

import argparse
import random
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
    with tempfile.TemporaryDirectory() as scratch:
        counts = drill(Path(scratch), kinds, options.only or registry.families(), options.seed)
    outcomes = Counter((kind, noticed) for kind, _, noticed in counts.elements())
    families = Counter(family for _, family, _ in counts.elements())
    figures = {kind: f"{outcomes[kind, True]} noticed, {outcomes[kind, False]} harmless" for kind in KINDS}
    print_results(
        [
            *((kind, figure, "every table as if undisturbed", True) for kind, figure in figures.items()),
            ("by family", ", ".join(f"{name} {count}" for name, count in sorted(families.items())), "", None),
        ]
    )


if __name__ == "__main__":
    main()
