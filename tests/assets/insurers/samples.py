"""Simulated insurers, scored in memory."""

from datetime import date

import polars as pl

from assets.core.settings import AllSettings
from assets.insurers import demo
from assets.insurers.calibration import calibrated
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.panel import Sources, build_panel
from assets.insurers.scoring import Scoring
from assets.insurers.settings import PdSettings
from assets.insurers.stored_model import StoredModel
from models.insurer_pd.simulate import simulate_insurers

FEEDS = demo.insurer_feeds(simulate_insurers(300, 95, seed=3, default_multiple=25), 2000)
AS_OF = date(2008, 12, 31)


def sources(feeds, **pd):
    frames = (
        pl.concat([feed.empty(), feeds.get(feed.name, feed.empty())], how="diagonal_relaxed")
        for feed in (INSURERS, INSURER_FINANCIALS, INSURER_EVENTS, MACRO)
    )
    return Sources(*frames, AllSettings(calendar={"start": "1990-01-01"}, pd={"horizons": 24} | pd))


def scored(feeds, as_of=AS_OF, **pd):
    """The calibration's and the scoring's tables by name, and under "notes" all that a run would say."""
    given, notes = sources(feeds, **pd), []
    settings, panel = given.settings[PdSettings], build_panel(given, as_of, note=notes.append)
    calibration = calibrated(panel, settings, bands=False)
    tables = calibration.tables()
    scoring = Scoring(panel, StoredModel.of(as_of, tables.__getitem__, settings.horizons), settings)
    found = {table.name: rows for table, rows in (tables | scoring.tables()).items()}
    return found | {
        "insurer_panel": panel.table(),
        "notes": "\n".join([*notes, *calibration.notes(), *scoring.notes()]),
    }


def one_year(found):
    return (
        found["pd_implied_ratings"]
        .filter(~pl.col("firm_id").str.starts_with("SHELL"))["one_year_pd"]
        .to_numpy()
    )


def with_shells(feeds, count, years):
    """Firms with assets of 1,000 and losses of 50,000."""
    ids = pl.DataFrame({"firm_id": [f"SHELL-{n}" for n in range(count)]})
    statements = ids.join(pl.DataFrame({"fiscal_year": years}), how="cross").with_columns(
        total_assets=1000.0, liquid_assets=500.0, profit_before_tax=-50_000.0
    )
    added = {"insurers": ids.with_columns(country=pl.lit("US")), "insurer_financials": statements}
    return feeds | {
        name: pl.concat([feeds[name], rows], how="diagonal_relaxed") for name, rows in added.items()
    }
