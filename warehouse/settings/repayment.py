"""The ``[repayment]`` settings."""

from warehouse.settings.section import Section


class RepaymentSettings(Section):
    """Yield-implied repayment probabilities."""
