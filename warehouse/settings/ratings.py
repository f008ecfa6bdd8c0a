"""The ``[ratings]`` settings."""

from warehouse.settings.section import Section


class RatingsSettings(Section):
    """Transition matrices estimated from the rating history."""
