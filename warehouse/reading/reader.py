"""The reading of one file: what is asked for, and the account of what was found."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Self

from warehouse.errors import CreditmillError
from warehouse.feed import Feed
from warehouse.settings.reading import ReadingSettings, Source

# The column that carries each row's number in its file.
ROW = "#row"


class Unreadable(CreditmillError):
    """A fault of the whole file, which no tolerance excuses. It may have a cell that shows it."""

    def __init__(
        self, reason: str, row: int | None = None, column: str | None = None, value: str | None = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.row, self.column, self.value = reason, row, column, value


@dataclass(frozen=True)
class FileReader:
    """One file as it is being read for a feed.

    ``facts`` say how the file was read, ``left_out`` counts rows by cause, ``warnings`` need a look.
    """

    feed: Feed
    name: str
    settings: ReadingSettings
    source: Source
    other_feeds: tuple[Feed, ...] = ()
    facts: dict[str, str] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def fork(self) -> Self:
        """A reader with its own copy of the account, for trying one of a workbook's sheets."""
        return replace(self, facts={**self.facts}, left_out=self.left_out.copy(), warnings=[*self.warnings])

    def adopt(self, fork: Self) -> None:
        self.facts.update(fork.facts)
        self.left_out.update(fork.left_out - self.left_out)
        self.warnings[:] = fork.warnings

    def warn(self, warning: str) -> None:
        """``warning`` follows the file's name in a sentence."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def limit(self, setting: str, found: float, what: str, row: int | None = None) -> None:
        most = getattr(self.settings, setting)
        if found > most:
            raise Unreadable(
                f"{what}, over the limit; raise [reading] {setting} (now {most:g}) if meant", row
            )


def in_source(setting: str) -> str:
    """The remedy that is a line of a source mapping."""
    return f"set {setting} under [[reading.sources]] in creditmill.toml"
