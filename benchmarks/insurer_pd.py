"""The speed of the insurer PD model at the paper's size, beside glum.

The parts run apart with --only: "fits" (against glum, with the cold run), "smc" and "scale".
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from assets.insurers.months import last_day
from benchmarks.insurer_pd_sample import FIRST_YEAR, Simulated, simulated
from benchmarks.measure import Usage, creditmill, print_results, seconds
from models.insurer_pd import Fit, Floats, Options, Risk, SmcOptions, calibrate
from models.insurer_pd.panel import DT
from models.insurer_pd.simulate import Insurers, simulate_insurers
from orchestration.demo.insurers import insurer_feeds, month_zero

Rows = Iterator[tuple[str, str, str, bool | None]]


def fits(world: Insurers, sample: Simulated, glum_every: int) -> Rows:
    """Our times include laying out the spells. glum's leave out building its 240 design matrices."""

    def fit(method: str, *, bands: bool) -> list[Fit]:
        return _both_risks(sample, replace(sample.options, method=method), bands=bands)

    ours = fit("per_horizon", bands=False)
    horizons = range(1 + glum_every // 2, sample.options.horizons + 1, glum_every)
    theirs, gap, scales = 0.0, 0.0, sample.panel.scales()
    for risk, own in zip(Risk, ours, strict=True):
        for horizon, (taken, coefficients) in zip(horizons, _glum(sample, risk, horizons), strict=True):
            theirs += taken * sample.options.horizons / len(horizons)
            gap = max(gap, np.abs(own.coefficients[horizon - 1] * scales - coefficients).max())
    estimated = f" (estimated from {2 * len(horizons)})" * (glum_every > 1)
    yield f"glum, {2 * sample.options.horizons} fits{estimated}", f"{theirs:.1f} s", "", None
    yield "largest difference from glum, per standard deviation", f"{gap:.1e}", "", None
    for method, label, target in (
        ("per_horizon", "the same fits", 100),
        ("nelson_siegel", "both curve fits", 20),
    ):
        for bands in (False, True):
            taken = seconds(lambda: fit(method, bands=bands), repeats=3)  # noqa: B023
            figure = f"{taken:.2f} s, {theirs / taken:.0f} times faster"
            if bands:
                yield f"{label}, with the bands that glum's time leaves out", figure, "", None
            else:
                yield label, figure, f"{target} times", theirs / taken >= target
    cold = _cold_run(world)
    share = cold.seconds / theirs
    yield "cold run --only pd", f"{cold.seconds:.1f} s, {share:.0%} of glum's", "under 25%", share < 0.25
    yield "its peak memory", f"{cold.gigabytes:.2f} GB", "under 2 GB", cold.gigabytes < 2


def smc(sample: Simulated, particles: int) -> Rows:
    options = replace(sample.options, method="smc", smc=SmcOptions(particles=particles))
    started = time.perf_counter()
    found = _both_risks(sample, options, bands=True)
    minutes = (time.perf_counter() - started) / 60
    yield f"SMC, {particles:,} particles, both risks", f"{minutes:.1f} min", "under 15 min", minutes < 15
    for risk, fit in zip(Risk, found, strict=True):
        gain = fit.diagnostics[0].smc_gain
        figure = f"{gain:+.3f} after {len(fit.smc_steps)} steps"
        yield f"SMC less Newton, {risk.name.lower()}", figure, "above −1", gain > -1 and fit.status[0] == "ok"


def scale(world: Insurers) -> Rows:
    small, large = _cold_run(world), _cold_run(simulate_insurers(10 * len(world.country), world.months))
    for what, unit in (("seconds", "s"), ("gigabytes", "GB")):
        before, after = getattr(small, what), getattr(large, what)
        figure = f"{after:.1f} {unit}, {after / before:.1f} times"
        yield f"cold run at ten times the firms, {what}", figure, "at most 12 times", after <= 12 * before


def _both_risks(sample: Simulated, options: Options, *, bands: bool) -> list[Fit]:
    """On one thread, as the product fits. glum has every core."""
    with threadpool_limits(1, "blas"):
        return [calibrate(sample.panel, risk, options, bands=bands) for risk in Risk]


def _glum(sample: Simulated, risk: Risk, horizons: range) -> Iterator[tuple[float, Floats]]:
    """The same model, prior included, on the same scaled covariates: seconds and coefficients by horizon."""
    from glum import GeneralizedLinearRegressor

    warnings.filterwarnings("ignore", "Sigmoid function too close")
    panel = sample.panel
    covariates = (panel.covariates() / panel.scales())[:, 1:]
    ahead, survived = (
        months[panel.firm] - panel.month for months in (panel.exit_month, panel.last_survived(risk))
    )
    for horizon in horizons:
        event = (panel.outcome[panel.firm] == risk) & (ahead == horizon)
        counted = event | (survived >= horizon)
        x, y = np.asfortranarray(covariates[counted]), event[counted].astype(float)
        ridge = 1 / (len(y) * sample.options.prior_sd**2)
        model = GeneralizedLinearRegressor(
            family="binomial", link="cloglog", alpha=ridge, l1_ratio=0, gradient_tol=1e-8
        )
        started = time.perf_counter()
        model.fit(x, y, offset=np.full(len(y), np.log(DT)))
        yield time.perf_counter() - started, np.append(model.intercept_, model.coef_)


def _cold_run(world: Insurers) -> Usage:
    """From CSV files in a new workspace to validation, through the command line."""
    with tempfile.TemporaryDirectory() as folder:
        for feed, rows in insurer_feeds(world, FIRST_YEAR).items():
            Path(folder, "inbox", feed).mkdir(parents=True)
            rows.write_csv(Path(folder, "inbox", feed, "simulated.csv"))
        Path(folder, "creditmill.toml").write_text("[workspace]\nsimulated = true\n", encoding="utf-8")
        as_of = last_day(month_zero(FIRST_YEAR) + world.months - 1)
        return creditmill("run", "--only", "pd", "--as-of", as_of, "--workspace", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("fits", "smc", "scale"), action="append")
    parser.add_argument("--glum-every", type=int, default=1, help="time glum at every Nth horizon only")
    parser.add_argument(
        "--quick", action="store_true", help="a small size, to which the targets do not apply"
    )
    arguments = parser.parse_args()
    world = simulate_insurers(400, default_multiple=8) if arguments.quick else simulate_insurers()
    sample = simulated(world)
    parts = {
        "fits": fits(world, sample, 20 if arguments.quick else arguments.glum_every),
        "smc": smc(sample, 100 if arguments.quick else 1000),
        "scale": scale(world),
    }
    _, defaults, others = np.bincount(world.outcome)
    size = f"{len(world.country):,} firms, {len(sample.panel.firm):,} firm-months, {defaults:,} defaults"
    size += f", {others:,} other exits"
    rows = [
        ("simulated sample", size, "", None),
        *(row for name in arguments.only or parts for row in parts[name]),
    ]
    print_results([(*row[:3], None) for row in rows] if arguments.quick else rows)


if __name__ == "__main__":
    main()
