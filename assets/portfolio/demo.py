"""A simulated insurer's reinsurance book and a simulated bond book, on the other subjects' names."""

from datetime import date

import numpy as np
import polars as pl

from assets.bonds import demo as bonds_demo
from assets.core.demo_world import SHARED_NAMES, Headline, Sample, Suggestion
from assets.insurers import demo as insurers_demo
from assets.ratings import demo as ratings_demo
from assets.ratings.scales import DEFAULT, notch
from warehouse.dates import month_ends_between

_MONTHS = month_ends_between(date(2003, 6, 1), date(2003, 9, 30))
_PATTERNS = {"property": (4, 0.45), "motor": (10, 0.7), "liability": (30, 0.88)}  # years, and yearly decay
_YEARLY_PDS = {"AAA": 0.0002, "AA": 0.0005, "A": 0.001, "BBB": 0.003, "BB": 0.012}
_EURO_BOND, _DOLLARS_PER_EURO = "SIM-SU-2010", (1.15, 1.13, 1.10, 1.16)
_SHARED = [name.id for name in SHARED_NAMES]


def sample() -> Sample:
    """Amounts are in thousands of dollars."""
    random, rated = np.random.default_rng(61), _rated_issuers()
    bonds, own_pds = _bond_book(random, rated[12:72])
    exposures = pl.concat([_reinsurance_book(random, rated[:12]), bonds], how="diagonal_relaxed")
    patterns = pl.concat(
        pl.select(runoff=pl.lit(name), year=np.arange(1, years + 1), share=decay ** np.arange(years))
        for name, (years, decay) in _PATTERNS.items()
    ).with_columns(pl.col("share") / pl.col("share").sum().over("runoff"))
    feeds = {"exposures": exposures, "runoff_patterns": patterns, "supplied_pds": own_pds}
    return Sample(feeds, "[portfolio]\ndiscount_rate_pct = 3\n")


def _rated_issuers() -> list[str]:
    """Those rated from A to BB- by S&P when the books open."""
    actions = ratings_demo.sample().feeds["ratings"].filter(pl.col("date") <= _MONTHS[0])
    latest = actions.unique(["issuer_id", "agency"], keep="last").with_columns(notch=notch(pl.col("rating")))
    is_sound = pl.col("notch").is_between(6, 13) & (pl.col("notch").max().over("issuer_id") < DEFAULT)
    return sorted(set(latest.filter(is_sound, agency="sp")["issuer_id"]) - set(_SHARED))


def _reinsurance_book(random: np.random.Generator, rated: list[str]) -> pl.DataFrame:
    """Claims are paid and incurred from month to month. One treaty is commuted, and one is new."""
    feeds = insurers_demo.sample().feeds
    current = (
        feeds["insurer_financials"]
        .filter(fiscal_year=2002)
        .join(feeds["insurer_events"], on="firm_id", how="anti")
    )
    large = current.filter(~pl.col("firm_id").is_in(_SHARED)).sort("total_assets", "firm_id").tail(18)
    names = [*_SHARED, *large["firm_id"], *rated]
    treaties = pl.DataFrame({"counterparty_id": np.repeat(names, 2)}).with_columns(
        exposure_id=pl.format("SIM-T{}", pl.int_range(101, 101 + pl.len())),
        runoff=random.choice(list(_PATTERNS), 2 * len(names)),
        size=random.lognormal(8, 0.8, 2 * len(names)) * np.where(np.arange(2 * len(names)) < 6, 3, 1),
        secured=random.choice([0, 0, 0, 0.5], 2 * len(names)),
    )
    lists = [
        treaties.with_columns(
            date=day, amount=pl.col("size") * random.normal(1, 0.02, treaties.height)
        ).filter(pl.col("exposure_id") != ("SIM-T109" if day == _MONTHS[-1] else "SIM-T120"))
        for day in _MONTHS
    ]
    return pl.concat(lists).select(
        "date",
        "exposure_id",
        "counterparty_id",
        "runoff",
        pl.col("amount").round(),
        collateral=(pl.col("size") * pl.col("secured")).round(),
        portfolio=pl.lit("reinsurance"),
        currency=pl.lit("USD"),
    )


def _bond_book(random: np.random.Generator, rated: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Listed bonds, whose unrated issuers have the investor's own PDs, and private placements."""
    feeds = bonds_demo.sample().feeds
    troubled = (
        feeds["bond_events"].filter(pl.col("event") != "sinking_fund").join(feeds["bonds"], on="bond_id")
    )
    quiet = feeds["bonds"].join(troubled, on="issuer_id", how="anti", maintain_order="left")
    live = quiet.filter(pl.col("issue_date") < _MONTHS[0], pl.col("maturity_date") > _MONTHS[0])
    listed = live.filter(
        pl.col("original_rating").is_in(list(_YEARLY_PDS)), ~pl.col("issuer_id").is_in(_SHARED)
    )
    listed = listed.unique("issuer_id", keep="first", maintain_order=True).head(50)
    ids = [*listed["bond_id"], *live.filter(pl.col("issuer_id").is_in(_SHARED))["bond_id"], _EURO_BOND]
    placements = pl.DataFrame({"counterparty_id": rated}).with_columns(
        exposure_id=pl.format("SIM-P{}", pl.int_range(101, 101 + pl.len())),
        maturity_date=np.datetime64(_MONTHS[0]) + random.integers(30, 3650, len(rated)),
        currency=pl.lit("USD"),
    )
    held = pl.concat([pl.DataFrame({"exposure_id": ids, "bond_id": ids}), placements], how="diagonal")
    held = held.with_columns(
        portfolio=pl.lit("bonds"), amount=250 * np.ceil(random.lognormal(2.3, 0.7, held.height))
    )
    lists = [
        held.with_columns(date=day, fx_rate=pl.when(bond_id=_EURO_BOND).then(rate)).filter(
            (pl.col("maturity_date") > day).fill_null(True)
        )
        for day, rate in zip(_MONTHS, _DOLLARS_PER_EURO, strict=True)
    ]
    yearly, months = pl.col("original_rating").replace_strict(_YEARLY_PDS), pl.col("horizon_months")
    own_pds = listed.join(
        pl.DataFrame({"horizon_months": [12, 60]}), how="cross", maintain_order="left_right"
    )
    return pl.concat(lists), own_pds.select(
        months,
        counterparty_id="issuer_id",
        date=_MONTHS[0],
        cumulative_pd=(1 - (1 - yearly) ** ((months / 12) ** 1.2)).round(6),
    )


HEADLINE = Headline(
    "What defaults are expected to cost, and a year in 200 (thousands of dollars)",
    """
        SELECT portfolio, format('{:,.0f}', amount) AS amount,
            format('{:,.0f}', one_year_expected_loss) AS "one year",
            format('{:,.0f}', lifetime_expected_loss) AS lifetime,
            format('{:,.0f} to {:,.0f}', lowest_expected_shortfall, expected_shortfall)
                AS "shortfall, by correlation"
        FROM portfolio_summary ORDER BY portfolio DESC""",
)
BY_GROUP = Suggestion("FROM portfolio_by_group")
