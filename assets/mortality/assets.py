"""The mortality family's steps."""

import polars as pl

from assets.bonds.columns import UNRATED
from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import BOND_EVENTS, BONDS, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.issues import zero_coupon_notes
from assets.bonds.ledger import EXCHANGE_SETTING, as_counted
from assets.core.step import Input, StepContext, Tables, Upstream, needs, step
from assets.mortality.lives import issuer_slices, par_slices
from assets.mortality.observed import events_end
from assets.mortality.rates import Cohorts
from assets.mortality.returns import Market
from assets.mortality.settings import MortalitySettings, Scenario
from assets.mortality.tables import (
    ANNUAL_DEFAULT_RATES,
    DEFAULT_RECOVERIES,
    MORTALITY_CUTS,
    MORTALITY_RATES,
    NEW_ISSUES,
    RETURN_SCENARIOS,
    RETURN_SPREADS,
)
from assets.mortality.traditional import annual_default_rates, default_recoveries, new_issues
from assets.ratings.feeds import RATINGS
from assets.ratings.observed import HISTORY_END as RATINGS_END
from assets.ratings.observed import agency_observed
from assets.ratings.settings import RatingsSettings
from warehouse.settings import Settings
from warehouse.table import Table

_lacks_par = needs(BONDS, BOND_EVENTS)
_RATE_SETTINGS = ("recovery_price", "history_start", "history_end", "confidence", "horizon_years", "cuts")


def _lacks_both_bases(settings: Settings, present: frozenset[str]) -> str | None:
    lacking = _lacks_par(settings, present)
    return f"{lacking} (by par), or ratings (by issuer)" if lacking and RATINGS.name not in present else None


@step(
    family="mortality",
    tables=(MORTALITY_RATES, MORTALITY_CUTS, ANNUAL_DEFAULT_RATES, NEW_ISSUES, DEFAULT_RECOVERIES),
    inputs=(Input(BONDS, "issue_date"), Input(BOND_EVENTS, "date"), Input(RATINGS, "date")),
    lacks=_lacks_both_bases,
    settings=(
        *(f"mortality.{name}" for name in _RATE_SETTINGS),
        EXCHANGE_SETTING,
        RATINGS_END,
    ),
    version=2,
)
def mortality_rates(context: StepContext) -> Tables:
    """Altman's mortality rates and losses by par and by issuer, with default rates and recoveries."""
    tables = _by_par(context)
    bases = [tables.get(MORTALITY_RATES, pl.DataFrame()), _by_issuer(context)]
    return tables | {MORTALITY_RATES: pl.concat(bases, how="diagonal")}


def _by_par(context: StepContext) -> dict[Table, pl.DataFrame]:
    if lacking := _lacks_par(context.settings, context.present):
        hint = (
            "" if context.has(BOND_EVENTS) else " (if there were no events, give a file with only its header)"
        )
        context.note(f"mortality by par is skipped: it needs {lacking}{hint}")
        return {}
    settings, until = context.settings[MortalitySettings], events_end(context)
    bonds = context[BONDS].filter(pl.col("issue_date") <= until)
    slices = par_slices(bonds, as_counted(context[BOND_EVENTS], context.settings), until)
    cohorts = Cohorts(slices, until, settings)
    cuts = [cohorts.rates_by(cut).with_columns(cut=pl.lit(cut)) for cut in dict.fromkeys(settings.cuts)]
    issues, recoveries = new_issues(bonds, slices), default_recoveries(slices, settings.horizon_years)
    left_out = {
        "original_rating": issues.filter(original_rating=UNRATED)["bonds"].sum(),
        "amount": bonds["amount"].null_count(),
    }
    for column, count in left_out.items():
        if count:
            context.note(
                f"mortality by par leaves out {count:,.0f} of {bonds.height:,} bonds: they have no {column}"
            )
    if unpriced := slices.drop_nulls("original_rating").filter(fate="default")["recovery_price"].null_count():
        context.note(
            f"defaults without a recovery_price take {settings.recovery_price:g}: {unpriced:,} of them"
        )
    return {
        MORTALITY_RATES: cohorts.rates().with_columns(basis=pl.lit("par"), observed_until=until),
        MORTALITY_CUTS: pl.concat(cuts or [pl.DataFrame()]),
        ANNUAL_DEFAULT_RATES: annual_default_rates(slices, until, settings),
        NEW_ISSUES: issues,
        DEFAULT_RECOVERIES: recoveries,
    }


def _by_issuer(context: StepContext) -> pl.DataFrame:
    if not context.has(RATINGS):
        context.note("mortality by issuer is skipped: it needs ratings")
        return pl.DataFrame()
    settings, rates, left_out, histories = context.settings[MortalitySettings], [pl.DataFrame()], 0, 0
    for (agency,), own in sorted(context[RATINGS].partition_by("agency", as_dict=True).items()):
        observed = agency_observed(own["date"].to_numpy(), context.as_of, context.settings[RatingsSettings])
        for warning in observed.warnings(RATINGS_END):
            context.note(f"{agency}: {warning}")
        until = min(observed.until, settings.history_end or observed.until)
        slices = issuer_slices(own.filter(pl.col("date") <= until))
        left_out, histories = left_out + slices["original_rating"].null_count(), histories + slices.height
        if (table := Cohorts(slices, until, settings).rates()).height:
            rates.append(
                table.with_columns(basis=pl.lit("issuer"), agency=pl.lit(agency), observed_until=until)
            )
    if left_out:
        context.note(
            f"mortality by issuer leaves out {left_out:,} of {histories:,} rating histories: "
            "they begin in default, or after an earlier rating"
        )
    return pl.concat(rates, how="diagonal")


def _lacks_mortality(settings: Settings, present: frozenset[str]) -> str | None:
    """A scenario that brings its own mortality needs no feed."""
    given = any(scenario.marginal_rates for scenario in settings[MortalitySettings].scenarios.values())
    return None if given else _lacks_par(settings, present)


@step(
    family="mortality",
    tables=(RETURN_SPREADS, RETURN_SCENARIOS),
    inputs=(Input(BONDS, "issue_date"), Input(YIELD_CURVES, "date"), Input(SVENSSON_CURVES, "date")),
    upstream=(Upstream(mortality_rates),),
    lacks=_lacks_mortality,
    settings=("mortality",),
    version=2,
)
def return_spreads(context: StepContext) -> Tables:
    """What buying each rating at issue and holding it earned over governments, and would in each scenario."""
    settings, curves = (
        context.settings[MortalitySettings],
        GovernmentCurves(context[YIELD_CURVES], context[SVENSSON_CURVES]),
    )
    rates = (
        MORTALITY_RATES.empty() if _lacks_par(context.settings, context.present) else context[MORTALITY_RATES]
    )
    market = Market(rates, context[BONDS], curves, context.as_of, settings)
    actual = market.returns(Scenario())
    if (
        actual.height
        and (assumed := actual.filter(yield_source="settings")["original_rating"].unique().sort()).len()
    ):
        context.note(
            f"no {', '.join(assumed)} bond has a government curve at its issue, so their return spreads "
            "assume [mortality] government_yield_pct and spreads_pct"
        )
    if actual.height and (actual["yield_source"] != "settings").any():
        for note in zero_coupon_notes(context[BONDS]):
            context.note(note)
    scenarios = [
        rows.with_columns(scenario=pl.lit(name))
        for name, scenario in settings.scenarios.items()
        if (rows := market.returns(scenario)).height
    ]
    return {RETURN_SPREADS: actual, RETURN_SCENARIOS: pl.concat(scenarios or [pl.DataFrame()])}
