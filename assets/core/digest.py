"""Row hashes that depend on the values alone: not on row order, file names or library versions."""

import hashlib

import numpy as np
import polars as pl
from numpy.typing import NDArray

from warehouse.feed import SOURCE

Hashes = NDArray[np.uint64]


def row_hashes(rows: pl.DataFrame) -> Hashes:
    """One hash a row. A null adds nothing, so a newly declared, empty column restates nothing."""
    total = np.zeros(rows.height, np.uint64)
    for series in rows.drop((column.name for column in SOURCE), strict=False):
        if series.null_count() < len(series):
            cells = _mixed(_bits(series) ^ np.uint64(_text_hash(series.name)))
            total += cells * series.is_not_null().to_numpy()
    return _mixed(total)


def _bits(series: pl.Series) -> Hashes:
    if series.dtype == pl.String:
        texts = series.drop_nulls().unique()
        hashes = pl.Series([_text_hash(text) for text in texts], dtype=pl.UInt64)
        return series.replace_strict(texts, hashes, default=0, return_dtype=pl.UInt64).fill_null(0).to_numpy()
    return series.to_physical().cast(pl.Float64).fill_null(0).to_numpy().view(np.uint64)


def _text_hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest())


def _mixed(bits: Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
