"""What the panel step publishes."""

from assets.core.columns import figure
from assets.insurers.feeds import COUNTRY, FIRM_ID
from assets.insurers.tables import COVARIATE, FISCAL_YEAR, IS_IMPUTED, MONTH
from warehouse.table import AS_OF, STATUS, Column, Table

INSURER_PANEL = Table(
    "insurer_panel",
    "The monthly panel of the latest as-of date run so far, as the model sees it.",
    (AS_OF, MONTH, FIRM_ID, COUNTRY, FISCAL_YEAR, IS_IMPUTED),
    key=("firm_id", "month"),
    partitioning="latest",
    extra="A covariate, after winsorising and imputing; or a term of the robust model",
)

INSURER_EXITS = Table(
    "insurer_exits",
    "The event that ended each firm, as known on the latest as-of date run so far.",
    (
        AS_OF,
        FIRM_ID,
        Column("exit_date", "date", "When it ended; for a liquidation, when rehabilitation began"),
        Column("outcome", "text", "How it ended", choices=("default", "other_exit")),
        Column("event_type", "text", "What happened"),
        Column("needs_review", "boolean", "Whether it may hide a default; give the event an outcome"),
    ),
    key=("firm_id",),
    partitioning="latest",
)

INSURER_PANEL_SCORES = Table(
    "insurer_panel_scores",
    "The robust model's map from each covariate to its normal score: straight between these points, and "
    "flat beyond them. It is set anew in each calibration month.",
    (
        AS_OF,
        COVARIATE,
        Column("value", "number", "A value in the covariate's own units"),
        Column("score", "number", "Its normal score"),
    ),
    key=("as_of", "covariate", "value"),
    partitioning="month",
)

INSURER_PANEL_BOUNDS = Table(
    "insurer_panel_bounds",
    "How each month's panel treats each covariate. The bounds are set anew in each calibration month.",
    (
        AS_OF,
        COVARIATE,
        figure("floor", "The lower winsorising bound"),
        figure("cap", "The upper winsorising bound"),
        figure("median", "What a missing value takes when its country has none that month"),
        STATUS.but(description="'ok', or 'missing' for a covariate that had no value when they were set"),
    ),
    key=("as_of", "covariate"),
    partitioning="month",
)
