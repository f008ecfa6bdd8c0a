"""Run pulls. Each is drafted in a hidden folder, and reaches the inbox only when all of it is there."""

import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.pulls.task import PullTask, reason_for
from warehouse.settings import Settings
from warehouse.settings.pulls import PullSettings, SqlPull
from warehouse.settings.secrets import hidden
from warehouse.store import Store


def pull_feed(store: Store, feed: Feed, settings: Settings, say: Callable[[str], None]) -> None:
    """Every pull of the feed is tried, even after one has failed."""
    folder, failures = store.root / "inbox" / feed.name, []
    for name, pull in settings[PullSettings].named.items():
        if pull.feed == feed.name and pull.paused:
            say(f"{feed.name}: the pull {name} is paused")
        elif pull.feed == feed.name:
            try:
                with store.lock(f"pull-{name}"):
                    pull_into(folder, name, store.root, settings, say, store.lock(f"feed-{feed.name}"))
            except CreditmillError as error:
                failures.append(str(error))
    if failures:
        raise CreditmillError("\n".join([*failures, "The feed's earlier data stays."]))


def pull_into(
    folder: Path,
    name: str,
    root: Path,
    settings: Settings,
    say: Callable[[str], None],
    landing: AbstractContextManager[object],
) -> None:
    """One pull into a feed's folder. ``landing`` is held while the folder changes."""
    from warehouse.pulls.files import pull_files  # these bring in SQLAlchemy and fsspec
    from warehouse.pulls.rows import pull_rows

    pull = settings[PullSettings].named[name]

    def tell(line: str) -> None:
        say(f"{pull.feed}: the pull {name} {hidden(line, *pull.templates)}")

    task = PullTask(name, root, folder, settings, tell, landing)
    try:
        shutil.rmtree(task.draft, ignore_errors=True)  # left by a kill
        task.draft.mkdir(parents=True)
        tell(pull_rows(task, pull) if isinstance(pull, SqlPull) else pull_files(task, pull))
        return
    except Exception as error:  # every driver and file system has errors of its own
        reason = hidden(reason_for(error), *pull.templates)
    finally:
        shutil.rmtree(task.draft, ignore_errors=True)
    # Raised out here so that it has no context: Dagster would store the library's error, secrets and all.
    raise CreditmillError(f"the pull {name} failed: {reason}")
