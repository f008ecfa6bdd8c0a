"""Simulated insurers as the model sees them, for the insurer PD benchmarks."""

from dataclasses import dataclass

import polars as pl

from assets.core.settings import AllSettings
from assets.insurers.calibration import options
from assets.insurers.demo import insurer_feeds, month_zero
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.months import last_day
from assets.insurers.panel import Sources, build_panel
from assets.insurers.settings import PdSettings
from models.insurer_pd import Options, Panel
from models.insurer_pd.simulate import Insurers

FIRST_YEAR = 2007


@dataclass(frozen=True)
class Simulated:
    """``names`` are the panel's columns. ``options`` are the product's defaults."""

    panel: Panel
    names: list[str]
    options: Options


def simulated(world: Insurers) -> Simulated:
    """The simulation's feeds, put through the product's own panel."""
    frames, settings = insurer_feeds(world, FIRST_YEAR), AllSettings()
    feeds = (INSURERS, INSURER_FINANCIALS, INSURER_EVENTS, MACRO)
    sources = Sources(
        *(pl.concat([feed.empty(), frames[feed.name]], how="diagonal") for feed in feeds), settings
    )
    panel = build_panel(sources, last_day(month_zero(FIRST_YEAR) + world.months - 1))
    chosen = options(settings[PdSettings], panel.names, panel.countries)
    return Simulated(panel.factored(panel.names), ["intercept", *panel.names], chosen)
