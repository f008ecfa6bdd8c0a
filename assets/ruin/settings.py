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
    """ρ for every firm, as a fraction a year. Without it, each group's regression estimates it."""
    cost_of_capital_tolerance: float = Field(2, ge=1)
    """The run says so when a group's ρ is this many times above or below its restricted estimate."""
    tax_rate: float = Field(0, ge=0, lt=1)
    """The tax rate of a firm that reports none."""
    valuation_years: int = Field(200, ge=1, le=1000)
    """The years of equation 5 summed one by one; later years keep the last one's survival probability."""
    min_regression_firms: int = Field(8, ge=4)
    """The fewest firms in a group's valuation regression."""
    negligible_ruin_probability: float = Field(0.001, ge=0, lt=0.5)
    """A group whose ruin probabilities are all below this is regressed on the log safety index."""

    @model_validator(mode="after")
    def _history_is_long_enough(self) -> Self:
        if not self.q_test_lags < self.min_quarters <= self.window_quarters:
            raise ValueError("min_quarters must be above q_test_lags and at most window_quarters")
        return self
