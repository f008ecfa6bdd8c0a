"""Immutable Parquet files, and the small DuckDB catalogue that says which of them are live."""

from warehouse.store.snapshot import Snapshot
from warehouse.store.store import Part, Store

__all__ = ["Part", "Snapshot", "Store"]
