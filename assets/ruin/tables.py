"""Each firm's risk of ruin, and the values and interest capacity that follow from it."""

from assets.core.columns import figure, probability
from assets.insurers.feeds import FIRM_ID
from assets.ruin.feeds import FIRM_QUARTERS
from warehouse.table import AS_OF, STATUS, Column, Table

METHOD = Column(
    "method",
    "text",
    "'refined' follows from ruin_forecasts; 'vinso' is the paper's figure, and no forecast",
    choices=("vinso", "refined"),
)
GROUP = FIRM_QUARTERS["group"].but(nullable=False)
IS_REGULATED = FIRM_QUARTERS["is_regulated"].but(nullable=False)
_COST_OF_CAPITAL = figure(
    "cost_of_capital", "The rate ρ at which earnings are capitalised", "fraction a year"
)

RUIN_RISK = Table(
    "ruin_risk",
    "Each firm's risk of running out of reserves, within a year, at the riskiest point and ever.",
    (
        AS_OF,
        FIRM_ID,
        METHOD,
        figure("safety_index", "Y at the riskiest point, in standard normal deviates; higher is safer"),
        probability("ruin_probability", "Chance that reserves are below zero at the riskiest point"),
        figure("years_to_riskiest", "Time from the last report to the riskiest point", "years"),
        probability(
            "ever_ruin_probability",
            "Chance that reserves ever fall below zero; for 'refined', within ruin.forecast_years",
        ),
        probability("one_year_ruin_probability", "Chance that they do within a year of the last report"),
        Column(
            "uses_normal_limit",
            "boolean",
            "The third moment entering the formula is negative, so the skew term is left out",
            nullable=True,
        ),
        STATUS,
    ),
    key=("as_of", "firm_id", "method"),
    partitioning="month",
    jumps={"ruin_probability": 0.1, "one_year_ruin_probability": 0.1},
)

RUIN_FORECASTS = Table(
    "ruin_forecasts",
    "The forecast of each firm's EBIT, from which the 'refined' figures follow.",
    (
        AS_OF,
        FIRM_ID,
        FIRM_QUARTERS["quarter_end"].but(description="The end of the last quarter known"),
        Column("horizon_months", "integer", "Time from the last report", unit="months", minimum=1),
        probability("quantile", "The chance that the outcome is lower").but(nullable=False),
        figure("ebit", "Total EBIT of all the quarters from the last report to the horizon", "amount"),
        STATUS,
    ),
    key=("as_of", "firm_id", "horizon_months", "quantile"),
    partitioning="month",
)

RUIN_SURVIVAL = Table(
    "ruin_survival",
    "Each firm's survival curve. The horizon of 12 months is always present.",
    (
        AS_OF,
        FIRM_ID,
        METHOD,
        Column("horizon_months", "integer", "Time from the last report", unit="months", minimum=1),
        figure("safety_index", "Y at the horizon, in standard normal deviates; higher is safer"),
        probability(
            "survival_probability",
            "Chance that reserves are above zero at the horizon; it can rise again after the riskiest point",
        ),
        probability("cumulative_ruin_probability", "Chance that reserves fall below zero by the horizon"),
        STATUS,
    ),
    key=("as_of", "firm_id", "method", "horizon_months"),
    partitioning="month",
)

RUIN_INTEREST_CAPACITY = Table(
    "ruin_interest_capacity",
    "The interest that each firm can carry at a stated ruin probability.",
    (
        AS_OF,
        FIRM_ID,
        METHOD,
        probability("target_ruin_probability", "The stated ruin probability").but(nullable=False),
        figure(
            "interest_capacity_per_year", "The most interest that keeps to it at the riskiest point", "amount"
        ),
        figure("interest_headroom_per_year", "That capacity less current interest", "amount"),
        figure(
            "one_year_capacity_per_year", "For 'refined': the most that keeps to it within a year", "amount"
        ),
        figure("one_year_headroom_per_year", "That capacity less current interest", "amount"),
        STATUS,
    ),
    key=("as_of", "firm_id", "method", "target_ruin_probability"),
    partitioning="month",
)

RUIN_VALUES = Table(
    "ruin_values",
    "Each firm's value with and without the risk of ruin.",
    (
        AS_OF,
        FIRM_ID,
        METHOD,
        _COST_OF_CAPITAL,
        Column(
            "cost_of_capital_source",
            "text",
            "Whether ρ is the setting or the median_cost_of_capital of the firm's group",
            nullable=True,
            choices=("setting", "group"),
        ),
        figure("value_without_ruin", "Modigliani and Miller's value, Vinso's equation 2", "amount"),
        figure("value_by_horizon", "Value with each year's own survival probability, equation 5", "amount"),
        figure("value_at_riskiest", "Value with survival at the riskiest point, equation 12 or 14", "amount"),
        figure("market_value", "Market value of the firm's equity and debt", "amount"),
        STATUS,
    ),
    key=("as_of", "firm_id", "method"),
    partitioning="month",
)

RUIN_REGRESSIONS = Table(
    "ruin_regressions",
    "Log market value on log earnings and log survival in each group: equation 15 if regulated, else 13.",
    (
        AS_OF,
        GROUP,
        IS_REGULATED,
        METHOD,
        Column("firms", "integer", "Firms in the regression", minimum=0),
        Column(
            "risk_regressor",
            "text",
            "The measure of risk; the safety index stands in when survival is all but certain",
            nullable=True,
            choices=("log_survival", "log_safety_index"),
        ),
        figure("constant", "The constant, −log ρ"),
        figure("constant_t", "Its t statistic against 0"),
        figure("earnings_coefficient", "a, the coefficient of log earnings"),
        figure("earnings_t", "Its t statistic against 0"),
        figure("earnings_t_against_one", "Its t statistic against 1"),
        figure("risk_coefficient", "b, the coefficient of the risk regressor"),
        figure("risk_t", "Its t statistic against 0"),
        figure("risk_t_against_one", "Its t statistic against 1"),
        figure("r2", "The coefficient of determination"),
        figure("residual_sd", "The standard error of the regression"),
        _COST_OF_CAPITAL.but(
            description="ρ from the constant; it depends on the currency unit unless a is 1"
        ),
        _COST_OF_CAPITAL.but(
            name="restricted_cost_of_capital",
            description="ρ with unit coefficients on log earnings and log survival, the same in any currency",
        ),
        _COST_OF_CAPITAL.but(
            name="median_cost_of_capital",
            description="The median of the firms' own rates, the same in any currency; values use this one",
        ),
        figure("glejser_f", "Glejser's test: F of the absolute residuals on both regressors"),
        probability("glejser_p_value", "Its p-value; a small one means heteroscedasticity"),
        figure("regressor_correlation", "Correlation of the two regressors"),
        figure("normality_w", "Shapiro and Wilk's W of the residuals"),
        probability("normality_p_value", "Its p-value; a small one means that they are not normal"),
        figure("expected_earnings_correlation", "Correlation of market value with expected EBIT"),
        figure("current_earnings_correlation", "The same with the last four quarters' EBIT"),
        STATUS,
    ),
    key=("as_of", "group", "is_regulated", "method"),
    partitioning="month",
)
