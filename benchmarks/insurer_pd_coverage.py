"""How often the 90% bands of the insurer PD model hold the truth, over simulated samples.

Only the one-month coefficients are known exactly, so the true curves are the fit to a very large sample.
Coverage is pooled over the firm covariates and all horizons.
"""

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.insurer_pd_sample import simulated
from benchmarks.measure import print_results
from models.insurer_pd import Fit, Floats, Risk, calibrate
from models.insurer_pd.simulate import simulate_insurers

FIRM_COVARIATES = ("liquidity", "profitability", "debt_position", "relative_size", "has_debt_position")


def coverage(
    firms: int,
    truth_firms: int,
    replications: int,
    risk: Risk,
    method: str,
    horizons: int = 120,
    **world: float,
) -> Floats:
    """By replication and firm covariate, the share of horizons covered. A fit without bands covers none."""

    def fit(size: int, seed: int, *, bands: bool) -> tuple[Fit, list[int]]:
        sample = simulated(simulate_insurers(size, seed=seed, **world))
        options = replace(sample.options, method=method, horizons=horizons)
        return calibrate(sample.panel, risk, options, bands=bands), [
            *map(sample.names.index, FIRM_COVARIATES)
        ]

    truth, columns = fit(truth_firms, 0, bands=False)
    bands = (fit(firms, seed, bands=True)[0].band() for seed in range(1, replications + 1))
    covered = [(lower <= truth.coefficients) & (truth.coefficients <= upper) for lower, upper in bands]
    return np.mean(covered, axis=1)[:, columns]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--risk", choices=("default", "other_exit"), default="default")
    parser.add_argument("--method", choices=("nelson_siegel", "per_horizon"), default="nelson_siegel")
    parser.add_argument("--replications", type=int, default=100)
    parser.add_argument(
        "--quick", action="store_true", help="a small size, to which the target does not apply"
    )
    arguments = parser.parse_args()
    sizes = (2000, 20000, 5) if arguments.quick else (8039, 200_000, arguments.replications)
    shares = coverage(*sizes, Risk[arguments.risk.upper()], arguments.method)
    pooled, error = shares.mean(), shares.mean(axis=1).std(ddof=1) / np.sqrt(len(shares))
    label = f"coverage, {arguments.risk}, {arguments.method}, {len(shares)} simulated samples"
    met = None if arguments.quick else 0.85 <= pooled <= 0.95
    rows = [
        (name, f"{share:.1%}", "", None)
        for name, share in zip(FIRM_COVARIATES, shares.mean(axis=0), strict=True)
    ]
    print_results([(label, f"{pooled:.1%} ± {error:.1%}", "85% to 95%", met), *rows])


if __name__ == "__main__":
    main()
