"""The settings of the bond feeds' rules and warnings. They stand in other sections' tables."""

from pydantic import Field

from warehouse.settings.section import Section


class EventSettings(Section):
    """How the events of bonds are dated and counted."""

    toml_table = "mortality"

    default_grace_days: int = Field(90, ge=0, le=3660)
    """A default recorded up to this long after maturity counts on the maturity date."""
    distressed_exchanges_as_defaults: bool = False
    """Count a distressed exchange as a default, in every family. Otherwise its par leaves as if redeemed."""


class PriceAlertSettings(Section):
    """The warning on stale prices."""

    toml_table = "alerts"

    stale_price_days: int = Field(5, ge=1)
    """Warn when a live bond's price has not moved, or not been quoted, for this many trading days."""
