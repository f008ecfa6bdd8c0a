"""Bring a feed's table up to date with its folder in the inbox."""

from warehouse.loading.load import Load, load_feed
from warehouse.loading.tables import LOAD_TABLES

__all__ = ["LOAD_TABLES", "Load", "load_feed"]
