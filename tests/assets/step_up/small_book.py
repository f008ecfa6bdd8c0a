"""Issuer X, whose inputs each test changes, beside issuer Y, which must be valued whatever happens to X."""

import io
from datetime import date

import polars as pl

from assets.step_up.assets import step_up_robustness, step_up_values
from assets.step_up.demo import context_on, telecom_market
from assets.step_up.settings import StepUpSettings
from warehouse.contract import validated

DAY = date(2003, 10, 7)
MATRICES = telecom_market(DAY)["transition_matrices"]
BONDS = "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct"
TERMS = "bond_id,trigger_rating,rule,step_bp"
RATINGS = "issuer_id,agency,date,rating"
PRICES = "bond_id,date,clean_price"
CURVES = "currency,date,tenor_years,rate_pct,compounding"


def rows(*lines):
    return pl.read_csv(io.StringIO("\n".join(lines)), try_parse_dates=True)


def issuer(name):
    return {
        "bonds": rows(
            BONDS,
            f"{name}-S,{name},EUR,2000-04-07,2008-04-07,5.0",
            f"{name}-1,{name},EUR,2000-04-07,2006-04-07,5.0",
            f"{name}-2,{name},EUR,2000-04-07,2010-04-07,5.0",
        ),
        "step_up_terms": rows(TERMS, f"{name}-S,BBB,both,25"),
        "bond_prices": rows(
            PRICES, f"{name}-S,{DAY},104.5", f"{name}-1,{DAY},103.0", f"{name}-2,{DAY},105.0"
        ),
        "ratings": rows(RATINGS, f"{name},moodys,2000-01-01,Baa1", f"{name},sp,2000-01-01,BBB+"),
    }


def run(settings=None, without=(), robustness=False, **changes):
    """Every table by its short name. A changed row replaces the one with its key; ``without`` drops bonds."""
    feeds = {name: pl.concat([own, issuer("Y")[name]]) for name, own in issuer("X").items()}
    feeds["yield_curves"] = rows(CURVES, f"EUR,{DAY},1,3.0,continuous")
    feeds["transition_matrices"] = changes.pop("transition_matrices", MATRICES)
    keys = {source.feed.name: source.feed.key for source in step_up_values.inputs}
    for name, changed in changes.items():
        both = pl.concat([changed, feeds.get(name, changed)], how="diagonal_relaxed")
        feeds[name] = both.unique(keys[name], keep="first")
    feeds["bonds"] = feeds["bonds"].filter(~pl.col("bond_id").is_in(list(without)))
    context = context_on(feeds, [DAY], StepUpSettings(**settings or {}))
    tables = {
        **step_up_values.compute(context),
        **(step_up_robustness.compute(context) if robustness else {}),
    }
    results = {
        table.name.removeprefix("step_up_"): validated(table, found) for table, found in tables.items()
    }
    return {**results, "notes": [text for _, text in context.notes]}


def one(table, **where):
    return table.filter(**where or {"bond_id": "X-S"}).row(by_predicate=pl.lit(True), named=True)
