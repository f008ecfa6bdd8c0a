"""Plain words for the codes in the tables."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from assets.report.blocks import Section

CAUTION = "caution"


@dataclass(frozen=True)
class Wording:
    labels: Mapping[str, str]
    cautions: Mapping[str, str]

    @classmethod
    def of(cls, sections: Sequence[Section]) -> "Wording":
        """Where two sections word one code, the earlier stands."""
        return cls(
            ChainMap(*(dict(section.labels) for section in sections)),
            ChainMap(*(dict(section.cautions) for section in sections)),
        )

    def label(self, code: str) -> str:
        """A code without a label, such as a user's own column, loses its underscores."""
        if code in self.labels:
            return self.labels[code]
        if "__" in code:
            return ", ".join(map(self.label, code.split("__")))
        return code.replace("_", " ")

    def applied(self, rows: pl.DataFrame, codes: Sequence[str]) -> tuple[pl.DataFrame, dict[str, str]]:
        """The rows in plain words, and what each of their cautions means."""
        worded = [_replaced(rows[name].cast(pl.String), self.label) for name in codes]
        if CAUTION not in rows.columns:
            return rows.with_columns(worded), {}
        cells = rows[CAUTION].cast(pl.String).replace(["ok", ""], None)
        statuses = sorted({status for cell in cells.drop_nulls().unique() for status in cell.split(", ")})
        cautions = _replaced(cells, lambda cell: ", ".join(map(self.label, cell.split(", "))))
        meanings = {self.label(status): self.cautions.get(status, "") for status in statuses}
        return rows.with_columns(*worded, cautions), meanings


def _replaced(cells: pl.Series, word: Callable[[str], str]) -> pl.Series:
    return cells.replace({cell: word(cell) for cell in cells.drop_nulls().unique()})
