"""What the portfolio family publishes. Money is in each portfolio's reporting currency."""

from assets.core.columns import count, figure, fraction, probability
from assets.portfolio.feeds import COUNTERPARTY_ID, RUNOFF
from assets.portfolio.settings import PD_SOURCES
from warehouse.table import AS_OF, STATUS, Column, Table

CAUSES = ("opening", "new", "ended", "defaulted", "amount_and_time", "pd", "other", "closing")


def _money(name: str, description: str) -> Column:
    return Column(name, "number", description, unit="amount")


_PORTFOLIO = Column("portfolio", "text", "The portfolio's name")
_GROUP = Column("group", "text", "The counterparty's group in names; without one, its company_key")
_CURVE = Column("curve", "text", "The name of the curve in default_curves")
_ONE_YEAR = _money("one_year_expected_loss", "The expected loss from defaults within twelve months")
_LIFETIME = _money("lifetime_expected_loss", "The expected loss from defaults over the whole term")
_TAIL_KEY = (
    AS_OF,
    _PORTFOLIO,
    Column("correlation", "number", "The asset correlation ρ, which is an assumption", unit="fraction"),
    Column("confidence", "number", "The level α", unit="fraction"),
)
_TOTAL_STATUS = STATUS.but(description="'ok', or the caution on the largest exposure that has one")
_NAME = (
    COUNTERPARTY_ID,
    Column("company_key", "text", "The counterparty's key in the view companies"),
    Column("name", "text", "The counterparty's name", nullable=True),
    _GROUP,
    Column("agency", "text", "The agency of the rating", nullable=True),
    Column(
        "rating", "text", "The rating that counts: the worse of two, the second best of more", nullable=True
    ),
    count("credit_quality_step", "That rating's step, from 0 (AAA) to 6").but(nullable=True),
    Column("pd_source", "text", "Where the default curve comes from", choices=PD_SOURCES),
    Column("pd_basis", "text", "What it rests on, in words"),
    _CURVE,
    probability("one_year_pd", "The counterparty's probability of default within twelve months"),
)

EXPECTED_LOSSES = Table(
    "expected_losses",
    "Each exposure's expected loss over one year and over its lifetime, and all that it rests on.",
    (
        AS_OF,
        _PORTFOLIO,
        Column("exposure_id", "text", "The exposure's id"),
        *_NAME,
        Column("bond_id", "text", "The bond", nullable=True),
        Column("exposure_date", "date", "The date of the list of the portfolio that serves"),
        _money("amount", "What is owed, undiscounted"),
        _money("collateral", "What secures it"),
        Column(
            "reporting_currency", "currency", "The currency of the figures, if it is known", nullable=True
        ),
        Column("currency", "currency", "The exposure's own currency, if it is known", nullable=True),
        Column("fx_rate", "number", "The rate at which amount and collateral were converted"),
        RUNOFF.but(nullable=True),
        Column("term_months", "number", "The time to the last payment; 0 once matured", unit="months"),
        fraction("lgd", "The loss given default"),
        _money("present_value", "Today's value of what is owed, without default"),
        figure("modified_duration_years", "The modified duration of that value"),
        _ONE_YEAR,
        _LIFETIME,
        figure(
            "short_form_expected_loss",
            "Article 61's short form, with its own LGD of 50% and no collateral; null if default is certain",
            "amount",
        ),
        STATUS.but(description="'ok', 'defaulted', 'matured', or a caution that docs/portfolio.md explains"),
    ),
    key=("as_of", "portfolio", "exposure_id"),
    partitioning="month",
)

DEFAULT_CURVES = Table(
    "default_curves",
    "The curves behind expected_losses. The intensity is constant between points, and the last one holds on.",
    (
        AS_OF,
        _CURVE,
        Column("horizon_months", "integer", "How many months ahead", unit="months", minimum=1),
        probability("cumulative_pd", "The probability of default within the horizon, with no other exit"),
    ),
    key=("as_of", "curve", "horizon_months"),
    partitioning="month",
)

EXPECTED_LOSS_STRESS = Table(
    "expected_loss_stress",
    "Each portfolio's expected loss under each stress.",
    (
        AS_OF,
        _PORTFOLIO,
        Column("scenario", "text", "A name in pd.scenarios, 'downgrade_3', 'lgd_80' and the like, or 'base'"),
        Column("kind", "text", "What is stressed", choices=("base", "pd_scenario", "downgrade", "lgd")),
        _ONE_YEAR,
        _LIFETIME,
        _money("lifetime_change", "The lifetime expected loss less that of the base"),
        fraction("share_reached", "The share of the amount that a stress of this kind can move"),
        STATUS.but(description="'not_reached' if that share is 0; otherwise as in portfolio_losses"),
    ),
    key=("as_of", "portfolio", "kind", "scenario"),
    partitioning="month",
)

EXPECTED_LOSS_MOVEMENTS = Table(
    "expected_loss_movements",
    "From last month's expected loss to this month's, by cause. The rows before 'closing' add up to it.",
    (
        AS_OF,
        _PORTFOLIO,
        Column("cause", "text", "The cause, or a balance", choices=CAUSES),
        count("position", "The cause's place in the order of the split"),
        _ONE_YEAR,
        _LIFETIME,
        STATUS.but(
            description="'first_month' if there is no month to open with; 'currency_changed' if the balances "
            "are in different currencies; otherwise as in portfolio_losses"
        ),
    ),
    key=("as_of", "portfolio", "position"),
    partitioning="month",
)

PORTFOLIO_LOSSES = Table(
    "portfolio_losses",
    "The tail of each portfolio's loss from one year's defaults, under one Gaussian factor.",
    (
        *_TAIL_KEY,
        _money("expected_loss", "The mean loss"),
        _money("value_at_risk", "The quantile of the loss at the confidence"),
        _money("expected_shortfall", "The mean of the worst 1 − α of outcomes"),
        _money("defaulted_loss", "The loss on names already in default, which each of those three includes"),
        _money("grid_step", "The step of the grid of losses"),
        _TOTAL_STATUS,
    ),
    key=tuple(column.name for column in _TAIL_KEY),
    partitioning="month",
)

LOSS_CONTRIBUTIONS = Table(
    "loss_contributions",
    "Each group's part in a portfolio's expected shortfall.",
    (
        *_TAIL_KEY,
        _GROUP,
        _money("amount", "What the group owes, without what has matured"),
        _money("expected_loss", "Its one-year expected loss"),
        _money("contribution", "Its mean loss in the worst 1 − α of outcomes; these add up to the shortfall"),
        fraction("share", "Its share of the expected shortfall"),
        _TOTAL_STATUS,
    ),
    key=(*(column.name for column in _TAIL_KEY), "group"),
    partitioning="month",
)
