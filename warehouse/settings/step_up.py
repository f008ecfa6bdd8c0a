"""The ``[step_up]`` settings."""

from warehouse.settings.section import Section


class StepUpSettings(Section):
    """Step-up provision values."""
