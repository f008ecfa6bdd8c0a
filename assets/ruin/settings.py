"""The ``[ruin]`` settings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from warehouse.settings.section import Section


class RuinSettings(Section):
    """Risk of ruin, and the value of a firm that runs it."""

    toml_table = "ruin"

    reporting_lag_days: int = Field(45, ge=0, le=730)
    """A quarterly report or a study of bills is known this many days after its date."""
    max_report_age_days: int = Field(365, ge=1)
    """A firm is not assessed once its last report has been known for longer than this."""
    window_quarters: int = Field(40, ge=12, le=400)
    """The quarters used, counted back from the firm's last report."""
    min_quarters: int = Field(20, ge=12)
    """The fewest of those that must be reported."""
    short_period_days: int = Field(60, ge=1, le=84)
    """A report that ends fewer days than this after the one before is not a quarter, and is left out."""
    fixed_cost_run_quarters: int = Field(4, ge=3, le=12)
    """The adjacent quarters in each regression of EBIT on sales."""
    min_fixed_cost_windows: int = Field(4, ge=2)
    """With fewer runs that give a positive fixed cost, fixed cost is taken as zero."""
    significance: float = Field(0.05, gt=0, lt=1)
    """The level of the tests for a trend, for quarter effects and for white residuals."""
    max_arma_order: int = Field(2, ge=0, le=2)
    """The largest p, and the largest q, of the ARMA(p, q) models tried."""
    q_test_lags: int = Field(8, ge=5)
    """The lags of the Ljung-Box test."""
    one_off_sd: float = Field(6, gt=0)
    """Flag a firm with a quarter's EBIT this many robust standard deviations from its trend."""
    forecast_decay: float = Field(0.8, ge=0.5, le=1)
    """In the scale of the forecast of EBIT, each quarter weighs this much of the one after it."""
    forecast_scale_factor: float = Field(3, gt=0)
    """That scale, for a year's EBIT, is this many times a quarter's mean change from a year before."""
    forecast_least_scale: float = Field(0.1, ge=0)
    """The share of a year's EBIT that is added to that scale, in quadrature, for shocks not yet seen."""
    forecast_degrees_of_freedom: float = Field(3, gt=2, le=1000)
    """Those of the forecast's Student's t. The fewer, the heavier its tails."""
    forecast_years: int = Field(10, ge=1, le=100)
    """`refined` looks no further ahead than this."""
    use_customer_bills: bool = True
    """Take the moments from `customer_bills` for the firms that have them."""
    max_bills_age_days: int = Field(730, ge=1)
    """A study of bills is not used once it has been known for longer than this."""
    bills_tolerance: float = Field(2, ge=1)
    """Bills are not used if their profit is this many times above the firm's sales, or below its EBIT."""
    horizons_months: tuple[Annotated[int, Field(ge=1, le=1200)], ...] = (3, 6, 9, 12, 18, 24, 36, 60, 84, 120)
    """The horizons of the survival curve; 12 is always added."""
    target_ruin_probabilities: tuple[Annotated[float, Field(gt=0, lt=0.5)], ...] = Field(
        (0.01, 0.001), min_length=1
    )
    """The ruin probabilities at which interest capacity is stated."""
    cost_of_capital: float | None = Field(None, gt=0, le=1)
    """ρ for every firm, as a fraction a year. Without it, each group's market values give it."""
    cost_of_capital_tolerance: float = Field(2, ge=1)
    """The run says so when a regression's ρ is this many times above or below its restricted estimate."""
    min_cost_of_capital: float = Field(0.01, ge=0)
    """A group's values are withheld if its estimate of ρ is below this."""
    max_cost_of_capital: float = Field(0.6, gt=0)
    """Or above this. The paper's riskiest firms had 0.56."""
    market_value_tolerance: float = Field(10, gt=1)
    """A firm's values are withheld if that without ruin is this many times above or below the market's."""
    tax_rate: float = Field(0, ge=0, lt=1)
    """The tax rate of a firm that reports none."""
    valuation_years: int = Field(200, ge=1, le=1000)
    """The years of equation 5 summed one by one; later years keep the last one's survival probability."""
    min_regression_firms: int = Field(8, ge=4)
    """The fewest firms in a group's valuation regression."""
    negligible_ruin_probability: float = Field(0.001, ge=0, lt=0.5)
    """A group whose ruin probabilities are all below this is regressed on the log safety index."""

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if not self.q_test_lags < self.min_quarters <= self.window_quarters:
            raise ValueError("min_quarters must be above q_test_lags and at most window_quarters")
        if self.min_cost_of_capital >= self.max_cost_of_capital:
            raise ValueError("min_cost_of_capital must be below max_cost_of_capital")
        return self
