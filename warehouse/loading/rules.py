"""The rules that only a whole feed can be held to."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from warehouse.feed import Feed, FeedRule, RowRule
from warehouse.reading.faults import FAULTS
from warehouse.reading.file import ParsedFile
from warehouse.settings import Settings


def offences(
    rows: pl.DataFrame, feed: Feed, others: Mapping[str, pl.DataFrame], settings: Settings
) -> dict[str, pl.DataFrame]:
    """Each file's faults, with the keys of their rows. A rule that needs an absent feed is not applied.

    Row rules are applied again, since a row merged from several files may break one.
    """
    found = []
    for rule in feed.rules if rows.height else ():
        if isinstance(rule, RowRule):
            offenders = rows.filter(rule.broken)
        elif isinstance(rule, FeedRule) and set(rule.needs) <= others.keys():
            offenders = rule.offenders(rows, others, settings)
        else:
            continue
        if offenders.height:
            found.append(
                offenders.select(
                    "source_file",
                    "source_row",
                    key=pl.struct(feed.key),
                    column_name=pl.lit(rule.column),
                    value=pl.col(rule.column).cast(pl.String),
                    reason=pl.lit(rule.reason),
                )
            )
    by_file = pl.concat(found).partition_by("source_file", as_dict=True) if found else {}
    return {str(name): faults.sort("source_row", maintain_order=True) for (name,), faults in by_file.items()}


def without(parsed: ParsedFile, offence: pl.DataFrame) -> ParsedFile:
    """The reading with the offending rows among its bad ones."""
    keys = offence["key"].struct.unnest()
    rows = parsed.rows.join(keys, on=keys.columns, how="anti", nulls_equal=True, maintain_order="left")
    faults = pl.concat([parsed.faults, offence.select(FAULTS.names())]).sort(
        "source_row", maintain_order=True
    )
    dropped = parsed.rows.height - rows.height
    return replace(
        parsed, rows=rows, faults=faults, bad=parsed.bad + dropped, whole=parsed.whole and dropped > 0
    )
