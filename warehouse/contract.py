"""A table's pandera contract, and the rows that break it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from warehouse.table import Column, Table

if TYPE_CHECKING:
    import pandera.polars as pa

_MANY_ROWS = 50_000
_FIRST = pl.nth(0)


class ContractError(Exception):
    """A computed table breaks its own declaration, so it is not published."""


def value_checks(column: Column, value: pl.Expr = _FIRST) -> Iterator[tuple[str, pl.Expr]]:
    """What each non-missing value must satisfy: the demand in words, and the test."""
    if column.kind == "number":
        yield "must be a finite number", value.is_finite()
    if column.minimum is not None:
        yield f"must be at least {column.minimum:g}", value >= column.minimum
    if column.above is not None:
        yield f"must be above {column.above:g}", value > column.above
    if column.maximum is not None:
        yield f"must be at most {column.maximum:g}", value <= column.maximum
    if column.choices:
        yield f"must be one of {', '.join(map(str, column.choices))}", value.is_in(column.choices)


def repeated(frame: pl.DataFrame, key: Sequence[str]) -> pl.Series:
    """Which rows share their key with another. Hashes clear most rows far faster than the keys would."""
    none = pl.repeat(False, frame.height, eager=True)
    # Large files mostly come sorted, by id or by date, and a strict order leaves no room for repeats.
    if frame.height > _MANY_ROWS and (_ascending(frame, key) or _ascending(frame, key[::-1])):
        return none
    hashes = frame.select(key).hash_rows()
    if hashes.n_unique() == frame.height:
        return none
    suspects = hashes.is_duplicated()
    places = suspects.arg_true()
    return suspects.scatter(places, frame.select(key)[places].is_duplicated())


def _ascending(frame: pl.DataFrame, key: Sequence[str]) -> bool:
    """Whether each row's key is above the one before. The first rows settle most frames that are not."""
    above = pl.lit(False)
    for name in reversed(key):
        value, before = pl.col(name), pl.col(name).shift()
        above = (value > before) | ((value == before) & above)
    ordered = above.fill_null(False).slice(1).all()
    return all(rows.lazy().select(ordered).collect().item() for rows in (frame.head(_MANY_ROWS), frame))


def _holds(test: pl.Expr, data: Any) -> pl.LazyFrame:
    return data.lazyframe.select(data.key).select(test.fill_null(True))


def _values_hold(table: Table, frame: pl.DataFrame) -> bool:
    """Every check of every column, in one pass."""
    tests = [
        test.all()
        for column in table.columns_of(frame)
        for _, test in value_checks(column, pl.nth(frame.get_column_index(column.name)))
    ]
    return not tests or frame.lazy().select(pl.all_horizontal(tests)).collect().item()


def contract(table: Table, frame: pl.DataFrame) -> "pa.DataFrameSchema":
    """The pandera schema of ``table``, with the extra columns that ``frame`` holds."""
    import pandera.polars as pa  # slow to import, and queries never need it

    # pandera's own search for bad values and repeated keys is slow, so it only describes those found.
    is_faulty = not _values_hold(table, frame)
    return pa.DataFrameSchema(
        {
            column.name: pa.Column(
                column.dtype,
                [pa.Check(partial(_holds, test), error=demand) for demand, test in value_checks(column)]
                if is_faulty
                else [],
                nullable=column.nullable,
            )
            for column in table.columns_of(frame)
        },
        unique=list(table.key) if table.key and repeated(frame, table.key).any() else None,
        strict=True,
        name=table.name,
    )


def validated(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """``frame`` conformed to ``table``, or a ContractError."""
    from pandera.errors import SchemaError

    frame = table.conform(frame)
    if frame.is_empty():
        return frame
    try:
        contract(table, frame).validate(frame)
    except SchemaError as error:
        raise ContractError(f"{table.name} breaks its contract: {error}") from error
    return frame
