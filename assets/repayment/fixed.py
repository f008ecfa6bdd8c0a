"""The fixed-characteristics series (Table 5-6)."""

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.core.results import status
from assets.repayment.quarters import KEYS
from assets.repayment.settings import RepaymentSettings
from assets.repayment.variables import CHARACTERISTICS, covered
from models.repayment import fixed_characteristics_yield, simple_probability

_SCHEMA = pl.Schema(
    {"sector": pl.String, "quarter": pl.Date, "fixed_yield": pl.Float64, "riskless": pl.Float64}
)


def with_fixed_characteristics(
    quarters: pl.DataFrame, issues: pl.DataFrame, curves: GovernmentCurves, settings: RepaymentSettings
) -> pl.DataFrame:
    """Each quarter's yield for the sector's mean issue, against governments of that issue's term."""
    rows = []
    for (sector,), own in (
        issues.drop_nulls("simple_probability").partition_by("sector", as_dict=True).items()
    ):
        names = covered(own, tuple(CHARACTERISTICS), settings.min_variable_coverage)
        sample = own.drop_nulls(names)
        if sample.is_empty():
            continue
        fixed = sample.select(names).to_numpy().mean(axis=0)
        term = np.exp(fixed[names.index("log_maturity")])
        found = curves.par_yields(sample["currency"], sample["issue_date"], term, settings.curve_max_age_days)
        columns = sample.select("quarter", "promised_yield", found["par_yield"], *names)
        for (quarter,), sold in columns.partition_by("quarter", as_dict=True, include_key=False).items():
            values = sold.to_numpy()
            fitted = fixed_characteristics_yield(
                values[:, 0], values[:, 2:], fixed, settings.min_degrees_of_freedom
            )
            rows.append((sector, quarter, fitted, values[:, 1].mean()))
    series = pl.DataFrame(rows, schema=_SCHEMA, orient="row").fill_nan(None)
    return quarters.join(series, on=KEYS, how="left", maintain_order="left").with_columns(
        fixed_simple_probability=simple_probability(pl.col("riskless"), pl.col("fixed_yield")),
        fixed_status=status(too_few_issues=pl.col("fixed_yield").is_null()),
    )
