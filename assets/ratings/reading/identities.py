"""Which issuer a row of a rating history is of."""

import re

import polars as pl

from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import FileReader
from warehouse.reading.values.text import is_missing, mapped, read_text, tidy

# A terminal's market sector without a ticker before it, and what people type for an id that they lack.
_NO_ID = re.compile(
    r"((#?n[./]a\.?( n/a)?|-+) )?(equity|corp|govt|pfd|muni|mtge)|unknown|private|unlisted|tbd|tba|"
    r"not (available|applicable)|no (id|ticker)|n\.a\.?|n/a|0{4,}|9{6,}|x{4,}|\?+",
    re.I,
)
# These are real ids too, so they are placeholders only where they stand for several names.
_MAYBE_NO_ID = re.compile(r"0+|9{3,}|-1|x+|[a-z]{2} equity|other", re.I)


def texts(cells: Cells, name: str) -> pl.Expr:
    return pl.lit(mapped(cells.frame[name], read_text)) if name in cells.frame else pl.lit(None, pl.String)


def name_the_issuer(cells: Cells, reader: FileReader) -> None:
    if {"obligor_name", "issuer_name"} <= set(cells.frame.columns):
        cells.frame = cells.frame.with_columns(mapped(cells.frame["obligor_name"], _real_name))
    for column, sources in (
        ("issuer_id", ("security_name", "obligor_name", "issuer_name")),
        ("issuer_name", ("obligor_name", "issuer_name")),
    ):
        present = [name for name in sources if name in cells.frame]
        # A row without its security must not become another issuer, known by its name.
        present = present[:1] if "security_name" in present else present
        if present and (column not in cells.frame or ("obligor_name" in present and column == "issuer_name")):
            cells.frame = cells.frame.with_columns(
                pl.coalesce(texts(cells, n) for n in present).alias(column)
            )
            cells.headings[column] = ", else ".join(cells.headings[name] for name in present)
    if "issuer_id" in cells.frame:
        _replace_placeholders(cells, reader)


def _real_name(text: str) -> str | None:
    return None if is_missing(text) or _is_no_id(text) else text


def _is_no_id(text: str) -> bool:
    return bool(_NO_ID.fullmatch(tidy(text)))


def _may_be_no_id(text: str) -> bool:
    return bool(read_text(text) and (is_missing(text) or _MAYBE_NO_ID.fullmatch(tidy(text))))


def _replace_placeholders(cells: Cells, reader: FileReader) -> None:
    """Such a row takes the one real id that its name has in the file, or else the name itself."""
    ids, id, name = cells.frame["issuer_id"], pl.col("issuer_id"), pl.col("name")
    surely, maybe = (mapped(ids, test, pl.Boolean).fill_null(False) for test in (_is_no_id, _may_be_no_id))
    if not (surely | maybe).any():
        return
    rows = cells.frame.select(id, name=texts(cells, "issuer_name"))
    rows = rows.with_columns(
        lacks=pl.lit(surely) | (pl.lit(maybe) & (name.drop_nulls().n_unique().over(id) > 1))
    )
    real = id.filter(~pl.col("lacks")).drop_nulls()
    known = pl.when(real.n_unique().over(name) == 1, name.is_not_null()).then(real.first().over(name))
    found = rows.select(pl.when("lacks").then(pl.coalesce(known, name)).otherwise(id).alias("issuer_id"))
    if count := rows["lacks"].sum():
        cells.frame = cells.frame.with_columns(found)
        reader.warn(
            f"has {count:,} rows whose id is a placeholder, such as {tidy(ids.filter(rows['lacks'])[0])!r}; "
            "their issuers are told apart by name"
        )
