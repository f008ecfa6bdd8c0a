"""Write the demo's files."""

from pathlib import Path

from assets.core import demo_world as world
from assets.core import registry
from warehouse.settings import SETTINGS_FILE

_SETTINGS = f"""\
# A demo workspace. Its data is simulated, but where a note below names a source.
# `creditmill init` writes a file that lists every setting.

[workspace]
simulated = true

[calendar]
start = {world.CALENDAR_START}
end = {world.AS_OF}
"""


def write_demo(folder: Path) -> None:
    modules = registry.modules("demo")
    write_samples(folder, {subject: each.sample() for subject, each in modules if hasattr(each, "sample")})


def write_samples(folder: Path, samples: dict[str, world.Sample]) -> None:
    """Settings that the user has edited since an earlier demo are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / SETTINGS_FILE).exists():
        sections = [
            _SETTINGS,
            *(sample.settings.strip() + "\n" for sample in samples.values() if sample.settings),
        ]
        (folder / SETTINGS_FILE).write_text("\n".join(sections), encoding="utf-8")
    for subject, sample in samples.items():
        for feed, rows in sample.feeds.items():
            path = folder / "inbox" / feed / f"simulated_{subject}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(rows.write_csv(), encoding="utf-8")
