"""The ``[report]`` settings."""

from warehouse.settings.section import Section


class ReportSettings(Section):
    """The morning report."""
