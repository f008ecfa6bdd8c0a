"""The paper's real step-up bonds and ratings, with simulated prices, curves and transition matrices."""

from datetime import date
from itertools import accumulate

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF, CALENDAR_START, SHARED_NAMES, Headline, Sample, latest
from assets.core.settings import AllSettings
from assets.core.step import StepContext
from assets.ratings.scales import MOODYS_SYMBOLS, SP_SYMBOLS
from assets.step_up import telecoms
from assets.step_up.assets import step_up_values
from assets.step_up.settings import StepUpSettings
from assets.step_up.study import USABLE, Study, specification
from models.step_up import LIVE
from models.step_up.simulate import priced, simulate_matrix

_FIRST_PRICE = date(2003, 1, 2)
_TERMS = ("trigger_rating", "rule", "step_bp", "max_steps", "steps_down", "takes_effect")
_CEDAR = next(name for name in SHARED_NAMES if name.id == "SIM-CEDAR")
_SOURCE = """\
# The bond terms and rating actions of DT and FT are real: Lando and Mortensen, "On the pricing of step-up
# bonds in the European telecom sector", Tables 1, 6 and A1. Their prices are simulated.
"""


def sample() -> Sample:
    return Sample(telecom_market(_FIRST_PRICE), _SOURCE)


def telecom_market(first_price: date) -> dict[str, pl.DataFrame]:
    """The feeds, with prices on every weekday from one day on. Cedar's ratings are the ratings demo's."""
    random = np.random.default_rng(2005)
    days = pl.date_range(first_price, AS_OF, eager=True).alias("date")
    days = days.filter(days.dt.is_business_day())
    bonds = pl.concat([telecoms.bonds_with_terms(), _cedar_bonds()], how="diagonal_relaxed")
    feeds = {
        "bonds": bonds.drop(_TERMS).with_columns(currency=pl.lit("EUR")),
        "step_up_terms": bonds.drop_nulls("rule").select("bond_id", *_TERMS),
        "ratings": telecoms.rating_actions(),
        "transition_matrices": pl.concat(
            _matrix(random, *scale) for scale in (("moodys", MOODYS_SYMBOLS), ("sp", SP_SYMBOLS))
        ),
        "svensson_curves": _curves(random, days),
        "market_series": days.to_frame().with_columns(
            series=pl.lit("non_default_spread_bp_eur"), value=(29 + 5 * _wander(random, len(days))).round(1)
        ),
    }
    cedar = {"issuer_id": _CEDAR.id, "agency": ["moodys", "sp"], "date": days[0], "rating": _CEDAR.rating}
    ratings = pl.concat([feeds["ratings"], pl.DataFrame(cedar)], how="diagonal")
    return {**feeds, "bond_prices": simulated_prices(random, {**feeds, "ratings": ratings}, days)}


def _cedar_bonds() -> pl.DataFrame:
    """The last two are issued during the demo's backfill, so that it has prices at issuance."""
    rows = [
        ("SIM-SU-2006", date(2002, 6, 14), date(2006, 6, 14), 5.25, *[None] * 6),
        ("SIM-SU-2010", date(2002, 6, 14), date(2010, 6, 14), 6.0, *[None] * 6),
        ("SIM-SU-2008", date(2002, 10, 15), date(2008, 10, 15), 5.5, "BBB-", "either", 25, 4, False, None),
        ("SIM-SU-2009", date(2003, 9, 15), date(2009, 9, 15), 5.0, "BB+", "sp", 125, 1, True, "at_once"),
        ("SIM-SU-2007", date(2003, 9, 22), date(2007, 9, 22), 4.5, *[None] * 6),
    ]
    names = ["bond_id", "issue_date", "maturity_date", "coupon_pct", *_TERMS]
    return pl.DataFrame(rows, names, orient="row").with_columns(
        issuer_id=pl.lit(_CEDAR.id), issuer_name=pl.lit(_CEDAR.name), amount=750
    )


