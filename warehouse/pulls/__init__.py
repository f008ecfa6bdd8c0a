"""Fetch a feed's rows or files into the inbox. From there they load like any other file."""

from warehouse.pulls.pull import pull_feed, pull_into

__all__ = ["pull_feed", "pull_into"]
