"""The ruin family on simulated firms of 40 quarters, beside a loop of statsmodels ARIMA fits.

The loop is given the detrended series, and fits only the candidates that the product fits: it too stops at
the first size of model that whitens a series. The product's time is for all its tables.
"""

import argparse
import tempfile
import warnings
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA

from assets.core.settings import AllSettings
from assets.core.step import StepContext
from assets.ruin.assets import ruin_risk
from assets.ruin.feeds import CUSTOMER_BILLS, FIRM_QUARTERS
from assets.ruin.settings import RuinSettings
from benchmarks.measure import creditmill, print_results, seconds
from models.ruin import fit_earnings
from models.ruin.simulate import Business, simulate_reports

AS_OF = date(2020, 2, 29)
_QUARTER_ENDS = pl.date_range(date(2010, 3, 1), date(2019, 12, 1), "3mo", eager=True).dt.month_end()
_PROCESSES = (
    ((), ()),
    ((0.6,), ()),
    ((), (0.6,)),
    ((0.5, -0.4), ()),
    ((0.7,), (0.4,)),
    ((0.9, -0.5), (0.5, 0.3)),
)


def statsmodels_choice(series: np.ndarray) -> tuple[int, int]:
    """The smallest ARMA(p, q) whose residuals pass the Q test at eight lags and 5%, else the nearest."""
    tried = []
    for size in range(5):
        for p in range(min(size, 2), max(size - 2, 0) - 1, -1):
            with warnings.catch_warnings(action="ignore"):
                fit = ARIMA(series, order=(p, 0, size - p), trend="n").fit(cov_type="none")
            test = acorr_ljungbox(fit.standardized_forecasts_error[0], lags=[8], model_df=size)
            tried.append((test["lb_pvalue"].iloc[0], fit.llf, (p, size - p)))
        if white := [(likelihood, order) for p_value, likelihood, order in tried if p_value >= 0.05]:
            return max(white)[1]
    return max(tried)[2]


def _firm_quarters(rng: np.random.Generator, firms: int) -> pl.DataFrame:
    businesses = (
        Business(sales_trend=0.3 * (n % 5 < 2), seasonal_swing=10 * (n % 7 < 3), ar=ar, ma=ma, loss_sd=0.5)
        for n, (ar, ma) in enumerate(_PROCESSES[n % len(_PROCESSES)] for n in range(firms))
    )
    sales, ebit = np.concatenate([simulate_reports(rng, business) for business in businesses], axis=1)
    return pl.DataFrame(
        {
            "firm_id": [f"SIM-{n:05}" for n in range(firms)],
            "quarter_end": [_QUARTER_ENDS] * firms,
            "sales": sales.tolist(),
            "ebit": ebit.tolist(),
            "interest_expense": rng.uniform(0, 8, firms),
            "reserves": rng.lognormal(4, 1, firms),
            "market_value_equity": rng.lognormal(5.5, 0.3, firms),
            "market_value_debt": rng.lognormal(4.5, 0.3, firms),
            "tax_rate": 0.25,
            "group": [f"group {n % 10}" for n in range(firms)],
        }
    ).explode("quarter_end", "sales", "ebit")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="500 firms, and the loop on 50 of them")
    parser.add_argument("--all", action="store_true", help="run the loop on every firm, not on a sample")
    options = parser.parse_args()
    firms, sampled = (500, 50) if options.quick else (2000, 400)
    sampled = firms if options.all else sampled
    rng, settings = np.random.default_rng(1976), AllSettings()
    rows = _firm_quarters(rng, firms)

    frames = {
        FIRM_QUARTERS.name: FIRM_QUARTERS.conform(rows.with_columns(source_file=pl.lit(""), source_row=0)),
        CUSTOMER_BILLS.name: CUSTOMER_BILLS.empty(),
    }
    ours = seconds(lambda: ruin_risk.compute(StepContext((AS_OF,), settings, frozenset(frames), frames)))

    sample = rng.choice(firms, sampled, replace=False)
    sales, ebit = (rows[name].to_numpy().reshape(firms, -1)[sample] for name in ("sales", "ebit"))
    fit = fit_earnings(sales, ebit, settings[RuinSettings])
    both = (fit.variable_profit, fit.ebit)
    series = np.vstack([one.trend.residuals for one in both])
    orders = np.vstack([np.column_stack([one.arma.ar_order, one.arma.ma_order]) for one in both])
    choices: list[tuple[int, int]] = []
    loop = seconds(lambda: choices.extend(map(statsmodels_choice, series))) * firms / sampled
    how = "all firms" if sampled == firms else f"scaled up from a random {sampled} firms"

    with tempfile.TemporaryDirectory() as folder:
        inbox = Path(folder, "inbox", FIRM_QUARTERS.name)
        inbox.mkdir(parents=True)
        rows.write_csv(inbox / "simulated.csv")
        Path(folder, "creditmill.toml").write_text("[workspace]\nsimulated = true\n", encoding="utf-8")
        run = creditmill("run", "--workspace", folder, "--as-of", AS_OF, "--only", "ruin")

    print_results(
        [
            (f"ruin: every table for {firms:,} simulated firms of 40 quarters", f"{ours:.2f} s", "", None),
            (f"statsmodels loop over the same candidates, {how}", f"{loop:.1f} s", "", None),
            ("times faster than the loop", f"{loop / ours:.0f}", "at least 10", loop / ours >= 10),
            (
                "series given the same order by both",
                f"{(orders == choices).all(axis=1).mean():.1%}",
                "",
                None,
            ),
            ("`creditmill run`, from start-up and CSV to published tables", f"{run.seconds:.1f} s", "", None),
            ("its peak memory", f"{run.gigabytes:.2f} GB", "under 1 GB", run.gigabytes < 1),
        ]
    )


if __name__ == "__main__":
    main()
