"""A few rows and a small plot of each model asset, as Markdown for its Dagster metadata."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import polars as pl

from assets.core.workspace import Workspace
from assets.report.sketches import bars, lines
from warehouse.scales import LETTERS
from warehouse.store.views import SIMULATED_LABEL
from warehouse.table import Table

_ROWS = 5
_CELL_LENGTH = 60
_col = pl.col


@dataclass(frozen=True)
class _Plot:
    """``points`` gives the label and the value of each bar; or for lines, the series, x and y."""

    title: str
    points: Callable[[pl.LazyFrame], pl.LazyFrame]


def _highest(label: str, value: pl.Expr, *where: pl.Expr) -> Callable[[pl.LazyFrame], pl.LazyFrame]:
    return lambda rows: (
        rows.filter(value.is_not_null(), *where)
        .sort(value, label, descending=[True, False])
        .select(label, value)
    )


def _mean_by(label: str, value: pl.Expr) -> Callable[[pl.LazyFrame], pl.LazyFrame]:
    return lambda rows: (
        rows.group_by(_col(label).fill_null("NR")).agg(value.mean()).sort(_grade(label), label)
    )


def _grade(name: str) -> pl.Expr:
    return _col(name).replace_strict(LETTERS, range(len(LETTERS)), default=len(LETTERS))


def _first_of(*names: str) -> pl.Expr:
    together = pl.concat_str(names, ignore_nulls=True)
    return together == together.first()


def _by_rating(rows: pl.LazyFrame, value: pl.Expr) -> pl.LazyFrame:
    return rows.sort(_grade("original_rating"), "year").select("original_rating", "year", value)


def _term_structures(rows: pl.LazyFrame) -> pl.LazyFrame:
    pd = 100 * _col("cumulative_pd")
    spread = rows.group_by("horizon_months").agg(highest=pd.max(), mean=pd.mean()).sort("horizon_months")
    return spread.unpivot(index="horizon_months").select("variable", "horizon_months", "value")


_PLOTS = {
    "pd_coefficients": _Plot(
        "Intercept of the log intensity",
        lambda rows: rows.filter(covariate="intercept").select("risk", "horizon_months", "coefficient"),
    ),
    "pd_term_structure": _Plot("Cumulative PD across firms (%)", _term_structures),
    "pd_validation": _Plot(
        "Accuracy ratio (%)",
        lambda rows: rows.select("sample", "horizon_months", 100 * _col("accuracy_ratio")),
    ),
    "distance_to_default": _Plot(
        "Lowest distances to default", lambda rows: rows.sort("dtd", "firm_id").select("firm_id", "dtd")
    ),
    "step_up_values": _Plot(
        "Highest theoretical values (per 100)", _highest("bond_id", _col("theoretical_value"))
    ),
    "step_up_robustness": _Plot(
        "Mean theoretical value (per 100)", _mean_by("specification", _col("theoretical_value"))
    ),
    "mortality_rates": _Plot(
        "Cumulative mortality (%), by par if it is known",
        lambda rows: _by_rating(
            rows.sort(_col("basis") != "par", "agency").filter(_first_of("basis", "agency")),
            100 * _col("cumulative_rate"),
        ),
    ),
    "return_spreads": _Plot("Return spread (bp)", lambda rows: _by_rating(rows, _col("spread_bp"))),
    "repayment_probabilities": _Plot(
        "Mean compound probability at issue (%)",
        _mean_by("original_rating", 100 * _col("compound_probability")),
    ),
    "market_repayment_probabilities": _Plot(
        "Highest market-implied annual PDs (%)", _highest("bond_id", 100 * _col("annual_default_probability"))
    ),
    "realised_repayment": _Plot(
        "Mean realised less promised yield (bp)",
        _mean_by("original_rating", 100 * (_col("realised_yield_pct") - _col("promised_yield_pct"))),
    ),
    "ruin_risk": _Plot(
        "Highest ruin probabilities, refined (%)",
        _highest("firm_id", 100 * _col("ruin_probability"), _col("method") == "refined"),
    ),
    "rating_migration": _Plot(
        "One-year PD by duration, mean of agencies (%)",
        lambda rows: rows.filter(method="duration", scale="letter", to_rating="D").pipe(
            _mean_by("from_rating", 100 * _col("probability"))
        ),
    ),
}


def previews(workspace: Workspace, table: Table, as_of: date) -> dict[str, str]:
    """Of the table's last partition with rows up to ``as_of``; nothing if there is none."""
    files = workspace.store.snapshot().files(table).filter(_col("as_of") <= as_of, _col("row_count") > 0)
    if files.is_empty():
        return {}
    day, count, path = files.sort("as_of").select("as_of", "row_count", "path").row(-1)
    rows = pl.scan_parquet(workspace.root / path, glob=False, hive_partitioning=False)
    label = SIMULATED_LABEL * workspace.settings.workspace.simulated
    first = rows.drop("as_of").head(_ROWS).collect()
    shown = {
        "preview": f"{label}The first {first.height} of {count:,} rows as of {day}.\n\n{_markdown(first)}"
    }
    if (plot := _PLOTS.get(table.name)) and (points := plot.points(rows).drop_nulls().collect()).height:
        draw = bars if points.width == 2 else lines
        shown["plot"] = f"![{plot.title}]({draw(points, plot.title, f'{label}As of {day}')})"
    return shown


def _markdown(rows: pl.DataFrame) -> str:
    cells = [rows.columns, ["---"] * rows.width, *([*map(_cell, row)] for row in rows.rows())]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    text = " ".join(value.split())
    text = text if len(text) <= _CELL_LENGTH else text[:_CELL_LENGTH] + "…"
    # Markdown makes links of addresses even when they are escaped; a word joiner stops it.
    text = re.sub(r"(?i)(?=://|@)|(?<=www)(?=\.)", "\u2060", text)
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
