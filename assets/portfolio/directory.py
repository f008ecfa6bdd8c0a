"""Which company each id stands for."""

import difflib

import polars as pl

from assets.core.step import StepContext
from assets.names.companies import companies
from assets.names.feeds import NAMES

_PREFERENCE = ("key", "names", "alias", "insurers", "ratings", "bonds", "firm_quarters")


class Directory:
    """The view ``companies``, as the step knows it."""

    def __init__(self, context: StepContext) -> None:
        self.companies = companies(context.__getitem__)
        self._details = self.companies.unique("company_key", keep="first", maintain_order=True).select(
            "company_key", "name", "group", counterparty_id="id"
        )
        aliases = context[NAMES].filter(pl.col("feed").is_null()).drop_nulls("feed_id")
        claims = pl.concat(
            [
                self.companies.select("feed", "feed_id", "company_key"),
                aliases.select(feed=pl.lit("alias"), feed_id="feed_id", company_key="company_id"),
                self._details.filter(pl.col("company_key") != pl.col("counterparty_id")).select(
                    feed=pl.lit("key"), feed_id="company_key", company_key="company_key"
                ),
            ]
        )
        is_stated = pl.col("feed").first().is_in(["key", "names"])
        self._by_id = (
            claims.sort(pl.col("feed").cast(pl.Enum(_PREFERENCE)), "company_key")
            .group_by("feed_id")
            .agg(
                pl.col("company_key").first(),
                is_ambiguous=(pl.col("company_key").n_unique() > 1) & ~is_stated,
            )
        )

    def key_in(self, feed: str, ids: str) -> pl.Expr:
        """The company_key of each of a feed's own ids."""
        own = self.companies.filter(feed=feed)
        return pl.col(ids).replace(own["feed_id"], own["company_key"])

    def key_of(self, ids: str) -> pl.Expr:
        """The company_key of an id that may be any feed's. One that no feed knows is its own key."""
        return pl.col(ids).replace(self._by_id["feed_id"], self._by_id["company_key"])

    def is_ambiguous(self, ids: str) -> pl.Expr:
        return pl.col(ids).is_in(self._by_id.filter("is_ambiguous")["feed_id"].implode()).fill_null(False)

    def described(self, keys: pl.DataFrame) -> pl.DataFrame:
        """Adds ``counterparty_id``, ``name``, ``group`` and ``is_known`` to rows with a ``company_key``."""
        return keys.join(self._details, on="company_key", how="left", maintain_order="left").with_columns(
            pl.coalesce("counterparty_id", "company_key"),
            pl.coalesce("group", "company_key"),
            is_known=pl.col("counterparty_id").is_not_null(),
        )

    def nearest_ids(self, ids: list[str], others: pl.Series) -> dict[str, str]:
        """For each id, the known one that is most like it, or whose company's name is; case is ignored."""
        known = {
            name.casefold(): id
            for name, id in self._details.select("name", "company_key").drop_nulls().rows()
        }
        known |= {id.casefold(): id for id in sorted({*self._by_id["feed_id"], *others})}
        near = {id: difflib.get_close_matches(id.casefold(), known, n=1, cutoff=0.5) for id in ids}
        return {id: known[found[0]] for id, found in near.items() if found}
