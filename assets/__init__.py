"""A folder for each subject, and the machinery that they share. ``core/registry.py`` finds what they hold."""

# In the order of the report, the settings file and the demo.
SUBJECTS = (
    "overview",
    "portfolio",
    "insurers",
    "step_up",
    "mortality",
    "repayment",
    "ruin",
    "ratings",
    "backtest",
    "bonds",
    "names",
)
