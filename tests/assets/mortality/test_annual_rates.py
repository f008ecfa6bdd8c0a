"""Table 1 at the start of a history."""

from datetime import date

from assets.bonds.feeds import BOND_EVENTS, BONDS
from assets.mortality.lives import par_slices
from assets.mortality.settings import MortalitySettings
from assets.mortality.traditional import annual_default_rates


def test_a_default_before_the_first_mid_year_is_shown_without_a_rate():
    as_of, terms = date(2001, 12, 31), {"issuer_id": "I", "amount": 100, "original_rating": "B"}
    terms |= {"issue_date": date(2000, 8, 1), "maturity_date": date(2010, 8, 1)}
    bonds = BONDS.frame([terms | {"bond_id": bond} for bond in "AB"])
    events = BOND_EVENTS.frame([{"bond_id": "A", "date": date(2000, 11, 1), "event": "default"}])
    rates = annual_default_rates(par_slices(bonds, events, as_of), as_of, MortalitySettings())
    found = rates.filter(population="high_yield").select(
        "calendar_year", "defaulted", "default_rate", "status"
    )
    assert found.rows() == [(2000, 100, None, "no_exposure"), (2001, 0, 0, "ok")]
