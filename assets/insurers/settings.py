"""The ``[pd]`` settings."""

import datetime as dt
from difflib import get_close_matches
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, FiniteFloat, field_validator, model_validator

from assets.insurers.robust_settings import PRIOR_SLOPES, RobustSettings
from models.insurer_pd_options import Options, SmcOptions
from warehouse.settings.section import Section

Outcome = Literal["default", "other_exit", "survival"]

PAPER_COVARIATES = (
    "short_rate",
    "stock_return",
    "financial_dtd",
    "default_rate_ma",
    "default_rate_trend",
    "liquidity",
    "profitability",
    "debt_position",
    "relative_size",
    "north_america",
    "has_debt_position",
)
BASE_SCENARIO = "base"

_NOT_COVARIATES = {"as_of", "month", "firm_id", "country", "fiscal_year", "is_imputed"}
_PAPER_SIGNS = ("liquidity", "profitability")
_TABLE_1: dict[str, Outcome] = {
    "In Liquidation": "default",
    "Liquidated": "default",
    "Ceased Operation": "other_exit",
    "Dissolved": "other_exit",
    "License Revoked": "other_exit",
    "Merged": "other_exit",
    "No Longer Exists": "other_exit",
    "Other": "other_exit",
    "Ownership": "other_exit",
    "Sold as Shell": "other_exit",
    "Suspended": "other_exit",
    "Domiciliary Change": "survival",
    "In Runoff": "survival",
    "Name Change": "survival",
    "No Longer Filing": "survival",
    "Portfolio Transfer": "survival",
    "Surrendered License": "survival",
}
_RATING_BOUNDS_BP = {"AAA": 1.0, "AA": 3.0, "A": 10.0, "BBB": 40.0, "BB": 200.0, "B": 1000.0, "CCC": 10000.0}


class PanelSettings(Section):
    """How events and statements become the monthly panel."""

    event_outcomes: dict[str, Outcome] = _TABLE_1
    """The outcome of each event type, in any letter case. Entries add to the paper's Table 1."""
    review_event_types: tuple[str, ...] = ("Dissolved",)
    """Event types that may hide a default. Without an `outcome`, such an exit is listed for review."""
    statement_lag_months: int = Field(2, ge=0, le=24)
    """A statement without `available_on` is first used this many month ends after its year's December."""
    statement_life_months: int = Field(24, ge=1, le=120)
    """The most month ends for which one statement serves."""
    quiet_months: int = Field(18, ge=13)
    """After this many months without a statement or an event, the feeds are taken to have stopped."""
    macro_gap_months: int = Field(3, ge=0)
    """The most months in a row for which a macro series may lack a value."""
    stock_return_months: int = Field(12, ge=1)
    """The span of the trailing stock return."""
    default_rate_months: int = Field(12, ge=1)
    """The span of the moving average of realised default rates."""
    winsor_pct: float = Field(0.1, ge=0, lt=50)
    """Firm covariates are floored at this percentile, and capped at 100 less it."""
    north_america: tuple[Annotated[str, Field(pattern="^[A-Z]{2}$")], ...] = ("US", "CA")
    """The countries for which `north_america` is 1."""

    @field_validator("event_outcomes")
    @classmethod
    def _with_table_1(cls, given: dict[str, Outcome]) -> dict[str, Outcome]:
        return _TABLE_1 | given


class FitSettings(Section):
    """The constraints and limits of a calibration."""

    non_positive: tuple[str, ...] = _PAPER_SIGNS
    """Covariates whose default coefficient is at most 0 at every horizon, under the two curve methods."""
    non_negative: tuple[str, ...] = ()
    """Covariates whose default coefficient is at least 0 at every horizon, under the two curve methods."""
    min_decay_years: FiniteFloat = Field(Options.min_decay_years, gt=0)
    """The least Nelson-Siegel decay time."""
    max_decay_years: FiniteFloat = Field(Options.max_decay_years, gt=0)
    """The greatest Nelson-Siegel decay time."""
    decay_starts: int = Field(Options.decay_starts, ge=1, le=50)
    """How many starts for the decay times are tried, spread evenly over the logarithm of their range."""
    max_iterations: int = Field(Options.max_iterations, ge=1)
    """The most Newton steps of one ascent. A fit that needs more has not converged."""
    min_origin_months: int = Field(Options.min_origin_months, ge=1)
    """A horizon that fewer months of the panel can be followed to is flagged as extrapolated."""
    min_defaults: int = Field(20, ge=1)
    """A fit on fewer defaults has the status `few_defaults`, and implies no rating."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_decay_years >= self.max_decay_years:
            raise ValueError("min_decay_years must be below max_decay_years")
        if both := set(self.non_positive) & set(self.non_negative):
            raise ValueError(f"{min(both)} is in both non_positive and non_negative; keep it in one")
        return self


class SmcSettings(Section):
    """The sampler of `method = "smc"`."""

    particles: int = Field(SmcOptions.particles, ge=50)
    """The number of particles."""
    seed: int = Field(SmcOptions.seed, ge=0)
    """The seed of its random numbers."""
    widening: FiniteFloat = Field(SmcOptions.widening, ge=1)
    """The first particles spread this many times as widely as the curvature at Newton's answer implies."""
    ess_share: float = Field(SmcOptions.ess_share, gt=0, lt=1)
    """Each tempering step keeps this share of the particles as its effective sample size."""
    moves: int = Field(SmcOptions.moves, ge=1)
    """Metropolis moves of each particle after each resampling."""
    max_steps: int = Field(SmcOptions.max_steps, ge=1)
    """The most tempering steps. A sampler that needs more has not converged."""


