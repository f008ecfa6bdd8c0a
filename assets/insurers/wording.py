"""The covariates and statuses in the report's words."""

# The caution on every PD of a model whose level has failed its back-test.
FAILED_LEVEL = """(SELECT 'backtest_' || verdict FROM latest_pd_backtest
            WHERE is_chosen AND horizon_months = 12 AND verdict IN ('too_low', 'too_high'))"""

LABELS = {
    "intercept": "baseline",
    "short_rate": "short-term interest rate",
    "stock_return": "stock index return",
    "financial_dtd": "financial firms' distance to default",
    "default_rate_ma": "last year's default rate",
    "default_rate_trend": "trend in the default rate",
    "debt_position": "debt ratio",
    "has_debt_position": "has long-term debt",
    "relative_size": "size",
    "north_america": "based in North America",
    "movement": "unsteady accounts",
    "overdue_months": "lateness of filing",
    "statement_age": "age of statements",
    "recent_level": "recent defaults against forecast",
    "score": "rank",
    "cumulative_pd": "PD",
    "backtest_too_low": "too low in the back-test",
    "backtest_too_high": "too high in the back-test",
}

CAUTIONS = {
    "few_defaults": "the model was fitted on few defaults, so its PDs are uncertain and imply no rating",
    "stale_history": "the history of statements and events has stopped",
    "stale_statement": "the firm has stopped filing, and is scored on an old statement",
    "extrapolated": "too little of the history reaches this far ahead",
    "carried_forward": "no default was seen at this horizon, so the fit of a shorter one serves",
    "no_defaults": "the history holds no default to fit the model on",
    "not_converged": "the fit did not settle",
    "no_history": "no firm has been followed for a month",
    "backtest_too_low": "more firms have defaulted within a year than this model expected",
    "backtest_too_high": "fewer firms have defaulted within a year than this model expected",
    "imputed": "a covariate was missing from the statement, and took a median",
}
