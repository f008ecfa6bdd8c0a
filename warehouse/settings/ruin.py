"""The ``[ruin]`` settings."""

from warehouse.settings.section import Section


class RuinSettings(Section):
    """Risk of ruin."""
