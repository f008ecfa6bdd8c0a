"""Back-tests: what past runs would have forecast, set against what happened."""

FAMILY = "backtest"
