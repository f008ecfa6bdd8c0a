"""The optional list of companies, with their ids in the other feeds."""

from collections.abc import Sequence

import polars as pl

from warehouse.feed import Feed, FeedRule
from warehouse.table import Column
from warehouse.vocabulary import Vocabulary

FEEDS_WITH_IDS = ("insurers", "firm_quarters", "bonds", "ratings")

# A row with neither a feed nor a feed_id gives a name or a group, and links nothing.
_LINKED_ID = pl.coalesce("feed_id", pl.when(pl.col("feed").is_not_null()).then("company_id"))


def _only_one(column: str, within: Sequence[pl.Expr], reason: str) -> FeedRule:
    given = pl.col(column).is_not_null() & within[0].is_not_null()
    several = pl.col(column).drop_nulls().n_unique().over(within) > 1
    return FeedRule(column, lambda rows, *_: rows.filter(given & several), reason)


NAMES = Feed(
    "names",
    "Each company's one id, its ids in the other feeds, and its group. A company may have several rows.",
    (
        Column("company_id", "text", "The id that the company goes by in the views"),
        Column(
            "feed",
            "text",
            "The feed that uses feed_id; null for every feed",
            nullable=True,
            choices=FEEDS_WITH_IDS,
        ),
        Column("feed_id", "text", "The company's firm_id or issuer_id there", nullable=True),
        Column("name", "text", "The company's name", nullable=True),
        Column("group", "text", "The group that it belongs to", nullable=True),
    ),
    key=("company_id", "feed", "feed_id"),
    rules=(
        _only_one(
            "company_id",
            (_LINKED_ID, pl.col("feed")),
            "claims a feed_id that another company claims too; keep one, or name the feed of each",
        ),
        _only_one("group", (pl.col("company_id"),), "is one of several groups of this company; keep one"),
        _only_one("name", (pl.col("company_id"),), "is one of several names of this company; keep one"),
    ),
    vocabulary=Vocabulary(
        headings={
            "company_id": "entityid counterpartyid id",
            "feed_id": "idinfeed otherid alias",
            "name": "companyname entityname counterpartyname",
            "group": "groupid groupname ultimateparent",
        },
        spellings={"insurers": "insurerfinancials insurerevents"},
    ),
)
