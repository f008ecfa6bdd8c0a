"""The ``[repayment]`` settings."""

from itertools import pairwise
from math import isclose
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from assets.bonds.nominal import not_nominal
from warehouse.settings.section import Section

_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Rising = Annotated[tuple[_Finite, ...], Field(min_length=1)]
_Rank = Literal["secured", "subordinated", "junior"]
_RECOVERY_MULTIPLES: dict[_Rank, float] = {"secured": 1.3, "subordinated": 0.7, "junior": 0.5}


class State(Section):
    """One economic climate that may prevail over a proposed issue's life."""

    name: str
    """What the climate is."""
    probability: float = Field(ge=0, le=1)
    """The probability that it prevails."""
    repayment_probability: float = Field(ge=0, le=1)
    """The probability, in that climate, that every payment is made in full and on time."""


class Proposal(Section):
    """A proposed issue, whose required yield follows from states of nature."""

    maturity_years: float = Field(ge=0.01, le=200)
    """Its term."""
    states: tuple[State, ...]
    """The states of nature, whose probabilities add up to 1."""
    government_yield_pct: float | None = Field(None, gt=-100, le=200)
    """The annually compounded government yield for that term."""
    currency: str | None = Field(None, pattern="^[A-Z]{3}$")
    """Instead, the currency whose latest government curve gives that yield."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        total = sum(state.probability for state in self.states)
        if not isclose(total, 1, abs_tol=1e-6):
            raise ValueError(f"the probabilities of its states add up to {total:g}; make them add up to 1")
        if len({state.name for state in self.states}) < len(self.states):
            raise ValueError("two of its states have the same name; rename one")
        if (self.government_yield_pct is None) == (self.currency is None):
            raise ValueError("give either government_yield_pct or currency")
        return self


class RepaymentSettings(Section):
    """Yield-implied probabilities of repayment."""

    toml_table = "repayment"

    curve_max_age_days: int = Field(31, ge=0, le=3660)
    """How old the government curve may be, at a bond's issue or on the day of its price."""
    price_max_age_days: int = Field(31, ge=0, le=3660)
    """How old a bond's latest price may be at the month end."""
    recovery: float = Field(0.4, ge=0, lt=1)
    """The share of what is due that a default recovers, for the implied default probabilities."""
    recovery_multiples: dict[_Rank, Annotated[float, Field(ge=0, le=100)]] = _RECOVERY_MULTIPLES
    """What a priced bond of each other seniority recovers, as a multiple of `recovery`."""
    min_days_left: int = Field(30, ge=0, le=3660)
    """A priced bond with no more days than this to its maturity or worst call gets no probability."""
    min_spread_bp: float = Field(-100, le=0, allow_inf_nan=False)
    """A lower spread over governments gives no default probability: the price, terms or curve are wrong."""
    call_notice_days: int = Field(30, ge=1, le=366)
    """How soon after settlement a bond that is already callable can be redeemed."""
    index_series: tuple[str, ...] = ()
    """Yield indices in `market_series`, in percent, to set against the benchmark."""
    index_benchmark: str | None = None
    """The government yield in `market_series`, in percent, that goes with them."""
    index_compounding: Literal["annual", "semiannual", "continuous"] = "annual"
    """How the indices and the benchmark compound."""
    index_maturity_years: float = Field(20, gt=0, le=100)
    """The term over which an index's probability is compounded. The paper compounds none."""
    volume_series: str = "financing_volume"
    """The volume of financing in `market_series`. A quarter takes its last observation."""
    volume_lag_quarters: int = Field(2, ge=0, le=40)
    """How long volume takes to act on yields."""
    min_t: float = Field(1.3, ge=0)
    """Quality variables are dropped, weakest first, until each has a t of at least this size."""
    min_quarters: int = Field(12, ge=4)
    """The fewest whole quarters on which a sector's volume regression is run."""
    min_degrees_of_freedom: int = Field(5, ge=1)
    """The fewest residual degrees of freedom that a regression is left with."""
    min_variable_coverage: float = Field(0.8, gt=0, le=1)
    """A quality variable is used if this share of a sector's quarters, or of its issues, has it."""
    volume_donor_sector: str | None = None
    """Whose volume coefficient is borrowed. By default, that of the fitted sector with the most issues."""
    call_protection_years: _Rising = (5, 15, 25)
    """The rows of `call_value_bp`: years of protection against a call."""
    call_one_year_rates_pct: _Rising = (2.125, 3.375, 4.625)
    """The columns of `call_value_bp`: levels of the one-year government rate."""
    call_value_bp: tuple[tuple[Annotated[float, Field(ge=0, le=1000)], ...], ...] = (
        (3, 4, 9),
        (8, 18, 29),
        (14, 27, 50),
    )
    """The yield that lenders give up for so many years of protection, at each level of the rate."""
    spread_classes_bp: _Rising = (50, 100, 150, 200, 250)
    """The bounds between the spread classes of `realised_repayment_classes`."""
    proposals: dict[str, Proposal] = Field(default={})
    """Proposed issues for `required_yields`, each a table `[repayment.proposals.NAME]`."""

    @field_validator("call_protection_years", "call_one_year_rates_pct", "spread_classes_bp")
    @classmethod
    def _rising(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if any(later <= earlier for earlier, later in pairwise(values)):
            raise ValueError("must rise from each value to the next")
        return values

    @field_validator("recovery_multiples")
    @classmethod
    def _with_defaults(cls, given: dict[_Rank, float]) -> dict[_Rank, float]:
        return _RECOVERY_MULTIPLES | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.index_series and not self.index_benchmark:
            raise ValueError("index_series needs index_benchmark, the name of a government yield series")
        if kind := not_nominal(self.index_benchmark or ""):
            raise ValueError(f"index_benchmark is named like a series of {kind}; name a nominal yield")
        if self.call_protection_years[0] <= 0:
            raise ValueError("call_protection_years must be above 0; no protection is always worth nothing")
        rows, columns = len(self.call_protection_years), len(self.call_one_year_rates_pct)
        if [len(row) for row in self.call_value_bp] != [columns] * rows:
            raise ValueError(
                f"call_value_bp needs {rows} rows (call_protection_years) "
                f"of {columns} values (call_one_year_rates_pct)"
            )
        return self
