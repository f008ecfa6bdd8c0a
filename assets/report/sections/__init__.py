"""The report's sections, in the order of the page."""

from assets.report.sections.insurers import INSURERS
from assets.report.sections.mortality import MORTALITY
from assets.report.sections.overview import FAULTS, MOVERS, SIDE_BY_SIDE, WATCH_LIST
from assets.report.sections.ratings import RATINGS
from assets.report.sections.repayment import REPAYMENT
from assets.report.sections.ruin import RUIN
from assets.report.sections.step_up import STEP_UP

SECTIONS = (MOVERS, WATCH_LIST, SIDE_BY_SIDE, INSURERS, STEP_UP, MORTALITY, REPAYMENT, RUIN, RATINGS)

__all__ = ["FAULTS", "SECTIONS"]
