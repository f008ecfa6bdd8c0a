"""The sections of ``creditmill.toml`` that belong to no subject."""

from datetime import date, datetime
from typing import Any, ClassVar, TypeVar
from zoneinfo import ZoneInfo

from warehouse.settings.operations import (
    AlertSettings,
    CalendarSettings,
    ComputeSettings,
    LoadingSettings,
    ScheduleSettings,
    StorageSettings,
    WorkspaceSettings,
)
from warehouse.settings.reading import ReadingSettings
from warehouse.settings.section import Section

_Section = TypeVar("_Section", bound=Section)


class Settings(Section):
    """Every setting has a default, so an empty file is valid. A subclass adds the subjects' sections.

    It also lists their ``feeds``, so that a file can be recognised in the wrong one's folder.
    """

    feeds: ClassVar[tuple[Any, ...]] = ()

    workspace: WorkspaceSettings = WorkspaceSettings()
    calendar: CalendarSettings = CalendarSettings()
    reading: ReadingSettings = ReadingSettings()
    loading: LoadingSettings = LoadingSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    storage: StorageSettings = StorageSettings()
    compute: ComputeSettings = ComputeSettings()
    alerts: AlertSettings = AlertSettings()

    def __getitem__(self, section: type[_Section]) -> _Section:
        """A subject's section, by its class."""
        return getattr(self, section.toml_table)

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.schedule.timezone)).date()

    def last_day(self) -> date:
        """The last day that has a partition."""
        return min(self.today(), self.calendar.end or date.max)