def _wander(random: np.random.Generator, days: int) -> pl.Series:
    """A slowly reverting path whose standard deviation tends to 1."""
    shocks = np.sqrt(1 - 0.99**2) * random.standard_normal(days)
    return pl.Series(list(accumulate(shocks, lambda level, shock: 0.99 * level + shock)))


def _matrix(random: np.random.Generator, agency: str, symbols: tuple[str, ...]) -> pl.DataFrame:
    states = pl.Series([*symbols[:LIVE], "D"])
    cells = states[:LIVE].to_frame("from_rating").join(states.to_frame("to_rating"), how="cross")
    return cells.sort(pl.all().cast(pl.Enum(states))).with_columns(
        agency=pl.lit(agency), probability=simulate_matrix(random).ravel(), data_end=CALENDAR_START
    )


def _curves(random: np.random.Generator, days: pl.Series) -> pl.DataFrame:
    gone = np.linspace(0, 1, len(days))
    return days.to_frame().with_columns(
        currency=pl.lit("EUR"),
        beta0=(5.6 - 0.4 * gone + 0.15 * _wander(random, len(days))).round(4),
        beta1=(-1.2 - 1.9 * gone + 0.2 * _wander(random, len(days))).round(4),
        beta2=-1.5,
        beta3=0.5,
        tau1=2.0,
        tau2=8.0,
        compounding=pl.lit("annual"),
    )


def simulated_prices(
    random: np.random.Generator, feeds: dict[str, pl.DataFrame], days: pl.Series
) -> pl.DataFrame:
    """Model prices with a little noise. As in the paper, step-up bonds trade at a discount that fades."""
    at_par = feeds["bonds"].select("bond_id", clean_price=100.0).join(days.to_frame(), how="cross")
    every_bond = StepUpSettings(reference_min_years=0, drop_unchanged_prices=False)
    study = Study.of(context_on({**feeds, "bond_prices": at_par}, days, every_bond))
    books, references, bonds = study.books, study.references.filter(USABLE), study.bonds.filter(USABLE)
    alpha = (5.0 + _wander(random, books.height)).to_numpy()[:, None] + np.array([0, 1])
    years_left = study.market.bonds.maturity_days / 365
    discount = (
        0.3 * np.maximum(years_left - 1.5, 0) * (1 + 0.3 * _wander(random, books.height))[bonds["book"]]
    )
    market = priced(study.market, specification(every_bond), alpha, np.asarray(discount))
    quotes = pl.concat(
        rows.select(
            "bond_id", date="as_of", clean_price=pl.Series(side.dirty_price) - pl.col("accrued_interest")
        )
        for rows, side in ((references, market.references), (bonds, market.bonds))
    )
    noise = pl.Series(random.normal(0, 0.02, quotes.height))
    return quotes.with_columns((pl.col("clean_price") + noise).round(4)).sort("date", "bond_id")


def context_on(feeds: dict[str, pl.DataFrame], days: pl.Series, settings: StepUpSettings) -> StepContext:
    """What the step-up steps would be given on these days if the frames were the workspace's files."""
    frames = {}
    for feed in (source.feed for source in step_up_values.inputs):
        rows = pl.concat([feed.empty(), feeds.get(feed.name, feed.empty())], how="diagonal_relaxed")
        defaults = [column for column in feed.columns if column.default is not None]
        frames[feed.name] = feed.conform(
            rows.with_columns(pl.col(column.name).fill_null(pl.lit(column.default)) for column in defaults)
        )
    return StepContext(
        tuple(days), AllSettings.model_validate({"step_up": settings}), frozenset(feeds), frames
    )


HEADLINE = Headline(
    "Step-up provisions worth most, per 100 (Lando and Mortensen; real terms, simulated prices)",
    f"""
        SELECT bond_id AS bond, format('{{:.3f}}', theoretical_value) AS theoretical,
            format('{{:.3f}}', market_value) AS market
        FROM {latest("step_up_values")} WHERE status = 'ok' ORDER BY theoretical_value DESC LIMIT 3""",
)
