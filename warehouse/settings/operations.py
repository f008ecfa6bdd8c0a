"""Settings of the workspace itself: its calendar, schedule, storage, compute and alerts."""

import datetime as dt
from typing import ClassVar, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, ValidationInfo, field_validator, model_validator

from warehouse.settings.section import Section

_START = dt.date(2000, 1, 1)


class WorkspaceSettings(Section):
    """The workspace as a whole."""

    simulated: bool = False
    """Label everything that this workspace shows as simulated data."""


class CalendarSettings(Section):
    """Which partitions exist."""

    init_values: ClassVar = {"start": str(_START)}

    start: dt.date = _START
    """The first partition. No panel starts earlier."""
    end: dt.date | None = None
    """The last partition, for a closed study. Runs that name no date are then as of this day."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end and self.end < self.start:
            raise ValueError("end is before start")
        return self


class ScheduleSettings(Section):
    """The nightly schedule and the file sensor, which run under `creditmill ui`."""

    time: dt.time = dt.time(2, 0)
    """When the nightly run starts."""
    timezone: str = "UTC"
    """The IANA time zone of that time, and of "today"."""
    lag_days: int = Field(1, ge=0)
    """A scheduled run is as of this many days before the day on which it starts."""
    catch_up_days: int = Field(31, ge=0)
    """The most missed nights that a scheduled run makes up."""
    sensor: bool = False
    """Also run when files arrive."""
    settle_seconds: float = Field(60, ge=0)
    """Unattended runs wait until no file in the inbox has changed for this long."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("is not an IANA time zone, such as UTC or Europe/Paris") from None
        return name


class LoadingSettings(Section):
    """Loads that remove or change rows already stored."""

    init_values: ClassVar = {"hold": "true"}

    max_change_share: float = Field(0.1, ge=0, le=1)
    """The limit: the share of any one file's stored rows that a load may remove or change."""
    hold: bool = False
    """Hold back a load that is past the limit until `creditmill accept`. Otherwise it loads, and warns."""


class StorageSettings(Section):
    """What the warehouse keeps."""

    retention_days: float = Field(30, ge=0)
    """How long replaced files are kept, for open readers and for `sql --at`."""
    dagster_history_days: float | None = Field(None, ge=0)
    """Delete Dagster's runs after so long, but those with a partition's latest materialisation."""


class ComputeSettings(Section):
    """Where models are computed."""

    scheduler: str | None = None
    """The address of a Dask scheduler, such as tcp://127.0.0.1:8786. Without it, work is done locally."""
    workers: int | None = Field(None, ge=1)
    """The most months, issuers or firms that are computed at once locally. Unset, one for each core."""
    max_memory_mb: float | None = Field(None, gt=0)
    """Fewer are computed at once if they would take more than this. Unset, half of the free memory."""


class AlertSettings(Section):
    """Warnings, which never stop a run, and the notice of a failure."""

    max_age_days: dict[str, int] = Field(default={})
    """Warn when a feed's newest row is older than this. Entries add to the defaults."""
    row_count_change: float = Field(0.5, gt=0)
    """Warn when a feed or a result gains or loses more than this share of its rows."""
    jumps: dict[str, float] = Field(default={})
    """Warn when a `"table.column"` moves by more than this between partitions. Adds to the defaults."""
    webhook_url: str | None = Field(None, pattern=r"^(https?://|\$\{\w+\})")
    """Where to POST a JSON notice when a run fails. "${NAME}" reads it from that environment variable."""
    webhook_format: Literal["json", "slack", "teams", "google_chat"] | None = None
    """The notice's form: json, slack, teams or google_chat. Unset, the address decides."""

    @field_validator("max_age_days", "jumps")
    @classmethod
    def _with_defaults(cls, given: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        return cls.model_fields[str(info.field_name)].default | given
