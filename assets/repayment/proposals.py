"""Required yields for the issues that the settings propose."""

from datetime import date
from math import isnan, nan
from typing import Any

import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.repayment.settings import Proposal, RepaymentSettings
from assets.repayment.tables import REQUIRED_YIELDS
from models.repayment import required_yield


def required_yields(curves: GovernmentCurves, as_of: date, settings: RepaymentSettings) -> pl.DataFrame:
    """A row for each state of each proposal, and one for the proposal as a whole."""
    rows: list[dict[str, Any]] = []
    for name, proposal in settings.proposals.items():
        rows += [
            {
                "proposal": name,
                "state": state.name,
                "state_probability": state.probability,
                "repayment_probability": state.repayment_probability,
                "compound_probability": state.probability * state.repayment_probability,
                "status": "ok",
            }
            for state in proposal.states
        ]
        riskless = _government_yield(proposal, curves, as_of, settings.curve_max_age_days)
        required = required_yield(
            [state.probability for state in proposal.states],
            [state.repayment_probability for state in proposal.states],
            proposal.maturity_years,
            riskless,
        )
        rows.append(
            {
                "proposal": name,
                "state_probability": 1.0,
                "compound_probability": required.compound_probability,
                "maturity_years": proposal.maturity_years,
                "simple_probability": required.simple_probability,
                "government_yield_pct": 100 * riskless,
                "required_yield_pct": 100 * required.rate,
                "status": "no_curve" if isnan(riskless) else "no_yield" if isnan(required.rate) else "ok",
            }
        )
    return REQUIRED_YIELDS.frame(list(rows))


def _government_yield(proposal: Proposal, curves: GovernmentCurves, as_of: date, within_days: int) -> float:
    if proposal.government_yield_pct is not None:
        return proposal.government_yield_pct / 100
    found = curves.latest(str(proposal.currency), as_of, within_days)
    return float(found.par_yield([proposal.maturity_years])[0]) if found is not None else nan
