"""What the back-test of the PDs publishes."""

from assets.core.columns import count, figure, probability
from assets.insurers.feeds import FIRM_ID
from assets.insurers.tables import CUMULATIVE_PD, HORIZON
from warehouse.table import AS_OF, STATUS, Column, Table

BASE_RATE = "base_rate"

_MODEL = Column(
    "model",
    "text",
    "A pd.model, or base_rate: last year's default rate for every firm that files",
    choices=("paper", "robust", BASE_RATE),
)
_ORIGIN = AS_OF.but(description="The December from which the forecast looks ahead")
_FIRMS = count("firms", "The firms with a PD, counted once for each origin")
_PREDICTED = figure("predicted_defaults", "The sum of their PDs")
_REALISED = count("realised_defaults", "Those that defaulted within the horizon")
_RATIO = figure("accuracy_ratio", "2·AUC − 1 within an origin, ties halved; origins weigh as their defaults")
_LOG_LOSS = figure("log_loss", "−Σ log of the probability given to what happened")
_LEVEL = (
    probability("p_at_least", "The chance of at least that many defaults, with backtest.correlation"),
    probability("p_at_most", "The chance of at most that many"),
    probability("jeffreys_p_value", "Jeffreys' test, without correlation; small if the PDs are too low"),
    Column(
        "verdict",
        "text",
        "On the level of the PDs, from p_at_least and p_at_most",
        nullable=True,
        choices=("consistent", "too_low", "too_high", "too_few_defaults"),
    ),
)
_INTERVAL = (
    figure("accuracy_ratio_lower", "The lower end of its interval, by DeLong's placements"),
    figure("accuracy_ratio_upper", "The upper end"),
)
_THIN = STATUS.but(description="'ok', or 'few_defaults' where fewer than pd.fit.min_defaults firms defaulted")

PD_BACKTEST_FORECASTS = Table(
    "pd_backtest_forecasts",
    "The PDs that a run as of each December publishes under each model. Other months are empty.",
    (
        _ORIGIN,
        _MODEL,
        FIRM_ID,
        HORIZON,
        CUMULATIVE_PD,
        Column("is_filing", "boolean", "Whether its statement was within pd.panel.statement_life_months"),
        STATUS.but(description="As in pd_term_structure"),
    ),
    key=("as_of", "model", "firm_id", "horizon_months"),
    partitioning="month",
)

PD_BACKTEST_STABILITY = Table(
    "pd_backtest_stability",
    "How far each December's filing firms lie from those of the December before, under one calibration.",
    (
        _ORIGIN,
        _MODEL,
        Column("variable", "text", "A firm covariate, or cumulative_pd for the PD at the shortest horizon"),
        figure("psi", "The population stability index, over the earlier December's deciles"),
        Column(
            "verdict", "text", "Whether it is beyond 0.25 and beyond chance", choices=("stable", "shifted")
        ),
    ),
    key=("as_of", "model", "variable"),
    partitioning="month",
)

PD_BACKTEST = Table(
    "pd_backtest",
    "Each December's PDs, as a run of that day publishes them, against the defaults that followed.",
    (
        AS_OF,
        _MODEL,
        _ORIGIN.but(name="origin"),
        HORIZON,
        _FIRMS.but(description="The firms that the model scored"),
        _PREDICTED,
        _REALISED,
        _RATIO,
        *_INTERVAL,
        _LOG_LOSS,
        *_LEVEL,
        STATUS.but(description="The status that those PDs had, as in pd_term_structure"),
    ),
    key=("as_of", "model", "origin", "horizon_months"),
    partitioning="month",
)

PD_BACKTEST_SUMMARY = Table(
    "pd_backtest_summary",
    "The back-test pooled over origins. The tests of the level use only windows that do not overlap.",
    (
        AS_OF,
        _MODEL,
        HORIZON,
        Column(
            "population",
            "text",
            "All firms scored; those with a statement in its life; or the rest, which only robust scores",
            choices=("all", "filing", "stopped_filing"),
        ),
        Column("is_chosen", "boolean", "Whether this is pd.model"),
        count("origins", "The Decembers at which it gave PDs"),
        _FIRMS,
        _PREDICTED,
        _REALISED,
        figure("count_error", "Σ over origins of |predicted − realised|, over all realised", "fraction"),
        _RATIO,
        *_INTERVAL,
        _LOG_LOSS,
        _PREDICTED.but(name="tested_predicted_defaults", description="Those predicted in the windows tested"),
        _REALISED.but(name="tested_realised_defaults", description="Those realised in them"),
        *_LEVEL,
        _THIN,
    ),
    key=("as_of", "model", "horizon_months", "population"),
    partitioning="month",
)

PD_BACKTEST_GRADES = Table(
    "pd_backtest_grades",
    "One-year PDs against defaults, pooled over origins, by the grade in pd.rating_bounds_bp.",
    (
        AS_OF,
        _MODEL,
        Column("grade", "text", "The grade of the PD, whether or not it was published as a rating"),
        _FIRMS,
        _PREDICTED,
        _REALISED,
        probability("mean_pd", "Their mean PD"),
        probability("default_rate", "The share that defaulted"),
        *_LEVEL,
    ),
    key=("as_of", "model", "grade"),
    partitioning="month",
)

PD_BACKTEST_COMPARISONS = Table(
    "pd_backtest_comparisons",
    "The chosen model against each rival, on the firms and origins that both cover.",
    (
        AS_OF,
        _MODEL.but(description="pd.model"),
        Column("rival", "text", "The other model, base_rate, or 'rating:' and an agency"),
        HORIZON,
        _FIRMS,
        _REALISED,
        _RATIO,
        _RATIO.but(name="rival_accuracy_ratio", description="The rival's"),
        figure("difference_lower", "The lower end of the interval of the model's ratio less the rival's"),
        figure("difference_upper", "The upper end"),
        _LOG_LOSS,
        _LOG_LOSS.but(name="rival_log_loss", description="The rival's; null for ratings"),
        Column(
            "verdict",
            "text",
            "How the model ranks beside the rival",
            choices=("better", "worse", "no_clear_difference", "too_few_defaults"),
        ),
    ),
    key=("as_of", "rival", "horizon_months"),
    partitioning="month",
)
