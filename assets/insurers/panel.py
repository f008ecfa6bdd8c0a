"""The monthly panel of firms, as it was known at one month end."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import polars as pl

from assets.insurers.events import exits
from assets.insurers.firm_covariates import (
    FirmCovariate,
    Treatment,
    check_names,
    firm_covariate,
    is_firm_covariate,
)
from assets.insurers.macro import SERIES, expanded, first_complete, macro_covariates
from assets.insurers.months import last_day, month_number, month_of
from assets.insurers.panel_tables import INSURER_PANEL_BOUNDS
from assets.insurers.settings import PdSettings
from assets.insurers.statements import firm_months, first_month
from models.insurer_pd import Floats, Ints, Panel, Risk
from warehouse.settings import Settings

Note = Callable[[str], None]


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
    """

    firms: pl.DataFrame
    months: range
    countries: list[str]
    rows: pl.DataFrame
    names: list[str]
    own: dict[str, FirmCovariate]
    common: dict[str, Floats]

    def index(self, name: str) -> Ints:
        return self.rows[name].to_numpy()

    def values(self, name: str) -> Floats | None:
        if name in self.common:
            return self.common[name][self.index("country_code"), self.index("month")]
        return self.own[name].values if name in self.own else None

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
        columns = ((name, self.values(name)) for name in self.names)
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

    def factored(self, names: Sequence[str]) -> Panel:
        """The model's panel, with an intercept and then ``names``."""
        common = np.zeros((len(self.countries), len(self.months), 1 + len(names)))
        common[:, :, 0] = 1
        for column, name in enumerate(names, 1):
            common[:, :, column] = self.own[name].shift if name in self.own else self.common.get(name, 0)
        return Panel.of(
            firm=self.index("firm"),
            month=self.index("month"),
            country=self.index("country_code"),
            own={column: self.own[name].own for column, name in enumerate(names, 1) if name in self.own},
            common=common,
            exit_month=self.firms["exit_month"].to_numpy() - self.months.start,
            outcome=self.firms["risk"].to_numpy(),
        )


def build_panel(
    sources: Sources, as_of: date, stored: pl.DataFrame | None = None, note: Note = lambda _: None
) -> InsurerPanel | None:
    """None before the data begins. Given ``stored`` bounds, it keeps them; else it sets its own."""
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
    if (found := _macro(sources, rows, wanted, countries, months, note)) is None:
        return None
    months, common = found
    rows = rows.with_columns(pl.col("month") - months.start).filter(pl.col("month") >= 0)
    common |= _default_rates(rows, firms, months, rules.default_rate_months)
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
    return InsurerPanel(firms, months, countries, rows, names, {k: v for k, v in own.items() if v}, common)


def _firms(sources: Sources, as_of: date) -> pl.DataFrame:
    """The firms that have filed, with how and when each ended; a survivor ends after the as-of month."""
    last = month_number(as_of)
    filed = sources.financials.filter(first_month(sources.settings) <= last)
    codes = {risk.name.lower(): int(risk) for risk in Risk}
    return (
        sources.insurers.select("firm_id", "country")
        .join(filed, on="firm_id", how="semi")
        .join(exits(sources.events, sources.settings, as_of), on="firm_id", how="left")
        .sort("firm_id")
        .with_columns(
            firm=pl.int_range(pl.len()),
            country_code=pl.col("country").rank("dense").cast(pl.Int64) - 1,
            exit_month=month_of(pl.col("exit_date")).fill_null(last + 1),
            risk=pl.col("outcome").replace_strict(codes, default=0, return_dtype=pl.Int64),
        )
    )


def _macro(
    sources: Sources, rows: pl.DataFrame, names: list[str], countries: list[str], months: range, note: Note
) -> tuple[range, dict[str, Floats]] | None:
    """The months from the first that has the macro covariates, and those covariates."""
    macro = sources.macro.filter(pl.col("date") <= last_day(months[-1]))
    covariates = macro_covariates(macro, names, countries, months, sources.settings[PdSettings].panel)
    wanted = np.zeros((len(countries), len(months)), bool)
    wanted[rows["country_code"].to_numpy(), rows["month"].to_numpy() - months.start] = True
    start = first_complete(covariates.values(), wanted, countries, months)
    if start is None or (macro.is_empty() and SERIES.keys() & names):
        lacking = sorted({each.series for each in covariates.values() if not each.known[:, -1].all()})
        note(
            f"there is no panel yet: macro has too little {' and '.join(lacking) or 'data'} for the firms' "
            "months; add to it, or leave its covariates out of pd.covariates"
        )
        return None
    if start:
        note(f"the panel starts on {last_day(months[start])}, the first month end with the macro covariates")
    return months[start:], {name: np.nan_to_num(each.values[:, start:]) for name, each in covariates.items()}


def _default_rates(rows: pl.DataFrame, firms: pl.DataFrame, months: range, span: int) -> dict[str, Floats]:
    """The self-exciting covariates (paragraph 15), from defaults among the firms of the month end before."""
    default_month = firms.select(
        pl.when(risk=Risk.DEFAULT).then(pl.col("exit_month") - months.start)
    ).to_series()
    following = rows.select(month=pl.col("month") + 1, default_month=default_month[rows["firm"]])
    rates = following.group_by("month").agg(rate=pl.col("default_month").eq_missing(pl.col("month")).mean())
    by_month = pl.DataFrame({"month": range(len(months))}).join(rates, on="month", how="left").sort("month")
    windows = pl.concat_list(pl.col("rate").shift(lag) for lag in range(span))
    both = by_month.select(
        default_rate_ma=windows.list.mean(), default_rate_trend=pl.col("rate") - windows.list.mean()
    )
    return {series.name: series.fill_null(0).to_numpy() for series in both}
