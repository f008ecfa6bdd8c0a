"""Immutable Parquet files, and the small DuckDB catalogue that says which of them are live."""

from warehouse.store.entries import Part
from warehouse.store.snapshot import Snapshot
from warehouse.store.store import Store

__all__ = ["Part", "Snapshot", "Store"]
