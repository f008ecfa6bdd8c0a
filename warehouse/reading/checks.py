"""What a file's typed rows must satisfy: the declared ranges and rules, plausible units and distinct keys."""

import polars as pl

from warehouse.contract import repeated, value_checks
from warehouse.feed import Feed, RowRule
from warehouse.reading.faults import Faults
from warehouse.reading.layouts.body import SURPLUS
from warehouse.reading.layouts.cells import Cells
from warehouse.reading.reader import ROW, FileReader, Unreadable, in_source
from warehouse.reading.values.text import mapped, read_id
from warehouse.table import Column

# A column whose every value is below this was most likely given as fractions.
_SUSPICIOUSLY_SMALL = {"percent": 0.2, "per 100": 1.5}
# A price above this is far likelier to be per 1,000 of face value than per 100.
_SUSPICIOUSLY_LARGE = 300


def with_defaults(rows: pl.DataFrame, feed: Feed) -> pl.DataFrame:
    return rows.with_columns(
        pl.col(c.name).fill_null(c.default) for c in feed.columns if c.default is not None
    )


def check_values(
    rows: pl.DataFrame, cells: Cells, columns: list[Column], faults: Faults, reader: FileReader
) -> None:
    if SURPLUS in rows:
        faults.add(
            rows[SURPLUS].is_not_null(),
            SURPLUS,
            "stands beyond the last heading; put quotation marks around any cell that holds the separator",
        )
    for column in columns:
        values = rows[column.name]
        if column.unit == "per 100" and column.name not in {*reader.source.units, *cells.fixed}:
            _doubt_large_prices(rows, cells, column.name, reader)
        if column.required and values.has_nulls() and column.name not in cells.may_lack:
            faults.add(values.is_null(), column.name, "needs a value; fill it in, or remove the row")
        for demand, test in value_checks(column):
            remedy = "correct it"
            if column.unit == "fraction" and "at most" in demand:
                remedy = "if the column is in percent, " + in_source(
                    f'units = {{ {column.name} = "percent" }}'
                )
            faults.add(~values.to_frame().select(test).to_series(), column.name, f"{demand}; {remedy}")
    if not faults.bad.all():
        _refuse_fractions(rows, cells, columns, reader)


def warn_of_lookalikes(cells: Cells, reader: FileReader) -> None:
    """A slip in an id splits one history in two, and breaks no rule."""
    for column in (reader.feed[name] for name in reader.feed.key if name in cells.frame):
        if column.kind == "text" and not column.choices and column.name not in reader.feed.vocabulary.readers:
            texts = mapped(cells.distinct(column.name), read_id).unique().drop_nulls().sort()
            bare = texts.str.normalize("NFKC").str.to_lowercase().str.strip_chars_end(".")
            if len(twins := bare.filter(bare.is_duplicated())):
                first, second = texts.filter(bare == twins[0]).head(2)
                reader.warn(
                    f"has both {first!r} and {second!r} in {column.name}, which were read as different"
                )


def check_rules(rows: pl.DataFrame, faults: Faults, reader: FileReader) -> None:
    """A row that already has a fault is spared: a rule over a cell that was not read says nothing."""
    if rules := [rule for rule in reader.feed.rules if isinstance(rule, RowRule)]:
        whole, sound = with_defaults(rows, reader.feed), ~faults.bad
        for rule in rules:
            faults.add(
                whole.with_columns(rule.broken.alias("#broken"))["#broken"] & sound, rule.column, rule.reason
            )


def _doubt_large_prices(rows: pl.DataFrame, cells: Cells, name: str, reader: FileReader) -> None:
    """Most of a column in another unit refuses the file. A few such prices may be convertibles'."""
    large = (rows[name] > _SUSPICIOUSLY_LARGE).arg_true()
    if large.is_empty():
        return
    row = rows[ROW][large[0]]
    if 2 * len(large) > rows[name].count():
        reason = (
            "is far above par, like most of its column, which seems to be per 1,000 of face value and not "
            f"per 100; {in_source(f'units = {{ {name} = 0.1 }}')}, or 1 if the prices really are so high"
        )
        raise Unreadable(reason, row, name, cells.frame[name][large[0]])
    reader.warn(
        f"has {len(large):,} values of {name} above {_SUSPICIOUSLY_LARGE}, the first in row {row}; check "
        "that their units are per 100 of face value, and not per 1,000"
    )


def may_hold_fractions(feed: Feed, file: str) -> pl.Expr:
    """Over the rows of several files: whether a row's ``file`` has a column small enough to be doubted."""
    small = (
        pl.col(column.name).abs().max().over(file) < _SUSPICIOUSLY_SMALL[column.unit]
        for column in feed.columns
        if column.unit in _SUSPICIOUSLY_SMALL
    )
    return pl.any_horizontal(pl.lit(False), *small).fill_null(False)


def _refuse_fractions(rows: pl.DataFrame, cells: Cells, columns: list[Column], reader: FileReader) -> None:
    groups: dict[str, list[Column]] = {}
    for column in columns:
        if column.unit in _SUSPICIOUSLY_SMALL:
            groups.setdefault(column.name.rstrip("0123456789"), []).append(column)  # the betas go together
    for group in groups.values():
        names = [column.name for column in group]
        largest, name = max((rows.select(pl.col(name).abs().max()).item() or 0, name) for name in names)
        stated = set(names) & {*reader.source.units, *cells.units, *cells.fixed}
        bound = _SUSPICIOUSLY_SMALL[group[0].unit]
        if 0 < largest < bound and not stated and not cells.frame[name].str.contains("%|bp").any():
            at = rows[name].abs().arg_max() or 0
            setting = in_source("units = { " + ", ".join(f'{name} = "fraction"' for name in names) + " }")
            reason = (
                f"is the column's largest value, so it seems to hold fractions where {group[0].unit} is due; "
                f'{setting}, or "percent" if the values really are so small'
            )
            raise Unreadable(reason, rows[ROW][at], name, cells.frame[name][at])


def surplus_copies(rows: pl.DataFrame, faults: Faults, reader: FileReader) -> pl.Series:
    """Marks each repeat of an identical row. Rows that share a key and differ are faults, all of them."""
    key = [name for name in reader.feed.version_key if name in rows.columns]
    copies = repeated(rows, key)
    if not copies.any():
        return copies
    places = (copies & ~faults.bad).arg_true()
    values = [name for name in rows.columns if name not in (*key, "source_file", "source_row")]
    shared = with_defaults(rows[places], reader.feed)
    reasons = pl.repeat(None, rows.height, dtype=pl.String, eager=True)
    for name in values:
        differs = pl.col(name).ne_missing(pl.col(name).first())
        other = (
            pl.when(differs)
            .then(pl.col("source_row").first())
            .otherwise(pl.col("source_row").filter(differs).first())
        )
        text = pl.format(
            f"differs from row {{}}, which has the same {', '.join(key)}; remove one of them", other.over(key)
        )
        found = reasons.clone().scatter(places, shared.select(text).to_series())
        faults.add(found.is_not_null() & ~faults.bad, name, found)
    later = shared.select(~pl.struct(key).is_first_distinct()).to_series()
    return pl.repeat(False, rows.height, eager=True).scatter(places, later) & ~faults.bad
