"""Each counterparty's default curve, from the best source that it has."""

from datetime import timedelta

import polars as pl

from assets.core.step import StepContext
from assets.insurers.tables import PD_STRESS_FORWARD, PD_TERM_STRUCTURE
from assets.portfolio.defaults import in_default
from assets.portfolio.directory import Directory
from assets.portfolio.feeds import SUPPLIED_PDS
from assets.portfolio.matrices import rating_curves, stale_agencies
from assets.portfolio.settings import PortfolioSettings
from assets.ratings import scales
from assets.ratings.feeds import RATINGS

POINT = ("curve", "horizon_months", "cumulative_pd")
_MODEL_CAUTIONS = ("few_defaults", "stale_history", "stale_statement", "extrapolated", "carried_forward")
_HORIZON = pl.col("horizon_months")


class Sources:
    """Each source offers curves by name to some of the ``keys``. ``points`` has all those curves."""

    def __init__(self, context: StepContext, directory: Directory, keys: pl.Series) -> None:
        self._context, self._directory = context, directory
        self._settings = context.settings[PortfolioSettings]
        self._keys = keys.unique().sort().to_frame("company_key")
        self.defaults = self._wanted(in_default(context, directory))
        self.ratings = self._ratings_that_count()
        self._by_notch, matrix_points = rating_curves(context, self.ratings["agency"].unique().to_list())
        self._supplied, self._modelled = (
            self._supplied_points(),
            self._model_points(context[PD_TERM_STRUCTURE]),
        )
        steps = {f"step:{step}": pd for step, pd in enumerate(self._settings.step_pds)}
        yearly = [(curve, 12, pd) for curve, pd in (steps | {"unrated": self._settings.unrated_pd}).items()]
        constant = pl.DataFrame([("defaulted", 1, 1.0), *yearly], POINT, orient="row")
        self.points = pl.concat(
            each.select(POINT) for each in (constant, matrix_points, self._supplied, self._modelled)
        )

    def chosen(self, downgrade: int = 0) -> pl.DataFrame:
        """By ``company_key``: ``pd_source``, ``curve``, ``pd_basis``, and ``caution`` where there is one."""
        order = self._settings.source_order()
        rank = pl.col("pd_source").replace_strict(order, range(len(order)), return_dtype=pl.Float64)
        after_ratings = (
            max((n for n, source in enumerate(order) if source.startswith("rating")), default=-1) + 0.5
        )
        thin = pl.when(pl.col("caution") == "few_defaults").then(after_ratings)
        offers = (
            rows.with_columns(pd_source=pl.lit(name))
            for name, rows in self._offers(downgrade).items()
            if name in order
        )
        return (
            pl.concat(offers, how="diagonal")
            .sort("company_key", pl.max_horizontal(rank, thin), "curve")
            .unique("company_key", keep="first", maintain_order=True)
        )

    def stressed_points(self, scenario: str) -> pl.DataFrame:
        """The PD model's curves under one of its scenarios, by the same names."""
        return self._model_points(self._context[PD_STRESS_FORWARD].filter(scenario=scenario)).select(POINT)

    def _offers(self, downgrade: int) -> dict[str, pl.DataFrame]:
        oldest = self._context.as_of - timedelta(days=self._settings.max_supplied_age_days)
        rated = self.ratings.with_columns(
            (pl.col("notch") + downgrade).clip(upper_bound=scales.DEFAULT - 1),
            caution=pl.when(pl.col("agency").is_in(stale_agencies(self._context).implode())).then(
                pl.lit("stale_rating")
            ),
        )
        step, status = scales.credit_quality_step(pl.col("notch")), pl.col("status")
        return {
            "defaulted": self.defaults.select(
                "company_key",
                curve=pl.lit("defaulted"),
                pd_basis=pl.format("{} on {}", "detail", "defaulted_on"),
            ),
            "supplied": self._supplied.unique("curve").select(
                "company_key",
                "curve",
                pd_basis=pl.format("supplied on {}", "date"),
                caution=pl.when(pl.col("date") < oldest).then(pl.lit("stale_supplied_pd")),
            ),
            "insurer_model": self._modelled.filter(_HORIZON <= 12)
            .unique("curve", keep="last")
            .select(
                "company_key",
                "curve",
                pd_basis=pl.format("the calibration of {}", "calibration_as_of"),
                caution=pl.when(status.is_in(_MODEL_CAUTIONS)).then(status),
            ),
            "rating": rated.join(self._by_notch, on=["agency", "notch"]).select(
                "company_key", "curve", "pd_basis", "caution"
            ),
            "rating_step": rated.select(
                "company_key",
                "caution",
                curve=pl.format("step:{}", step),
                pd_basis=pl.format("credit quality step {}", step),
            ),
            "unrated": self._keys.with_columns(
                curve=pl.lit("unrated"), pd_basis=pl.lit("no rating and no PD"), caution=pl.lit("unrated")
            ),
        }

    def _wanted(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.join(self._keys, on="company_key", how="semi", maintain_order="left")

    def _ratings_that_count(self) -> pl.DataFrame:
        """Of each company's ratings in force, one an agency: the worse of two, or the second best of more."""
        keyed = self._context[RATINGS].with_columns(
            company_key=self._directory.key_in("ratings", "issuer_id")
        )
        in_force = (
            self._wanted(keyed)
            .unique(["issuer_id", "agency"], keep="last")
            .with_columns(notch=scales.notch(pl.col("rating"), pl.col("agency")))
            .filter(pl.col("notch") != scales.WITHDRAWN)
            .sort("date", "notch", "issuer_id")
            .unique(["company_key", "agency"], keep="last")
            .sort("company_key", "notch", "agency")
        )
        # A default grade that stands after its company has recovered says nothing.
        stands = (pl.col("notch") < scales.DEFAULT) | pl.col("company_key").is_in(
            self.defaults["company_key"].implode()
        )
        best_two = in_force.filter(stands).filter(pl.int_range(pl.len()).over("company_key") < 2)
        return best_two.unique("company_key", keep="last").select("company_key", "agency", "rating", "notch")

    def _supplied_points(self) -> pl.DataFrame:
        rows = self._wanted(
            self._context[SUPPLIED_PDS].with_columns(company_key=self._directory.key_of("counterparty_id"))
        )
        latest = rows.filter(pl.col("date") == pl.col("date").max().over("company_key"))
        return latest.with_columns(curve="supplied:" + pl.col("counterparty_id"))

    def _model_points(self, forward: pl.DataFrame) -> pl.DataFrame:
        """1 − Π(1 − forward PD): a merger ends the firm, but its debts pass to the successor."""
        rows = self._wanted(forward.with_columns(company_key=self._directory.key_in("insurers", "firm_id")))
        log_survival = (-pl.col("forward_pd")).log1p().cum_sum().over("firm_id")
        return (
            rows.drop_nulls("forward_pd")
            .sort("firm_id", _HORIZON)
            .with_columns(curve="insurer_model:" + pl.col("firm_id"), cumulative_pd=1 - log_survival.exp())
        )
