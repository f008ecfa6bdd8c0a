"""Both real panels walked forward: the robust model beside the paper's and LightGBM, on the same rows.

python -m benchmarks.pd_walk_forward FOLDER, where the folder holds the workspaces us-banks and dental-plans.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import lightgbm
import numpy as np
import polars as pl

from assets.backtest.assets import pd_backtest
from assets.backtest.pd_outcomes import pooled, with_outcomes
from assets.backtest.pd_tables import PD_BACKTEST_FORECASTS
from assets.core import registry
from assets.core.runner import run_step
from assets.core.workspace import Workspace, open_workspace
from assets.insurers.events import exits
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.months import month_number
from assets.insurers.panel import Sources, build_panel
from models.insurer_pd import Risk
from warehouse.loading import load_feed

_TREES = {"objective": "binary", "num_leaves": 6, "learning_rate": 0.05, "num_threads": 1, "verbose": -1}
_ROUNDS = 150


@dataclass(frozen=True)
class Span:
    """Some Decembers at one horizon, with the least accuracy ratio and the most log loss and count error."""

    months: int
    first: int
    last: int
    targets: tuple[float, ...] = ()


PANELS = {
    ("us-banks", date(2000, 12, 31)): (
        Span(12, 1984, 1999, (0.77, 2200, 0.25)),
        Span(36, 1984, 1997, (0.56, 5600, 0.40)),
        Span(12, 1991, 1999),
        Span(36, 1991, 1997),
    ),
    ("dental-plans", date(2025, 8, 31)): (Span(12, 2015, 2023, (0.68,)), Span(36, 2015, 2021, (0.55,))),
}


def backtested(source: Path, folder: Path, as_of: date) -> Workspace:
    shutil.copytree(source, folder, copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o755)
    workspace = open_workspace(folder)
    for feed in registry.feeds():
        load_feed(workspace.store, feed, workspace.settings, "benchmark")
    run_step(workspace, pd_backtest, [as_of])
    return workspace


def boosted(sources: Sources, origin: date) -> Iterator[pl.DataFrame]:
    """LightGBM on December rows: the ratios, their changes and an overdue flag, a model a year ahead."""
    panel = build_panel(sources, origin)
    assert panel
    rows = np.flatnonzero((panel.index("month") + panel.months.start) % 12 == 11)
    firm, month = panel.index("firm")[rows], panel.index("month")[rows] + panel.months.start
    ratios = np.column_stack([each.raw[rows] for each in panel.own.values()])
    changes = np.where((firm == np.roll(firm, 1))[:, None], ratios - np.roll(ratios, 1, axis=0), np.nan)
    features = np.column_stack([ratios, changes, panel.index("age")[rows] >= 12])
    ahead = panel.firms["exit_month"].to_numpy()[firm] - month
    fails, live = panel.firms["risk"].to_numpy()[firm] == Risk.DEFAULT, month == panel.months[-1]
    survival = np.ones(live.sum())
    for months in (12, 24, 36):
        seen = (month + months <= panel.months[-1]) & (ahead > months - 12)
        if seen.any():
            data = lightgbm.Dataset(features[seen], (fails & (ahead <= months))[seen])
            survival = survival * (1 - lightgbm.train(_TREES, data, _ROUNDS).predict(features[live]))
        yield panel.firms.select("firm_id")[firm[live]].with_columns(
            as_of=origin,
            model=pl.lit("lightgbm"),
            horizon_months=months,
            cumulative_pd=1 - survival,
            is_filing=True,
        )


def walked(workspace: Workspace, as_of: date, years: range) -> pl.DataFrame:
    """Every model's forecasts with their outcomes. ``is_filing`` marks the rows that the paper's scores."""
    snapshot, settings = workspace.store.snapshot(), workspace.settings
    insurers, financials, events, macro = map(
        snapshot.read, (INSURERS, INSURER_FINANCIALS, INSURER_EVENTS, MACRO)
    )
    sources = Sources(insurers, financials, events, macro, settings)
    trees = [rows for year in years for rows in boosted(sources, date(year, 12, 31))]
    forecasts = pl.concat([snapshot.read(PD_BACKTEST_FORECASTS), *trees], how="diagonal_relaxed")
    return with_outcomes(forecasts, exits(events, settings, as_of), month_number(as_of))


def lines(name: str, span: Span, cases: pl.DataFrame, workspace: Workspace) -> Iterator[str]:
    cases = cases.filter(pl.col("year").is_between(span.first, span.last), horizon_months=span.months)
    found = {(row["model"], row["population"]): row for row in pooled(cases, workspace.settings)}
    shown = {
        "paper": ("paper", "filing"),
        "LightGBM": ("lightgbm", "filing"),
        "robust": ("robust", "filing"),
        "robust, firms that have stopped filing": ("robust", "stopped_filing"),
    }
    for label, key in shown.items():
        if (row := found.get(key)) is None:
            continue
        ratio, loss, error = (row[each] or np.nan for each in ("accuracy_ratio", "log_loss", "count_error"))
        verdict = ""
        if label == "robust" and span.targets:
            met = [
                ratio >= span.targets[0],
                *np.less_equal([loss, error][: len(span.targets) - 1], span.targets[1:]),
            ]
            verdict = "yes" if all(met) and row["firms"] == found["paper", "filing"]["firms"] else "NO"
        yield (
            f"| {name}, {span.first}-{span.last} | {span.months} | {label} | {row['realised_defaults']} "
            f"| {ratio:.3f} | {loss:,.0f} | {error:.1%} | {verdict} |"
        )


def main(folder: Path) -> None:
    print("| data, Decembers | months | model | defaults | accuracy ratio | log loss | count error | met |")
    print("| --- " * 8 + "|")
    for (name, as_of), spans in PANELS.items():
        with tempfile.TemporaryDirectory() as scratch:
            workspace = backtested(folder / name, Path(scratch) / name, as_of)
            cases = walked(workspace, as_of, range(spans[0].first, spans[0].last + 1))
            for span in spans:
                print(*lines(name, span, cases, workspace), sep="\n", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
