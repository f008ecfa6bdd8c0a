"""The one layer that reads users' files, for every feed.

``formats`` turns bytes into grids of text, ``layouts`` finds the feed's columns in a grid, and ``values``
reads each cell. ``file`` joins the three and checks the rows.
"""

from warehouse.reading.file import Reading, read_file

__all__ = ["Reading", "read_file"]
