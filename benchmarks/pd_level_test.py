"""How often the back-test's verdict on the level fails a right model, and a wrong one."""

import numpy as np

from assets.backtest.settings import BacktestSettings
from benchmarks.measure import print_results
from models.backtest import Cohort, level_test
from models.backtest.simulate import simulate_defaults

_FIRMS, _PD, _YEARS = 3000, 0.01, 10


def failure_rate(multiple: float, decades: int) -> float:
    """Of a model whose PD is ``multiple`` times the truth, over ten years with the default settings."""
    rules = BacktestSettings()
    defaults = simulate_defaults(_FIRMS, _PD, rules.correlation, (decades, _YEARS), seed=1)
    # The years' forecasts are alike, so the verdict depends on the total alone.
    _, first, repeats = np.unique(defaults.sum(axis=1), return_index=True, return_counts=True)
    cohorts = ([Cohort(_FIRMS, multiple * _PD, seen) for seen in years] for years in defaults[first])
    verdicts = [level_test(each, rules.correlation, rules.significance).verdict for each in cohorts]
    return float(np.average(np.isin(verdicts, ("too_low", "too_high")), weights=repeats))


def main() -> None:
    right, high, low = (failure_rate(multiple, 2000) for multiple in (1, 3, 1 / 3))
    print_results(
        [
            ("a right model fails", f"{right:.1%}", "at most 10%", right <= 0.1),
            ("one three times too high", f"{high:.1%}", "at least 80%", high >= 0.8),
            ("one three times too low", f"{low:.1%}", "at least 80%", low >= 0.8),
        ]
    )


if __name__ == "__main__":
    main()
