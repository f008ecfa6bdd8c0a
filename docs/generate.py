"""Write the data dictionary and the settings page from the declarations: ``python -m docs.generate``."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from assets.core import registry
from assets.core.settings import AllSettings
from warehouse.contract import value_checks
from warehouse.feed import SOURCE, Feed
from warehouse.loading import LOAD_TABLES
from warehouse.settings.describe import groups
from warehouse.store.records import RECORDS
from warehouse.store.views import analyst_views
from warehouse.table import Column, Table

_GENERATED = "<!-- Written by `python -m docs.generate`. Edit the declarations, not this file. -->"
_PARTITIONS = {
    "none": "Not partitioned.",
    "day": "One partition a day.",
    "month": "One partition a month.",
    "latest": "Holds the newest as-of date only.",
    "feed": "One partition a feed.",
}

_MOST_USED = {
    "watch_list": "Which names need a look, and why?",
    "portfolio_summary": "What is each portfolio's expected loss and tail?",
    "portfolio_by_counterparty": "Which names does it come from?",
    "expected_loss_movements": "Why did it move this month?",
    "default_probabilities": "What does each model say of a name?",
    "movers": "What changed in a month?",
    "latest_pd": "What are the insurers' PDs?",
    "latest_pd_backtest": "Have those PDs come true?",
    "latest_ratings": "Which ratings are in force?",
    "latest_repayment": "What does each bond's price imply?",
    "latest_ruin": "Which firms may run out of reserves?",
    "rejected_rows": "What is wrong with my file?",
}


def pages() -> dict[Path, str]:
    folder = Path(__file__).parent
    made = {"data-dictionary.md": _dictionary(), "settings.md": _settings()}
    return {folder / name: "\n\n".join([_GENERATED, *blocks]) + "\n" for name, blocks in made.items()}


def _dictionary() -> Iterator[str]:
    yield "# Data dictionary"
    yield (
        "[Feeds](#feeds) · [Results](#results) · [Views](#views) · [Records](#records)\n\n"
        "Key columns are in bold. Rates are fractions unless the name ends in `_pct` or `_bp`.\n"
        "Prices are per 100 of face value. Amounts may be in any unit that is the same throughout."
    )
    yield "## The dozen that most people need"
    views = {view.name for view in analyst_views()}
    yield _grid(
        ("question", "query"),
        ((asked, f"[`{name}`](#{'views' if name in views else name})") for name, asked in _MOST_USED.items()),
    )
    yield "## Feeds"
    yield (
        "A feed is every file in `inbox/<feed>/`. Its table also has "
        + " and ".join(f"`{column.name}`" for column in SOURCE)
        + ", which say where each record came from."
    )
    for feed in sorted(registry.feeds(), key=lambda feed: feed.name):
        yield from _table(feed, "")
    yield "## Results"
    for step in registry.steps():
        for table in step.tables:
            yield from _table(
                table, f"Family `{step.family}`, asset `{step.name}`. {_PARTITIONS[table.partitioning]}"
            )
    yield "## Views"
    yield _grid(
        ("view", "shows"),
        ((f"`{v.name}`", v.description) for v in sorted(analyst_views(), key=lambda v: v.name)),
    )
    yield "## Records"
    for table in (*registry.superseded(), *LOAD_TABLES, *RECORDS):
        yield from _table(table, "")


def _table(table: Table, remark: str) -> Iterator[str]:
    yield f"### `{table.name}`"
    yield f"{table.description} {remark}".strip()
    columns = table.own_columns if isinstance(table, Feed) else table.columns
    rows = [
        (f"**{c.name}**" if c.name in table.key else c.name, c.sql_type.lower(), c.comment, _values(c, table))
        for c in columns
    ]
    yield _grid(
        ("column", "type", "meaning", "values"),
        rows + [("*others*", "double", table.extra, "")] * bool(table.extra),
    )


def _values(column: Column, table: Table) -> str:
    limits = [demand.removeprefix("must be ") for demand, _ in value_checks(column) if "finite" not in demand]
    if column.default is not None:
        limits.append(
            f"by default {str(column.default).lower() if column.kind == 'boolean' else column.default}"
        )
    elif column.nullable:
        limits.append("optional" if isinstance(table, Feed) else "may be null")
    return "; ".join(limits)


def _settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "Settings stand in the workspace's `creditmill.toml`. An unknown key is an error.\n"
        "Changing a model's setting makes its published partitions [stale](operations.md#restatements)."
    )
    for group in groups(AllSettings):
        yield f"## `{group.header}`"
        yield group.description + " There may be any number of these." * group.repeated
        rows = [
            (
                f"`{s.key}`",
                f"`{s.default}`" if s.default else "required" if s.required else "unset",
                s.description,
            )
            for s in group.settings
        ]
        if rows:
            yield _grid(("key", "default", "meaning"), rows)


def _grid(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
