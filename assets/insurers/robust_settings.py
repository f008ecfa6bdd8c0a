"""The ``[pd.robust]`` settings."""

from typing import Annotated

from pydantic import Field, FiniteFloat, field_validator

from warehouse.settings.section import Section

PRIOR_SLOPES = {"liquidity": -0.3, "profitability": -0.3, "relative_size": -0.3, "debt_position": 0.3}

_Spread = Annotated[float, Field(gt=0, le=100)]


class PriorSpreads(Section):
    """The robust prior's standard deviation of each kind of coefficient. Smaller shrinks harder."""

    level: _Spread = 1.5
    """Of the log default intensity of a firm with median covariates."""
    score: _Spread = 0.4
    """Of the slope on a firm covariate's normal score."""
    half: _Spread = 0.25
    """Of the further slope on one side of its median."""
    change: _Spread = 0.2
    """Of the slope on the change in its score since the year before."""
    movement: _Spread = 0.25
    """Of the slope on the score of the mean size of those changes."""
    missing: _Spread = 0.5
    """Of the effect of a statement's lacking the covariate."""
    overdue: _Spread = 1.0
    """Of the effect of an overdue statement."""
    stopped: _Spread = 1.0
    """Of the further effect once it is older than `pd.panel.statement_life_months`."""
    age: _Spread = 0.7
    """Of the slope on the years for which a country's statements have served."""
    common: _Spread = 0.1
    """Of the slope on a common covariate's normal score."""


class RobustSettings(Section):
    """The model of `model = "robust"`."""

    prior_default_rate: float = Field(12 * 168 / 976_108, gt=0, lt=1)
    """The yearly default rate expected before any data: the paper's 168 in 976,108 firm-months."""
    prior_slopes: dict[str, FiniteFloat] = PRIOR_SLOPES
    """The slope expected on a covariate's normal score; 0 for one not listed. Entries add to these."""
    prior_overdue: FiniteFloat = 0.5
    """What an overdue statement is expected to add to the log default intensity."""
    score_limit: float = Field(2.0, ge=1, le=5)
    """Normal scores are held within this distance of 0."""
    decay_years: float = Field(0.75, ge=1 / 12, le=20)
    """The Nelson-Siegel decay time of every coefficient. The method `smc` estimates them instead."""
    silent_months: int = Field(60, ge=1, le=360)
    """The most month ends for which a firm that has not exited is scored on its last statement."""
    keep_common: tuple[str, ...] = ()
    """Macro or other common covariates to use even if they have not helped in earlier years."""
    level_months: int = Field(12, ge=1, le=120)
    """The months over which the recent level sets defaults against their expected number."""
    level_credibility: FiniteFloat = Field(5, gt=0)
    """What is added to both recent defaults and their expected number, before one is divided by the other."""
    level_persistence: float = Field(0.5, ge=0, le=1)
    """The share of the recent level's logarithm that lasts for each year ahead."""
    prior_sds: PriorSpreads = PriorSpreads()

    @field_validator("prior_slopes")
    @classmethod
    def _with_the_usual(cls, given: dict[str, float]) -> dict[str, float]:
        return PRIOR_SLOPES | given
