"""Return spreads from the published mortality, the issue years' yields and the user's scenarios."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.grades import Letter
from assets.bonds.issues import ORIGINAL_LETTER, with_issue_yields
from assets.bonds.sums import means_by
from assets.core.results import status
from assets.mortality.settings import MortalitySettings, Scenario
from models.fixed_income import convert_rate
from models.fixed_income.arrays import Floats
from models.mortality import Experience, YieldHistory, break_even_spreads, return_spreads


@dataclass(frozen=True, eq=False)
class _Calendar:
    """One rating's amount issued and semi-annual yields, in each calendar year up to the as-of date."""

    issued: Floats
    government: Floats
    spread: Floats


class Market:
    """What the warehouse knows of each rating's mortality and yields."""

    def __init__(
        self,
        rates: pl.DataFrame,
        bonds: pl.DataFrame,
        curves: GovernmentCurves,
        as_of: date,
        settings: MortalitySettings,
    ) -> None:
        self._settings, self._years = settings, settings.horizon_years
        self._rates = rates.filter(pl.col("year") <= self._years, basis="par").sort("year")
        rated = bonds.with_columns(original_rating=ORIGINAL_LETTER).drop_nulls(["original_rating", "amount"])
        issues = with_issue_yields(rated, curves, settings.curve_max_age_days)
        issues = issues.drop_nulls(["government_yield", "promised_yield"])
        columns = ("original_rating", "issue_date", "currency", "amount", r"^.*_yield$", "maturity_years")
        self._calendars = {
            grade: _calendar(own, curves, as_of, settings.curve_max_age_days)
            for (grade,), own in issues.select(columns).partition_by("original_rating", as_dict=True).items()
        }

    def returns(self, scenario: Scenario) -> pl.DataFrame:
        """Rows for each rating that has a mortality, observed or given, or that the scenario names."""
        grades = {*self._rates["original_rating"], *scenario.marginal_rates, *scenario.spreads_pct}
        return pl.concat(
            [pl.DataFrame(), *(self._rows(grade, scenario) for grade in sorted(grades))], how="diagonal"
        )

    def _rows(self, grade: Letter, scenario: Scenario) -> pl.DataFrame:
        experience = self._experience(grade, scenario)
        # Each year takes the first source of yields that reaches it.
        rows = pl.concat(
            pl.DataFrame(
                {
                    "year": np.arange(1, self._years + 1),
                    "spread_bp": 1e4 * return_spreads(experience, history),
                    "yield_spread_bp": 1e4 * history.average(history.spread[:, :1]),
                    "break_even_spread_bp": (1e4 * break_even_spreads(experience, history)).round(9),
                    "government_yield_pct": 100 * history.average(history.government[:, :1]),
                    "marginal_rate": experience.marginal_rate,
                    "recovery_price": np.where(
                        experience.marginal_rate > 0, 100 * experience.recovery, np.nan
                    ),
                    "yield_source": source,
                },
                nan_to_null=True,
            ).drop_nulls("government_yield_pct")
            for source, history in self._histories(grade, scenario)
        )
        return rows.unique("year", keep="first", maintain_order=True).with_columns(
            original_rating=pl.lit(grade),
            status=status(no_mortality=pl.col("spread_bp").is_null()),
        )

    def _experience(self, grade: Letter, scenario: Scenario) -> Experience:
        observed = self._rates.filter(original_rating=grade)
        marginal = self._padded(scenario.marginal_rates.get(grade, observed["marginal_rate"]))
        marginal = np.minimum(marginal * scenario.mortality_multiple, 1)
        redeemed = np.nan_to_num(self._padded(observed["redeemed"] / observed["exposure"]))
        price = np.nan_to_num(self._padded(observed["recovery_price"]), nan=self._settings.recovery_price)
        if scenario.recovery_price is not None:
            price[:] = scenario.recovery_price
        return Experience(marginal, np.minimum(redeemed, 1 - marginal), price / 100)

    def _padded(self, by_year: pl.Series | tuple[float, ...]) -> Floats:
        values = np.asarray(by_year, np.float64)[: self._years]
        return np.pad(values, (0, self._years - len(values)), constant_values=np.nan)

    def _histories(self, grade: Letter, scenario: Scenario) -> list[tuple[str, YieldHistory]]:
        settings, years = self._settings, self._years
        if own := self._calendars.get(grade):
            government, spread = (
                np.average(path, weights=own.issued) for path in (own.government, own.spread)
            )
            histories = [
                (
                    "issue_years",
                    YieldHistory.of_calendar_years(own.government, own.spread, own.issued, years),
                ),
                ("average", YieldHistory.flat(float(government), float(spread), years)),
            ]
        else:
            assumed = settings.government_yield_pct / 100, settings.spreads_pct[grade] / 100
            histories = [("settings", YieldHistory.flat(*assumed, years))]
        for part, pct in (
            ("government", scenario.government_yield_pct),
            ("spread", scenario.spreads_pct.get(grade)),
        ):
            if pct is not None:
                histories = [
                    ("scenario", replace(history, **{part: np.full_like(history.spread, pct / 100)}))
                    for _, history in histories
                ]
        return histories


def _calendar(issues: pl.DataFrame, curves: GovernmentCurves, as_of: date, within_days: int) -> _Calendar:
    """In a year without an issue the last spread holds, over the mid-year curve or else the last yield."""
    promised, government = (
        pl.Series(convert_rate(issues[name].to_numpy(), 1, 2))
        for name in ("promised_yield", "government_yield")
    )
    yearly = means_by(
        issues.with_columns(
            year=pl.col("issue_date").dt.year(), government=government, spread=promised - government
        ),
        ["year"],
        pl.col("amount"),
        government=pl.col("government"),
        spread=pl.col("spread"),
        maturity_years=pl.col("maturity_years"),
    )
    years = (
        pl.select(year=pl.int_range(yearly["year"][0], as_of.year + 1, dtype=pl.Int32))
        .join(yearly, on="year", how="left", maintain_order="left")
        .with_columns(
            pl.col("spread", "maturity_years").forward_fill(),
            day=pl.min_horizontal(pl.date("year", 6, 30), as_of),
            currency=pl.lit(issues["currency"].mode().min()),
        )
    )
    quoted = curves.par_yields(
        years["currency"], years["day"], years["maturity_years"].to_numpy(), within_days
    )
    mid_year = pl.Series(convert_rate(quoted["par_yield"].to_numpy(), 1, 2), nan_to_null=True)
    return _Calendar(
        issued=years["weight"].fill_null(0).to_numpy(),
        government=years["government"].fill_null(mid_year).forward_fill().to_numpy(),
        spread=years["spread"].to_numpy(),
    )
