"""The ``[mortality]`` settings."""

from warehouse.settings.section import Section


class MortalitySettings(Section):
    """Bond mortality."""
