"""Each group's valuation regression, and each firm's value at the cost of capital that results."""

import numpy as np
import polars as pl

from assets.core.results import published, status
from assets.ruin import refined
from assets.ruin.positions import BY_FORECAST
from assets.ruin.risk import ASSESSED, reserve_process
from assets.ruin.settings import RuinSettings
from assets.ruin.tables import RUIN_REGRESSIONS
from models import ruin
from models.ruin.cross_section import median_cost_of_capital
from models.ruin.valuation import values_given_survival

_CLASS = ("group", "is_regulated", "method")
_EARNINGS, _SHIELD, _RATE = pl.col("earnings_per_year"), pl.col("tax_shield"), pl.col("cost_of_capital")


def with_valuation_terms(risk: pl.DataFrame) -> pl.DataFrame:
    """A regulator passes tax on to customers, so equation 14 has neither tax nor a shield from debt."""
    tax = pl.when("is_regulated").then(0.0).otherwise("tax_rate")
    debt = pl.coalesce("market_value_debt", pl.when(interest_per_quarter=0).then(0.0))
    return risk.with_columns(
        earnings_per_year=pl.col("earnings_per_quarter") * ruin.QUARTERS_PER_YEAR * (1 - tax),
        tax_shield=pl.when(tax == 0).then(0.0).otherwise(tax * debt),
        market_value=pl.col("market_value_equity") + debt,
    )


def regressions(risk: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    """A firm enters if all its logarithms exist, which leaves out those whose ruin is certain."""
    value = pl.col("market_value") - _SHIELD
    rows = []
    for key, firms in risk.group_by(_CLASS):
        sample = firms.filter(ASSESSED, value > 0, _EARNINGS > 0, pl.col("safety_index").is_finite())
        row = dict(zip(_CLASS, key, strict=True), firms=sample.height)
        if sample.height < settings.min_regression_firms:
            rows.append(row | {"status": "too_few_firms"})
            continue
        values, earnings, index = sample.select(value, _EARNINGS, "safety_index").to_numpy().T
        row |= sample.select(
            expected_earnings_correlation=pl.corr("market_value", "earnings_per_quarter"),
            current_earnings_correlation=pl.corr("market_value", "current_earnings_per_quarter"),
        ).row(0, named=True)
        row["median_cost_of_capital"] = median_cost_of_capital(values, earnings, index)
        fit = ruin.regress_values(values, earnings, index, settings.negligible_ruin_probability)
        rows.append(row | ({**vars(fit), "status": "ok"} if fit else {"status": "collinear"}))
    return published(RUIN_REGRESSIONS.frame(list(rows)), RUIN_REGRESSIONS)


def firm_values(risk: pl.DataFrame, fits: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    given = settings.cost_of_capital
    estimates = fits.select(*_CLASS, cost_of_capital="median_cost_of_capital")
    rows = risk.join(estimates, on=_CLASS, how="left").with_columns(
        cost_of_capital=pl.lit(given) if given else _RATE
    )
    reasons = _reasons_to_withhold(settings)
    rows = rows.with_columns(
        earnings_valued=pl.when(ASSESSED & ~pl.any_horizontal(reasons.values()).fill_null(False)).then(
            _EARNINGS
        )
    )
    by_formula, by_forecast = rows.filter(~BY_FORECAST), rows.filter(BY_FORECAST)
    paper = ruin.firm_values(reserve_process(by_formula), *_terms(by_formula), settings.valuation_years)
    ours = values_given_survival(*refined.survival(by_forecast, settings), *_terms(by_forecast))
    valued = pl.concat([by_formula.with_columns(**vars(paper)), by_forecast.with_columns(**vars(ours))])
    return valued.with_columns(
        status(pl.col("status"), **{reason: ASSESSED & holds for reason, holds in reasons.items()}),
        cost_of_capital_source=pl.when(_RATE.is_not_null()).then(pl.lit("setting" if given else "group")),
    )


def _reasons_to_withhold(settings: RuinSettings) -> dict[str, pl.Expr]:
    believable = _RATE.is_between(settings.min_cost_of_capital, settings.max_cost_of_capital)
    to_market = (_SHIELD + _EARNINGS / _RATE) / pl.col("market_value")
    tolerance = settings.market_value_tolerance
    return {
        "non_positive_earnings": _EARNINGS <= 0,
        "no_cost_of_capital": _RATE.is_null(),
        "implausible_cost_of_capital": ~believable & (settings.cost_of_capital is None),
        "no_debt_value": _SHIELD.is_null(),
        "implausible_earnings": ~to_market.is_between(1 / tolerance, tolerance),
    }


def _terms(rows: pl.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    earnings, shield, rate = rows.select("earnings_valued", _SHIELD, _RATE).to_numpy().T
    return earnings, shield, rate
