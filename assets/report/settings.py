"""The ``[report]`` settings."""

from pydantic import Field

from warehouse.settings.section import Section


class ReportSettings(Section):
    """The morning report."""

    toml_table = "report"

    keep: int = Field(30, ge=1)
    """How many dated reports stay in `reports/`: those written last. Each takes 5 to 15 MB."""
    table_rows: int = Field(10_000, ge=1)
    """The most rows of a table, and the most names with a page beside those held or watched."""
    charted_names: int = Field(500, ge=1)
    """The most bonds, issuers or series that a group of charts offers, those of most interest first."""
    history_days: int = Field(1096, ge=1)
    """How far back the charts and means of daily results go."""
