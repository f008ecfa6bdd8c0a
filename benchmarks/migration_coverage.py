"""How often the intervals of the transition matrices hold the truth, on simulated histories."""

import sys

import numpy as np
from scipy.linalg import expm

from benchmarks.measure import print_results
from models import migration
from models.migration.simulate import ladder_generator, simulate_history

FIRST, LAST = "1995-12-31", "2010-12-31"
CONFIDENCE = 0.95


def coverage(grades: int, issuers: int, trials: int) -> dict[str, np.ndarray]:
    """For each estimator and cell, the share of the trials with an estimate whose interval held the truth."""
    generator = ladder_generator(grades)
    matrix, held = expm(generator), {}
    for seed in range(trials):
        history = simulate_history(generator, issuers, FIRST, LAST, seed=seed)
        spells, cohorts = migration.duration_counts(history, LAST), migration.cohort_counts(history, LAST)
        for name, estimate, truth in (
            ("cohort matrix", migration.cohort_matrix(cohorts, CONFIDENCE), matrix[:-1]),
            ("duration matrix", migration.duration_matrix(spells, CONFIDENCE), matrix[:-1]),
            ("generator", migration.generator(spells, CONFIDENCE), generator[:-1]),
        ):
            inside = (estimate.lower <= truth) & (truth <= estimate.upper)
            held.setdefault(name, []).append(np.where(np.isnan(estimate.value), np.nan, inside))
    return {name: np.nanmean(outcomes, axis=0) for name, outcomes in held.items()}


def main() -> None:
    trials = 100 if "--quick" in sys.argv else 1000
    least = CONFIDENCE - 3.5 * np.sqrt(CONFIDENCE * (1 - CONFIDENCE) / trials)
    print_results(
        [
            (
                f"{name}, {issuers} simulated issuers: coverage of 95% intervals in {trials} trials",
                f"worst cell {cells.min():.1%}, diagonal {np.diagonal(cells).mean():.1%}",
                f"every cell at least {least:.1%} (95% less simulation error)",
                bool(cells.min() >= least),
            )
            for issuers in (100, 2000)
            for name, cells in coverage(17, issuers, trials).items()
        ]
    )


if __name__ == "__main__":
    main()
