"""The tables that loading writes beside the feeds."""

from warehouse.table import Table

LOAD_TABLES: tuple[Table, ...] = ()
