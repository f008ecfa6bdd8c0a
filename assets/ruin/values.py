"""Each group's valuation regression, and each firm's value at the cost of capital that results."""

import polars as pl

from assets.core.results import OK, published, status
from assets.ruin.risk import RUINED, reserve_process
from assets.ruin.settings import RuinSettings
from assets.ruin.tables import RUIN_REGRESSIONS
from models import ruin

_CLASS = ("group", "is_regulated", "method")
_EARNINGS, _SHIELD = pl.col("earnings_per_year"), pl.col("tax_shield")


def with_valuation_terms(risk: pl.DataFrame) -> pl.DataFrame:
    """A regulator passes tax on to customers, so equation 14 has neither tax nor a shield from debt."""
    tax = pl.when("is_regulated").then(0.0).otherwise("tax_rate")
    debt = pl.coalesce("market_value_debt", pl.when(interest_per_quarter=0).then(0.0))
    return risk.with_columns(
        earnings_per_year=pl.col("expected_earnings_per_quarter") * ruin.QUARTERS_PER_YEAR * (1 - tax),
        tax_shield=pl.when(tax == 0).then(0.0).otherwise(tax * debt),
        market_value=pl.col("market_value_equity") + debt,
    )


def regressions(risk: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    """A firm enters if all its logarithms exist, which leaves out those whose ruin is certain."""
    value = pl.col("market_value") - _SHIELD
    rows = []
    for key, firms in risk.group_by(_CLASS):
        sample = firms.filter(OK, value > 0, _EARNINGS > 0, pl.col("safety_index").is_finite())
        row = dict(zip(_CLASS, key, strict=True), firms=sample.height)
        if sample.height < settings.min_regression_firms:
            rows.append(row | {"status": "too_few_firms"})
            continue
        values, earnings, index = sample.select(value, _EARNINGS, "safety_index").to_numpy().T
        fit = ruin.regress_values(values, earnings, index, settings.negligible_ruin_probability)
        rows.append(row | ({**vars(fit), "status": "ok"} if fit else {"status": "collinear"}))
    return published(RUIN_REGRESSIONS.frame(list(rows)), RUIN_REGRESSIONS)


def firm_values(risk: pl.DataFrame, fits: pl.DataFrame, settings: RuinSettings) -> pl.DataFrame:
    rate, given = pl.col("cost_of_capital"), settings.cost_of_capital
    rows = risk.join(fits.select(*_CLASS, rate), on=_CLASS, how="left").with_columns(
        cost_of_capital=pl.lit(given) if given else pl.when(rate > 0).then(rate)
    )
    outcome = status(
        pl.col("status"),
        non_positive_earnings=(OK | RUINED) & (_EARNINGS <= 0),
        no_cost_of_capital=(OK | RUINED) & rate.is_null(),
        no_debt_value=(OK | RUINED) & _SHIELD.is_null(),
    )
    earnings = pl.when(OK | RUINED, _EARNINGS > 0).then(_EARNINGS)
    terms = rows.select(earnings, _SHIELD, rate).to_numpy().T
    values = ruin.firm_values(reserve_process(rows), terms[0], terms[1], terms[2], settings.valuation_years)
    source = pl.when(rate.is_not_null()).then(pl.lit("setting" if given else "group"))
    return rows.with_columns(outcome, cost_of_capital_source=source, **vars(values))
