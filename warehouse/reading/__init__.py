"""The one layer that reads users' files, for every feed.

``formats`` turns bytes into grids of text, ``sheets`` and ``layouts`` find the feed's columns in a grid,
and ``values`` reads each cell. ``file`` joins them and checks the rows. What is peculiar to one feed's files
comes with that feed, as its ``Vocabulary`` and its ``Layout``.
"""
