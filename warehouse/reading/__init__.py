"""The one layer that reads users' files, for every feed."""

from warehouse.reading.file import Reading, read_file

__all__ = ["Reading", "read_file"]
