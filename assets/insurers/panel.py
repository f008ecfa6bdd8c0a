"""The monthly panel of firms, as it was known at one month end."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from assets.insurers.common_covariates import Note, default_rates, macro_months
from assets.insurers.events import exits
from assets.insurers.firm_covariates import (
    FirmCovariate,
    Treatment,
    by_statement,
    check_names,
    firm_covariate,
    is_firm_covariate,
)
from assets.insurers.history_end import history_end, history_gaps
from assets.insurers.macro import expanded
from assets.insurers.months import last_day, month_number, month_of
from assets.insurers.panel_tables import INSURER_PANEL_BOUNDS, INSURER_PANEL_SCORES
from assets.insurers.settings import PdSettings
from assets.insurers.statements import firm_months, first_month, previous_statements
from assets.insurers.terms import Terms, build_terms
from models.insurer_pd import Floats, Ints, Panel, Risk
from warehouse.settings import Settings


@dataclass(frozen=True)
class Sources:
    """The feeds' rows, which may run past a panel's date. ``macro`` includes any computed financial_dtd."""

    insurers: pl.DataFrame
    financials: pl.DataFrame
    events: pl.DataFrame
    macro: pl.DataFrame
    settings: Settings


@dataclass(frozen=True)
class InsurerPanel:
    """``rows`` are in firm and month order. Their firm, month and country_code index ``firms``, ``months``
    and ``countries``. Any of ``names`` that is in neither ``own`` nor ``common`` is wholly missing.

    Outcomes are known for the first ``observed_months`` months. ``terms`` are the robust model's columns.
    """

    firms: pl.DataFrame
    months: range
    countries: list[str]
    rows: pl.DataFrame
    names: list[str]
    own: dict[str, FirmCovariate]
    common: dict[str, Floats]
    observed_months: int
    terms: Terms | None = None

    def index(self, name: str) -> Ints:
        return self.rows[name].to_numpy()

    def values(self, name: str) -> Floats | None:
        if name in self.common:
            return self.common[name].ravel().take(self._cells)
        return self.own[name].values if name in self.own else None

    @cached_property
    def _cells(self) -> Ints:
        return self.index("country_code") * len(self.months) + self.index("month")

    def at(self, values: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """For some rows, a quantity that is by country and month, or by spell of ``terms``."""
        if self.terms and values.ndim == 1:
            return values[self.terms.spell[rows]]
        return values[self.index("country_code")[rows], self.index("month")[rows]]

    def live_rows(self) -> Ints:
        return np.flatnonzero(self.index("month") == len(self.months) - 1)

    def observed(self, factored: Panel) -> Panel:
        """What a fit or a test may use of the model's panel."""
        return factored.censored(self.observed_months)

    def month_ends(self) -> pl.Series:
        return pl.Series("month", [last_day(month) for month in self.months])

    def labels(self) -> pl.DataFrame:
        """What each row is."""
        imputed = np.any([np.zeros(self.rows.height), *(each.imputed for each in self.own.values())], axis=0)
        return self.firms.select("firm_id", "country")[self.rows["firm"]].with_columns(
            self.month_ends()[self.rows["month"]], self.rows["fiscal_year"], is_imputed=imputed
        )

    def table(self) -> pl.DataFrame:
        """insurer_panel."""
        columns = [(name, self.values(name)) for name in self.names]
        if self.terms:
            columns += [(name, self.at(term.values)) for name, term in self.terms.named.items()]
        return self.labels().with_columns(
            pl.lit(None, pl.Float64).alias(name) if values is None else pl.Series(name, values)
            for name, values in columns
        )

    def bounds(self) -> pl.DataFrame:
        """insurer_panel_bounds."""
        rows = [
            {"covariate": name, "status": "ok" if name in self.own or name in self.common else "missing"}
            | (asdict(self.own[name].treatment) if name in self.own else {})
            for name in self.names
        ]
        return INSURER_PANEL_BOUNDS.frame(rows)

    def scores(self) -> pl.DataFrame:
        """insurer_panel_scores."""
        return self.terms.table() if self.terms else INSURER_PANEL_SCORES.empty()

    def factored(self, names: Sequence[str]) -> Panel:
        """The model's panel, with an intercept and then ``names``. One that this panel lacks is 0."""
        common = np.zeros((len(self.countries), len(self.months), 1 + len(names)))
        common[:, :, 0] = 1
        own = {}
        for column, name in enumerate(names, 1):
            if self.terms is None and name in self.own:
                own[column], common[:, :, column] = self.own[name].own, self.own[name].shift
            elif self.terms is None:
                common[:, :, column] = self.common.get(name, 0)
            elif (term := self.terms.named.get(name)) and term.is_shared:
                common[:, :, column] = term.values
            elif term:
                own[column] = term.values
        return Panel.of(
            firm=self.index("firm"),
            month=self.index("month"),
            country=self.index("country_code"),
            own=own,
            common=common,
            exit_month=self.firms["exit_month"].to_numpy() - self.months.start,
            outcome=self.firms["risk"].to_numpy(),
            spell=self.terms.spell if self.terms else None,
        )


