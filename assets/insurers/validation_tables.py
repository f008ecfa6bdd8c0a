"""How well the model ranks and predicts, and summaries of the sample."""

from assets.core.columns import count, figure, probability
from assets.insurers.feeds import COUNTRY
from assets.insurers.tables import CALIBRATION, COVARIATE, HORIZON, MONTH
from warehouse.table import AS_OF, STATUS, Column, Table

_SAMPLE = Column(
    "sample",
    "text",
    "The months that the calibration saw, or those after a refit at the cut-off",
    choices=("in_sample", "out_of_time"),
)
_FIRMS = count("firms", "The firms in the panel")
_DEFAULTS = count("defaults", "Their defaults")
_OTHER_EXITS = count("other_exits", "Their other exits")
_FIRM_MONTHS = count("firm_months", "The rows of the panel")

PD_VALIDATION = Table(
    "pd_validation",
    "How well cumulative_pd ranks firms and tracks the default rate, by horizon.",
    (
        AS_OF,
        _SAMPLE,
        HORIZON,
        figure("accuracy_ratio", "2·AUC − 1, with ties halved").but(minimum=-1, maximum=1),
        figure("dynamic_r2", "1 less the squared error of the predicted default rate over a naive one's"),
        _DEFAULTS.but(description="The firm-months that were followed by default within the horizon"),
        count("defaulted_firms", "The distinct firms among them"),
        _FIRM_MONTHS.but(description="The firm-months whose whole window has ended"),
        count("dynamic_r2_months", "The months that also have a whole window behind them"),
        CALIBRATION.but(description="When the tested model was fitted: the calibration, or the cut-off"),
        STATUS.but(description="'ok'; 'few_defaults' for a thin fit; or why there is no accuracy ratio"),
    ),
    key=("as_of", "sample", "horizon_months"),
    partitioning="month",
)

PD_CAP_CURVES = Table(
    "pd_cap_curves",
    "Cumulative accuracy profiles: the share of defaults found among the riskiest firm-months.",
    (
        AS_OF,
        _SAMPLE,
        HORIZON,
        probability("population_share", "The share of firm-months, highest PD first").but(nullable=False),
        probability("default_share", "The share of defaults among them"),
    ),
    key=("as_of", "sample", "horizon_months", "population_share"),
    partitioning="month",
)

PD_DEFAULT_RATES = Table(
    "pd_default_rates",
    "Predicted against realised default rates of the firms in the panel at each month end.",
    (
        AS_OF,
        _SAMPLE,
        HORIZON,
        MONTH.but(description="The month end at which the prediction is made"),
        Column("window_end", "date", "The month end to which it looks"),
        _FIRMS,
        probability("predicted_rate", "Their mean cumulative_pd"),
        probability("realised_rate", "The share that defaulted; null until the window has ended"),
    ),
    key=("as_of", "sample", "horizon_months", "month"),
    partitioning="month",
)

PD_SAMPLE = Table(
    "pd_sample",
    "The size of the panel, by country.",
    (
        AS_OF,
        COUNTRY,
        MONTH.but(name="first_month", description="The panel's first month end"),
        MONTH.but(name="last_month", description="The panel's last month end"),
        _FIRMS,
        _DEFAULTS,
        _OTHER_EXITS,
        _FIRM_MONTHS,
    ),
    key=("as_of", "country"),
    partitioning="month",
)

PD_SAMPLE_YEARS = Table(
    "pd_sample_years",
    "Firms, defaults and other exits by country and calendar year.",
    (
        AS_OF,
        COUNTRY,
        Column("year", "integer", "The calendar year"),
        _FIRMS.but(description="The firms that were in the panel, or exited, during the year"),
        _DEFAULTS,
        _OTHER_EXITS,
    ),
    key=("as_of", "country", "year"),
    partitioning="month",
)

PD_SAMPLE_COVARIATES = Table(
    "pd_sample_covariates",
    "The distribution of each firm covariate by country, before winsorising and imputing.",
    (
        AS_OF,
        COVARIATE,
        COUNTRY,
        figure("minimum", "The least value"),
        figure("lower_quartile", "The 25th percentile"),
        figure("median", "The median"),
        figure("upper_quartile", "The 75th percentile"),
        figure("maximum", "The greatest value"),
        figure("mean", "The mean"),
        figure("standard_deviation", "The standard deviation"),
        count("observations", "The firm-months with a value"),
    ),
    key=("as_of", "covariate", "country"),
    partitioning="month",
)
