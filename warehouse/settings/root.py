"""All the sections of ``creditmill.toml``."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from warehouse.settings.mortality import MortalitySettings
from warehouse.settings.operations import (
    AlertSettings,
    CalendarSettings,
    ComputeSettings,
    ScheduleSettings,
    StorageSettings,
    WorkspaceSettings,
)
from warehouse.settings.pd import PdSettings
from warehouse.settings.ratings import RatingsSettings
from warehouse.settings.reading import ReadingSettings
from warehouse.settings.repayment import RepaymentSettings
from warehouse.settings.report import ReportSettings
from warehouse.settings.ruin import RuinSettings
from warehouse.settings.section import Section
from warehouse.settings.step_up import StepUpSettings


class Settings(Section):
    """Every setting has a default, so an empty file is valid."""

    workspace: WorkspaceSettings = WorkspaceSettings()
    calendar: CalendarSettings = CalendarSettings()
    reading: ReadingSettings = ReadingSettings()
    pd: PdSettings = PdSettings()
    step_up: StepUpSettings = StepUpSettings()
    ratings: RatingsSettings = RatingsSettings()
    mortality: MortalitySettings = MortalitySettings()
    repayment: RepaymentSettings = RepaymentSettings()
    ruin: RuinSettings = RuinSettings()
    report: ReportSettings = ReportSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    storage: StorageSettings = StorageSettings()
    compute: ComputeSettings = ComputeSettings()
    alerts: AlertSettings = AlertSettings()

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.schedule.timezone)).date()

    def last_day(self) -> date:
        """The last day that has a partition."""
        return min(self.today(), self.calendar.end or date.max)
