"""The ``[reading]`` settings."""

from warehouse.settings.section import Section


class ReadingSettings(Section):
    """How files are read."""