def build_panel(
    sources: Sources,
    as_of: date,
    stored: pl.DataFrame | None = None,
    note: Note = lambda _: None,
    *,
    scores: pl.DataFrame | None = None,
) -> InsurerPanel | None:
    """None before the data begins. It keeps any ``stored`` bounds and ``scores``; else it sets its own."""
    settings, rules, last = sources.settings, sources.settings[PdSettings].panel, month_number(as_of)
    check_names(settings[PdSettings].covariates, sources.financials)
    firms = _firms(sources, as_of)
    rows = firm_months(sources.financials, firms, settings, last)
    earliest = month_number(settings.calendar.start)
    if early := sources.financials.select((first_month(settings) < earliest).sum()).item():
        note(
            f"{early:,} statements predate calendar.start ({settings.calendar.start}), where the panel "
            "starts; move it back to use them in full"
        )
    rows = rows.filter(pl.col("month") >= earliest)
    if rows.is_empty():
        note("no firm has a statement in use yet, so there is no panel")
        return None
    countries = firms["country"].unique().sort().to_list()
    months = range(rows.select(pl.col("month").min()).item(), last + 1)
    treated = [] if stored is None else stored.to_dicts()
    absent = {row["covariate"] for row in treated if row["status"] == "missing"}
    wanted = [name for name in settings[PdSettings].covariates if name not in absent]
    if (
        found := macro_months(sources.macro, settings[PdSettings], rows, wanted, countries, months, note)
    ) is None:
        return None
    months, common = found
    rows = _within(rows, months)
    end, warning = history_end(sources.financials, sources.events, settings, as_of)
    if warning:
        note(warning)
    for gap in history_gaps(sources.financials, sources.events, settings, end):
        note(gap)
    observed = max(end + 1 - months.start, 1)
    common |= default_rates(
        *_as_known(sources, rows, firms, months), months, rules.default_rate_months, observed
    )
    common["north_america"] = np.isin(countries, rules.north_america)[:, None].astype(float)
    common = {name: np.broadcast_to(values, (len(countries), len(months))) for name, values in common.items()}
    fixed = {row["covariate"]: Treatment(row["floor"], row["cap"], row["median"]) for row in treated}
    own = {
        name: firm_covariate(name, sources.financials, rows, len(months), fixed.get(name, rules.winsor_pct))
        for name in filter(is_firm_covariate, wanted)
    }
    names = list(
        dict.fromkeys(
            column for name in settings[PdSettings].covariates for column in expanded(name, countries)
        )
    )
    panel = InsurerPanel(
        firms, months, countries, rows, names, {k: v for k, v in own.items() if v}, common, observed
    )
    return (
        replace(panel, terms=_terms(sources, panel, scores))
        if settings[PdSettings].model == "robust"
        else panel
    )


def _within(rows: pl.DataFrame, months: range) -> pl.DataFrame:
    return rows.with_columns(pl.col("month") - months.start).filter(pl.col("month") >= 0)


def _as_known(
    sources: Sources, rows: pl.DataFrame, firms: pl.DataFrame, months: range
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows and firms with no default moved back to its rehabilitation.

    A default rate of moved defaults is complete in the past and short of them lately, so it would always
    seem to have just fallen.
    """
    if not (firms["exit_month"] < firms["known_month"]).any():
        return rows, firms
    firms = _firms(sources, last_day(months[-1]), backdated=False)
    return _within(firm_months(sources.financials, firms, sources.settings, months[-1]), months), firms


def _terms(sources: Sources, panel: InsurerPanel, scores: pl.DataFrame | None) -> Terms:
    """A statement's size is relative to the median of the month in which it is first used."""
    financials, settings = sources.financials, sources.settings
    first = financials.select(first_month(settings)).to_series().to_numpy() - panel.months.start
    statements = {
        name: by_statement(name, financials) + each.shift[first.clip(0, len(panel.months) - 1)]
        for name, each in panel.own.items()
    }
    common = {
        name: sum(parts[1:], parts[0])
        for name in settings[PdSettings].covariates
        if (parts := [panel.common[each] for each in expanded(name, panel.countries) if each in panel.common])
    }
    previous = previous_statements(financials, settings).to_numpy()
    shape = len(panel.countries), len(panel.months)
    return build_terms(panel.rows, statements, previous, common, shape, settings[PdSettings], scores)


def _firms(sources: Sources, as_of: date, *, backdated: bool = True) -> pl.DataFrame:
    """The firms that have filed, with how and when each ended; a survivor ends after the as-of month."""
    last = month_number(as_of)
    filed = sources.financials.filter(first_month(sources.settings) <= last)
    codes = {risk.name.lower(): int(risk) for risk in Risk}
    return (
        sources.insurers.select("firm_id", "country")
        .join(filed, on="firm_id", how="semi")
        .join(exits(sources.events, sources.settings, as_of, backdated=backdated), on="firm_id", how="left")
        .sort("firm_id")
        .with_columns(
            firm=pl.int_range(pl.len()),
            country_code=pl.col("country").rank("dense").cast(pl.Int64) - 1,
            exit_month=month_of(pl.col("exit_date")).fill_null(last + 1),
            known_month=month_of(pl.col("event_date")).fill_null(last + 1),
            risk=pl.col("outcome").replace_strict(codes, default=0, return_dtype=pl.Int64),
        )
    )
