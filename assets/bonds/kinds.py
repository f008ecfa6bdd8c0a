"""What kind of bond a row of the bonds feed is: whether the models can price it, its calls and its rank."""

import polars as pl

from models.fixed_income import DAY_COUNTS

COUPON_TYPES = (
    "fixed",
    "zero",
    "floating",
    "fixed_to_floating",
    "variable",
    "step",
    "inflation_linked",
    "pay_in_kind",
    "other",
)
# The last needs a holiday calendar, so its bonds load and are not priced.
FEED_DAY_COUNTS = (*DAY_COUNTS, "BUS/252")
UNPRICEABLE_REASONS = {
    "convertible": "its price holds an option on shares",
    "perpetual": "it has no maturity",
    "floating_coupon": "its coupon floats, now or later",
    "irregular_coupon": "its coupon_type is not one whose payments are known",
    "unsupported_day_count": "its day count needs a holiday calendar",
}

_COUPON_TYPE = pl.col("coupon_type").fill_null("fixed")


def unpriceable(has_known_steps: pl.Expr | bool = False) -> pl.Expr:
    """Why a bond's terms do not give its payments, as a status; null if they do.

    Vendors call a coupon that steps with ratings 'step' or 'variable', and its steps may be known.
    """
    known = _COUPON_TYPE.is_in(["fixed", "zero"]) | (
        _COUPON_TYPE.is_in(["step", "variable"]) & has_known_steps
    )
    holds = (
        pl.col("is_convertible"),
        pl.col("maturity_date").is_null(),
        _COUPON_TYPE.is_in(["floating", "fixed_to_floating"]),
        ~known,
        ~pl.col("day_count").is_in(DAY_COUNTS),
    )
    named = zip(holds, UNPRICEABLE_REASONS, strict=True)
    return pl.coalesce(pl.when(test).then(pl.lit(reason)) for test, reason in named)


def first_call_date() -> pl.Expr:
    """The first day on which the issuer may call, where that is known and before maturity.

    Protection that lasts to within a twentieth of a year of maturity is protection for life.
    """
    years = pl.col("call_protection_years").clip(upper_bound=1000)
    protected = pl.col("issue_date").dt.offset_by(pl.format("{}mo", (12 * years).round().cast(pl.Int64)))
    term = (pl.col("maturity_date") - pl.col("issue_date")).dt.total_days() / 365.25
    day = pl.coalesce("call_date", pl.when((years < term - 0.05).fill_null(True)).then(protected))
    day = pl.min_horizontal(day, "par_call_date")
    in_time = (day < pl.col("maturity_date")).fill_null(True)
    return pl.when(pl.col("is_callable").fill_null(True), in_time).then(day)


def has_unknown_calls() -> pl.Expr:
    """It is callable, and nothing says from when."""
    stated = pl.any_horizontal(pl.col("call_date", "par_call_date", "call_protection_years").is_not_null())
    return pl.col("is_callable").fill_null(False) & ~stated


def seniority_class() -> pl.Expr:
    """'secured', 'senior', 'subordinated' or 'junior', from the words of ``seniority``. Unknown is senior."""
    words = pl.col("seniority").str.to_lowercase().str.replace_all("[^a-z0-9]+", " ")
    words = words.str.replace_all(r"\b(un|non|not) ?(sub|sec)\w*|\b(senior|sr|snr) (non ?)?pref\w*", "senior")
    patterns = {
        "junior": r"\b((junior|jr) ?(sub|$)|juns?\b|(tier|at|t) ?1\b|upper tier|ut2|pref|hybrid|deeply)",
        "subordinated": r"\b(sub|(sr|snr|sen|senior)sub|sens\b|(tier|lt|t) ?[23]\b|mezz)",
        "secured": r"\b(sec\b|secured|secdom|ss\b)|lien|mortgage|covered",
    }
    found = (pl.when(words.str.contains(pattern)).then(pl.lit(name)) for name, pattern in patterns.items())
    return pl.coalesce(*found, pl.lit("senior"))
