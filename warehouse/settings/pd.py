"""The ``[pd]`` settings."""

from warehouse.settings.section import Section


class PdSettings(Section):
    """Insurer default probabilities."""
