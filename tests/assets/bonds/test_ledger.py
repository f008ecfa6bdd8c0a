from datetime import date

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assets.bonds.feeds import BOND_EVENTS
from assets.bonds.ledger import par_ledger
from tests.bond_samples import bonds, events, random_history
from tests.support import Mill
from warehouse.errors import CreditmillError


@given(st.integers(0, 2**32), st.dates(date(2005, 1, 1), date(2018, 1, 1)))
def test_par_is_conserved_in_any_row_order(seed, as_of):
    terms, happenings = random_history(seed, 12)
    rows = pl.DataFrame(happenings, dict(list(BOND_EVENTS.schema.items())[:5]), orient="row")

    def slices(terms, rows):
        ledger = par_ledger(terms, rows, as_of)
        return ledger.with_columns(bond=terms["bond_id"].gather(ledger["bond"])).sort(pl.all())

    ledger = slices(terms, rows)
    totals = dict(ledger.group_by("bond").agg(pl.col("amount").sum()).rows())
    assert totals == pytest.approx(dict(terms.select("bond_id", "amount").rows()), rel=1e-12)
    assert ledger["amount"].min() > 0
    assert ledger.equals(
        slices(*(frame.sample(fraction=1, shuffle=True, seed=seed) for frame in (terms, rows)))
    )


@pytest.fixture(scope="module")
def two_bonds(tmp_path_factory):
    return Mill(tmp_path_factory.mktemp("events")).write(bonds=bonds({}, {"amount": None}))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [("b0", "2003-01-01", "call", 60), ("b0", "2004-01-01", "default", 41)],
            r"row 3, column amount.*more than",
        ),
        (
            [("b0", "2004-01-01", "call", 1), ("b0", "2003-01-01", "default")],
            r"row 2, column amount.*more than",
        ),
        (
            [("b0", "2003-01-01", "call"), ("b0", "2004-01-01", "default")],
            r"row 3, column event.*none of the bond",
        ),
        (
            [("b1", "2003-01-01", "call"), ("b1", "2004-01-01", "default")],
            r"row 3, column event.*none of the bond",
        ),
        ([("b0", "1999-12-31", "default")], r"row 2, column date.*before the bond's issue_date"),
        ([("b0", "2010-04-02", "default")], r"row 2, column date.*after the bond's maturity_date"),
        ([("b0", "2010-01-02", "call")], r"row 2, column date.*after the bond's maturity_date"),
        ([("b9", "2003-01-01", "default")], r"row 2, column bond_id.*not in the bonds feed"),
    ],
)
def test_impossible_events_are_rejected_by_row(two_bonds, rows, message):
    with pytest.raises(CreditmillError, match=message):
        two_bonds.write(bond_events=events(*rows)).load()


def test_events_that_can_be_true_are_accepted(mill):
    rows = events(
        *(("b0", f"200{n}-01-01", "sinking_fund", 0.1) for n in (1, 2, 3)),  # adds up to just over 0.3
        ("b1", "2010-01-01", "maturity"),
        ("b1", "2010-04-01", "default"),  # the 90th day
        ("b2", "2005-01-01", "call"),
        ("b2", "2005-01-01", "sinking_fund", 10),
        ("b2", "2010-01-04", "maturity"),
        ("b3", "2005-01-01", "call", 1e9),
    )
    mill.write(bonds=bonds({"amount": 0.3}, {}, {}, {"amount": None}), bond_events=rows).run(
        "mortality", "2012-12-31"
    )
    fates = mill.sql("SELECT issued, outstanding, defaulted, called, sunk, matured FROM new_issues").row(0)
    assert fates == pytest.approx((200.3, 0, 100, 90, 10.3, 0), abs=1e-12)
