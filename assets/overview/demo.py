"""What the demo suggests reading first."""

from assets.core.demo_world import Suggestion

WATCH_LIST = Suggestion("FROM watch_list")