class DtdSettings(Section):
    """Distance to default, from the `equities` feed."""

    other_liabilities_share: Annotated[float, Field(ge=0, le=1)] | Literal["estimate"] = 0.65
    """The share δ of other liabilities in the default point, or "estimate" for each country and month."""
    long_term_debt_share: float = Field(0.5, ge=0, le=1)
    """The share of long-term debt in the default point."""
    window_months: int = Field(12, ge=1, le=60)
    """The months of daily values from which asset volatility is estimated."""
    min_days: int = Field(50, ge=5)
    """The fewest daily values in that window that give an estimate."""
    trading_days_per_year: int = Field(250, ge=1, le=366)
    """Turns daily volatility into annual."""
    fallback_rate_pct: FiniteFloat = Field(0, ge=-20)
    """The risk-free rate on days before `macro` has a short rate for the country."""


class PdSettings(Section):
    """Insurer default probabilities."""

    toml_table = "pd"
    init_values: ClassVar = {"model": '"robust"'}

    model: Literal["paper", "robust"] = "paper"
    """The paper's covariates as they stand, or creditmill's: normal scores, silence, and a stated prior."""
    method: Literal["nelson_siegel", "per_horizon", "smc"] = Options.method
    """Nelson-Siegel curves by Newton steps or by sequential Monte Carlo, or a separate fit a horizon."""
    horizons: int = Field(Options.horizons, ge=1, le=360)
    """The longest horizon, in months."""
    covariates: tuple[str, ...] = PAPER_COVARIATES
    """The paper's covariates, or numeric columns of the statements. Unset, `robust` takes what it can."""
    prior_sd: float = Field(Options.prior_sd, gt=0)
    """Under `paper`, the normal prior on each slope times its covariate's deviation; `inf` turns it off."""
    history_end: dt.date | None = None
    """The day to which the insurer feeds are complete. Unset, it is inferred once they have stopped."""
    recalibrate_months: int = Field(1, ge=1, le=120)
    """The months between calibrations: 3 is each quarter end, 12 each December. Scoring stays monthly."""
    validation_cutoff: dt.date | None = None
    """The out-of-time test refits at the latest month end by this date, not by `validation_share`."""
    validation_share: float = Field(2 / 3, gt=0, lt=1)
    """How far through the panel's months the out-of-time test refits."""
    key_horizons: tuple[Annotated[int, Field(ge=1)], ...] = Field(
        (1, 3, 6, 12, 24, 36, 60, 84, 120), min_length=1
    )
    """The horizons of CAP curves, default rates, stress results and the number of defaults."""
    driver_horizon_months: int = Field(12, ge=1)
    """The horizon of the PD whose history and contributions are published, at most `horizons`."""
    rating_bounds_bp: dict[str, float] = _RATING_BOUNDS_BP
    """Each implied rating's highest one-year PD, best rating first. The last must be 10000."""
    scenarios: dict[str, dict[str, FiniteFloat]] = Field({})
    """Named stresses, each a table of what to add to covariates: `crash = { stock_return = -0.4 }`."""
    panel: PanelSettings = PanelSettings()
    fit: FitSettings = FitSettings()
    robust: RobustSettings = RobustSettings()
    smc: SmcSettings = SmcSettings()
    dtd: DtdSettings = DtdSettings()

    @property
    def takes_what_it_can(self) -> bool:
        """Whether a covariate that the files cannot give is left out, and is no error."""
        return self.model == "robust" and "covariates" not in self.model_fields_set

    def statement_months(self) -> int:
        """The most month ends for which the chosen model uses one statement."""
        life = self.panel.statement_life_months
        return max(life, self.robust.silent_months) if self.model == "robust" else life

    def shown_horizons(self) -> list[int]:
        """The key horizons, with the longest horizon in place of any beyond it."""
        return sorted({min(horizon, self.horizons) for horizon in self.key_horizons})

    @field_validator("covariates")
    @classmethod
    def _usable(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if taken := _NOT_COVARIATES.intersection(names):
            raise ValueError(f"{min(taken)} cannot be a covariate; give that column another name")
        return tuple(name for name in dict.fromkeys(names) if name != "intercept")

    @field_validator("rating_bounds_bp")
    @classmethod
    def _rising(cls, bounds: dict[str, float]) -> dict[str, float]:
        edges = [0, *bounds.values()]
        if edges[-1] != 10000 or not all(low < high for low, high in pairwise(edges)):
            raise ValueError("the bounds must rise from above 0, and end at 10000")
        return bounds

    @model_validator(mode="after")
    def _names_are_covariates(self) -> Self:
        if BASE_SCENARIO in self.scenarios:
            raise ValueError(f'"{BASE_SCENARIO}" names the unstressed results; rename that scenario')
        named = {
            "fit.non_positive": set(self.fit.non_positive) - set(_PAPER_SIGNS),
            "fit.non_negative": set(self.fit.non_negative),
            "robust.prior_slopes": set(self.robust.prior_slopes) - set(PRIOR_SLOPES),
            "robust.keep_common": set(self.robust.keep_common),
            **{f"scenarios.{name}": set(shifts) for name, shifts in self.scenarios.items()},
        }
        for key, names in named.items():
            if unknown := sorted(names - set(self.covariates)):
                nearest = get_close_matches(unknown[0], self.covariates, n=1, cutoff=0)
                hint = f"; the nearest is {nearest[0]}" if nearest else ""
                raise ValueError(f"{key} names {unknown[0]}, which is not in pd.covariates{hint}")
        return self
