"""Copies of the warehouse that stand without the workspace."""

from warehouse.export.export import export

__all__ = ["export"]
