"""What scoring publishes: default probabilities, and what is derived from them."""

from assets.core.columns import count, figure, probability
from assets.insurers.feeds import COUNTRY, FIRM_ID
from warehouse.table import AS_OF, STATUS, Column, Table

HORIZON = Column("horizon_months", "integer", "How many months ahead", unit="months", minimum=1)
MONTH = Column("month", "date", "The month end that the row describes")
COVARIATE = Column("covariate", "text", "The covariate's name")
CALIBRATION = Column("calibration_as_of", "date", "The as_of of the calibration in pd_coefficients")
CUMULATIVE_PD = probability("cumulative_pd", "The probability of default within the horizon")

_SCENARIO = Column("scenario", "text", "A name in pd.scenarios, or 'base' for no stress")
FISCAL_YEAR = Column("fiscal_year", "integer", "The year of the statement in use")
IS_IMPUTED = Column("is_imputed", "boolean", "Whether a missing covariate took a median")
SAMPLE_DEFAULTS = count("sample_defaults", "The defaults that the calibration saw").but(nullable=True)
_PD_STATUS = STATUS.but(
    description="'ok'; a caution on the figures ('few_defaults', 'stale_history', 'stale_statement', "
    "'extrapolated', 'carried_forward'); or why there are none ('no_defaults', 'not_converged', "
    "'no_history', 'beyond_horizons')"
)

PD_TERM_STRUCTURE = Table(
    "pd_term_structure",
    "Each live firm's real-world probabilities of default and of other exit, by horizon.",
    (
        AS_OF,
        FIRM_ID,
        HORIZON,
        probability("forward_pd", "The probability of default in that month, if alive at its start"),
        CUMULATIVE_PD,
        probability("cumulative_poe", "The probability of another exit within the horizon"),
        CALIBRATION,
        _PD_STATUS,
    ),
    key=("as_of", "firm_id", "horizon_months"),
    partitioning="month",
    jumps={"cumulative_pd": 0.1},
)

PD_IMPLIED_RATINGS = Table(
    "pd_implied_ratings",
    "Each live firm's one-year PD, and the rating that it implies. It is not an agency's rating.",
    (
        AS_OF,
        FIRM_ID,
        probability("one_year_pd", "The probability of default within twelve months"),
        Column(
            "implied_rating",
            "text",
            "The grade in pd.rating_bounds_bp, if the evidence carries one",
            nullable=True,
        ),
        FISCAL_YEAR,
        IS_IMPUTED,
        CALIBRATION,
        _PD_STATUS,
        SAMPLE_DEFAULTS,
    ),
    key=("as_of", "firm_id"),
    partitioning="month",
)

PD_CONTRIBUTIONS = Table(
    "pd_contributions",
    "Each covariate's part in a firm's PD, and in its change since last month under the same calibration.",
    (
        AS_OF,
        FIRM_ID,
        COVARIATE.but(description="The covariate; 'intercept' holds the PD at the sample's mean covariates"),
        HORIZON,
        figure("value", "The covariate's value, in its own units"),
        figure("previous_value", "Its value a month earlier; null for a firm new to the panel"),
        figure("contribution", "Its part of cumulative_pd; a firm's parts add up to it"),
        figure("change_contribution", "Its part of the change in cumulative_pd that covariates caused"),
        CALIBRATION,
        _PD_STATUS,
    ),
    key=("as_of", "firm_id", "covariate"),
    partitioning="month",
)

PD_STRESS = Table(
    "pd_stress",
    "Each live firm's PD with its covariates shifted by each named scenario.",
    (
        AS_OF,
        _SCENARIO.but(description="A name in pd.scenarios"),
        FIRM_ID,
        HORIZON,
        CUMULATIVE_PD,
        probability("base_cumulative_pd", "The same probability without the stress"),
        CALIBRATION,
        _PD_STATUS,
    ),
    key=("as_of", "scenario", "firm_id", "horizon_months"),
    partitioning="month",
)

PD_STRESS_FORWARD = Table(
    "pd_stress_forward",
    "Each live firm's forward PDs, month by month, under each named scenario.",
    (
        AS_OF,
        PD_STRESS["scenario"],
        FIRM_ID,
        HORIZON,
        PD_TERM_STRUCTURE["forward_pd"],
        CALIBRATION,
        _PD_STATUS,
    ),
    key=PD_STRESS.key,
    partitioning="month",
)

PD_DEFAULT_COUNTS = Table(
    "pd_default_counts",
    "The distribution of the number of defaults among the live firms. It assumes that firms default "
    "independently given today's covariates, so it understates the tail.",
    (
        AS_OF,
        _SCENARIO,
        HORIZON,
        count("defaults", "A number of defaults within the horizon"),
        probability("probability", "The probability of exactly that many"),
        probability("cumulative_probability", "The probability of at most that many"),
        CALIBRATION,
        _PD_STATUS,
    ),
    key=("as_of", "scenario", "horizon_months", "defaults"),
    partitioning="month",
)

PD_HISTORY = Table(
    "pd_history",
    "Every firm's PD in each month of the panel, exited firms too, rescored with the latest calibration. "
    "It has hindsight: pd_term_structure holds what was known at the time.",
    (AS_OF, FIRM_ID, MONTH, HORIZON, CUMULATIVE_PD, CALIBRATION, _PD_STATUS),
    key=("firm_id", "month"),
    partitioning="latest",
)

DISTANCE_TO_DEFAULT = Table(
    "distance_to_default",
    "Each listed firm's distance to default, from a year of its equity values.",
    (
        AS_OF,
        FIRM_ID,
        COUNTRY,
        count("days", "The daily values in the window"),
        figure("other_liabilities_share", "The share δ of other liabilities in the default point"),
        figure("default_point", "The strike L of the call on the firm's assets", "amount"),
        figure("asset_value", "The market value V of the firm's assets", "amount"),
        figure("asset_volatility", "The annual volatility σ of those assets"),
        figure("dtd", "The distance to default, log(V/L)/σ"),
        STATUS,
    ),
    key=("as_of", "firm_id"),
    partitioning="month",
)

COUNTRY_DTD = Table(
    "country_dtd",
    "Each country's median distance to default at every month end so far.",
    (
        AS_OF,
        COUNTRY,
        MONTH,
        Column("financial_dtd", "number", "Median distance to default of financial firms"),
        count("firms", "The firms that the median is over"),
    ),
    key=("as_of", "country", "month"),
    partitioning="month",
)
