"""What the risk of ruin is worked out from: each firm's position, fitted series and moments."""

from assets.core.columns import figure, probability
from assets.insurers.feeds import FIRM_ID
from assets.ruin.feeds import FIRM_QUARTERS
from assets.ruin.tables import GROUP, IS_REGULATED, METHOD
from warehouse.table import AS_OF, STATUS, Column, Table

RUIN_FIRMS = Table(
    "ruin_firms",
    "Each firm's position at its last known report, with its expected earnings and fixed-cost trend.",
    (
        AS_OF,
        FIRM_ID,
        FIRM_QUARTERS["name"],
        GROUP,
        IS_REGULATED,
        FIRM_QUARTERS["quarter_end"].but(description="The end of the last quarter known"),
        Column("quarters", "integer", "Quarters reported within the window", minimum=0),
        Column(
            "route",
            "text",
            "The feed that the moments of variable profit come from",
            nullable=True,
            choices=("firm_quarters", "customer_bills"),
        ),
        FIRM_QUARTERS["reserves"],
        figure("expected_earnings_per_quarter", "E(X), expected EBIT as the paper has it", "amount"),
        figure("current_earnings_per_quarter", "Mean EBIT of the last four quarters", "amount"),
        figure("forecast_earnings_per_quarter", "The level of EBIT in the forecast of 'refined'", "amount"),
        figure("forecast_scale", "The scale of that forecast's Student's t, for a year's EBIT", "amount"),
        figure("interest_per_quarter", "Mean interest of the last four quarters", "amount"),
        figure("drift_per_quarter", "m, the paper's E(X) less interest", "amount"),
        figure("fixed_cost_per_quarter", "The fixed-cost trend at the last quarter", "amount"),
        figure("fixed_cost_growth", "The slope of that trend's logarithm", "a year"),
        Column("fixed_cost_windows", "integer", "Runs of quarters with a positive fixed cost", nullable=True),
        FIRM_QUARTERS["tax_rate"],
        FIRM_QUARTERS["market_value_equity"],
        FIRM_QUARTERS["market_value_debt"],
        Column("flags", "text", "Special treatments of the firm's data, between commas", nullable=True),
        STATUS,
    ),
    key=("as_of", "firm_id"),
    partitioning="month",
)

RUIN_SERIES_FITS = Table(
    "ruin_series_fits",
    "The time-series model chosen for each firm's variable profit and EBIT, with its Q test.",
    (
        AS_OF,
        FIRM_ID,
        Column("series", "text", "The series modelled", choices=("variable_profit", "ebit")),
        figure("level", "The series at the last quarter, without quarter effect or noise", "amount"),
        figure("trend_per_quarter", "The linear trend; 0 when it is not significant", "amount"),
        probability("trend_p_value", "The p-value of the trend"),
        Column("has_quarter_effects", "boolean", "Quarter effects were taken out", nullable=True),
        probability("quarter_effects_p_value", "The p-value of the quarter effects together"),
        Column("ar_order", "integer", "p, the autoregressive order", nullable=True),
        Column("ma_order", "integer", "q, the moving-average order", nullable=True),
        *(figure(f"ar_{lag}", f"The autoregressive coefficient at lag {lag}") for lag in (1, 2)),
        *(figure(f"ma_{lag}", f"The coefficient added for the shock at lag {lag}") for lag in (1, 2)),
        figure("residual_variance", "The residuals' variance", "amount²"),
        figure("residual_third_moment", "The residuals' third central moment", "amount³"),
        figure("psi_sum", "Σψ, the sum of the moving-average weights"),
        figure("psi_squared_sum", "Σψ²"),
        figure("psi_cubed_sum", "Σψ³"),
        figure("log_likelihood", "The exact Gaussian log likelihood"),
        figure("q_statistic", "Ljung and Box's Q of the residuals"),
        probability("q_p_value", "Its p-value, with the lags less p and q as degrees of freedom"),
        Column("is_white", "boolean", "The residuals pass the Q test", nullable=True),
        probability("normality_p_value", "Jarque and Bera's test; small if the residuals are not normal"),
        STATUS,
    ),
    key=("as_of", "firm_id", "series"),
    partitioning="month",
)

RUIN_MOMENTS = Table(
    "ruin_moments",
    "The moments of profit: about the origin for arrivals. Where 'refined' has a forecast, they are a "
    "quarter of the mean and of the central moments of next year's EBIT.",
    (
        AS_OF,
        FIRM_ID,
        METHOD,
        figure("arrivals_per_quarter", "n: the number of bills, or 1 for quarterly reports"),
        figure("alpha_1", "α1, the mean profit of an arrival", "amount"),
        figure("alpha_2", "α2, its second moment", "amount²"),
        figure("alpha_3", "α3, its third moment, with the sign turned where 'refined' uses bills", "amount³"),
        STATUS,
    ),
    key=("as_of", "firm_id", "method"),
    partitioning="month",
)
