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
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from assets.insurers.demo import insurer_feeds, month_zero
from assets.insurers.months import last_day
from benchmarks.insurer_pd_sample import FIRST_YEAR, Simulated, simulated
from benchmarks.measure import Usage, creditmill, print_results, seconds
from models.insurer_pd import Fit, Floats, Options, Risk, SmcOptions, calibrate
from models.insurer_pd.panel import DT
from models.insurer_pd.simulate import Insurers, simulate_insurers

Rows = Iterator[tuple[str, str, str, bool | None]]

_TIMED_TOLERANCE, _TIGHT_TOLERANCE = 1e-8, 1e-13


class _Gap(NamedTuple):
    """How far glum's coefficients are from ``ours`` in one fit, and our ``lead`` in the objective."""

    size: float
    lead: float
    risk: Risk
    horizon: int
    ours: Floats


class _Glum:
    """One horizon of the same model, prior included, on the same scaled covariates."""

    def __init__(self, sample: Simulated, covariates: Floats, risk: Risk, horizon: int) -> None:
        panel, self._precision = sample.panel, sample.options.prior_sd**-2
        month = panel.month + horizon
        event = (panel.outcome[panel.firm] == risk) & (panel.exit_month[panel.firm] == month)
        counted = event | (panel.last_survived(risk)[panel.firm] >= month)
        self._x, self._event = np.asfortranarray(covariates[counted, 1:]), event[counted]

    def fit(self, tolerance: float) -> tuple[float, Floats]:
        """Seconds, and the coefficients."""
        from glum import GeneralizedLinearRegressor

        warnings.filterwarnings("ignore", "Sigmoid function too close")
        y = self._event.astype(float)
        model = GeneralizedLinearRegressor(
            family="binomial",
            link="cloglog",
            alpha=self._precision / len(y),
            l1_ratio=0,
            gradient_tol=tolerance,
        )
        started = time.perf_counter()
        model.fit(self._x, y, offset=np.full(len(y), np.log(DT)))
        return time.perf_counter() - started, np.append(model.intercept_, model.coef_)

    def objective(self, coefficients: Floats) -> float:
        slopes = coefficients[1:]
        means = np.exp(coefficients[0] + self._x @ slopes) * DT
        likelihood = np.log(-np.expm1(-means[self._event])).sum() - means[~self._event].sum()
        return likelihood - self._precision * slopes @ slopes / 2


def fits(world: Insurers, sample: Simulated, glum_every: int) -> Rows:
    """Our times include laying out the spells. glum's leave out building its 240 design matrices."""

    def fit(method: str, *, bands: bool) -> list[Fit]:
        return _both_risks(sample, replace(sample.options, method=method), bands=bands)

    ours = fit("per_horizon", bands=False)
    horizons = range(1 + glum_every // 2, sample.options.horizons + 1, glum_every)
    theirs, scales, gaps = 0.0, sample.panel.scales(), []
    covariates = sample.panel.covariates() / scales
    for risk, own in zip(Risk, ours, strict=True):
        for horizon in horizons:
            peer, mine = _Glum(sample, covariates, risk, horizon), own.coefficients[horizon - 1] * scales
            taken, found = peer.fit(_TIMED_TOLERANCE)
            theirs += taken * sample.options.horizons / len(horizons)
            lead = peer.objective(mine) - peer.objective(found)
            gaps.append(_Gap(np.abs(mine - found).max(), lead, risk, horizon, mine))
    estimated = f" (estimated from {2 * len(horizons)})" * (glum_every > 1)
    yield f"glum, {2 * sample.options.horizons} fits{estimated}", f"{theirs:.1f} s", "", None
    yield from _like_for_like(sample, covariates, gaps)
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
    ratio = theirs / cold.seconds
    yield "cold run --only pd", f"{cold.seconds:.1f} s, {ratio:.1f} times faster", "15 times", ratio >= 15
    yield "its peak memory", f"{cold.gigabytes:.2f} GB", "under 2 GB", cold.gigabytes < 2
    least = _cold_run(simulate_insurers(100, world.months, default_multiple=20)).seconds
    yield "the same on 100 firms", f"{least:.1f} s, {theirs / least:.1f} times faster", "", None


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


def _like_for_like(sample: Simulated, covariates: Floats, gaps: list[_Gap]) -> Rows:
    """glum's tolerance is on the mean gradient, so it stops short where little but the prior holds a slope.

    The objective is the same if ours is never the lower, and glum comes to our answer when told to go on.
    """
    worst, leads = max(gaps, key=lambda gap: gap.size), [gap.lead for gap in gaps]
    _, further = _Glum(sample, covariates, worst.risk, worst.horizon).fit(_TIGHT_TOLERANCE)
    left = np.abs(worst.ours - further).max()
    label = f"largest difference from glum at its tolerance {_TIMED_TOLERANCE:g}, per standard deviation"
    yield label, f"{worst.size:.1e}", "", None
    yield f"that fit again at {_TIGHT_TOLERANCE:g}, untimed", f"{left:.1e}", "under 1e-6", left < 1e-6
    figure = f"{min(leads):+.1e} to {max(leads):+.1e}"
    yield "our objective less glum's, both by a plain sum", figure, "above −1e-8", min(leads) > -1e-8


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
