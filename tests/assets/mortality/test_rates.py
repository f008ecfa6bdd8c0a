from collections import Counter, defaultdict
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.bond_samples import NO_EVENTS, anniversary, bonds, events, flat_curves, random_history
from tests.support import Mill

LETTERS = {"BB+": "BB", "Ba2": "BB", "B": "B", "Caa1": "CCC", "CC": "CCC"}
RATINGS = """issuer_id,agency,date,rating,had_earlier_rating
dies,sp,2000-06-30,BB+,
dies,sp,2001-01-01,B,true
dies,sp,2002-06-30,SD,
dies,sp,2003-01-01,B,
dies,sp,2004-01-01,D,
leaves,sp,2000-06-30,BB,
leaves,sp,2001-01-01,NR,
leaves,sp,2002-01-01,D,
late,sp,1999-01-01,NR,
late,sp,2001-06-30,BB-,
older,sp,2000-01-01,BB,true
older,sp,2001-01-01,D,
born_dead,sp,2000-01-01,D,
dies,moodys,2000-01-01,Ca,
"""


def plain_table(terms, happenings, as_of, start):
    """One bond-year at a time, straight from the definitions."""
    cells, exposures = defaultdict(Counter), defaultdict(Counter)
    for bond in terms.drop_nulls("original_rating").to_dicts():
        own = [
            (min(day, bond["maturity_date"]), kind, amount, 40 if price is None else price)
            for name, day, kind, amount, price in happenings
            if name == bond["bond_id"] and day <= as_of
        ]
        left, year = bond["amount"], 1
        while (ends := anniversary(bond["issue_date"], year)) <= as_of:
            begins, key = anniversary(bond["issue_date"], year - 1), (LETTERS[bond["original_rating"]], year)
            figures = Counter(exposure=left, issued=bond["amount"])
            for _, kind, amount, price in (event for event in own if begins < event[0] <= ends):
                taken = amount or left
                left -= taken
                if kind == "default":
                    lost = taken * (1 - price / 100 + bond["coupon_pct"] / 100 / bond["coupons_per_year"])
                    figures.update(defaulted=taken, lost=lost)
            if begins >= start:
                cells[key].update(figures)
                exposures[key][bond["issuer_id"]] += figures["exposure"]
            left, year = left * (bond["maturity_date"] > ends), year + 1
    rows = {}
    for grade in set(LETTERS.values()):
        survival, kept, unadjusted, year = 1, 1, 0, 1
        while (cell := cells[grade, year])["exposure"]:
            sizes = [size for size in exposures[grade, year].values() if size]
            survival *= 1 - cell["defaulted"] / cell["exposure"]
            kept *= 1 - cell["lost"] / cell["exposure"]
            unadjusted += cell["defaulted"] / cell["issued"]
            effective = sum(sizes) ** 2 / sum(size**2 for size in sizes)
            rows[grade, year] = (
                cell["exposure"],
                cell["defaulted"],
                1 - survival,
                1 - kept,
                unadjusted,
                len(sizes),
                effective,
            )
            year += 1
    return rows


@pytest.mark.parametrize(("as_of", "start"), [("2005-02-28", "1900-01-01"), ("2009-12-31", "2001-02-28")])
def test_rates_equal_a_plain_count(mill, as_of, start):
    terms, happenings = random_history(1, 300)
    mill.configure(f"[mortality]\nhistory_start = {start}").write(
        bonds=terms, bond_events=events(*happenings)
    )
    mill.run("mortality", as_of)
    found = mill.sql(
        "SELECT original_rating, year, exposure, defaulted, cumulative_rate, cumulative_loss,"
        " unadjusted_cumulative_rate, issuers, effective_issuers FROM mortality_rates WHERE status = 'ok'"
    )
    expected = plain_table(terms, happenings, date.fromisoformat(as_of), date.fromisoformat(start))
    assert len(expected) > 20
    assert {row[:2]: row[2:] for row in found.rows()} == {
        key: pytest.approx(row) for key, row in expected.items()
    }


def test_a_cut_equals_the_rates_of_its_bonds_alone(mill, tmp_path):
    terms, happenings = random_history(2, 90)
    mill.write(bonds=terms, bond_events=events(*happenings)).run("mortality", "2009-12-31")
    own = terms.filter(pl.col("sector").is_null())
    alone = Mill(tmp_path / "alone").write(
        bonds=own, bond_events=events(*(e for e in happenings if e[0] in own["bond_id"]))
    )
    alone.run("mortality", "2009-12-31")
    query = "SELECT original_rating, year, exposure, issuers, COLUMNS('cumulative') FROM {} ORDER BY ALL"
    cut = mill.sql(query.format("mortality_cuts WHERE cut = 'sector' AND segment = 'unclassified'"))
    assert_frame_equal(cut, alone.sql(query.format("mortality_rates")), rel_tol=1e-12, abs_tol=0)
    totals = mill.sql("SELECT cut, sum(exposure) FROM mortality_cuts GROUP BY cut")
    whole = mill.sql("SELECT sum(exposure) FROM mortality_rates").item()
    assert dict(totals.rows()) == pytest.approx(dict.fromkeys(("sector", "seniority", "issue_year"), whole))


def test_a_default_after_maturity_counts_on_that_date_once_it_is_known(mill):
    mill.write(bonds=bonds({}, {"amount": 300.0}), bond_events=events(("b0", "2010-03-15", "default")))
    mill.run("mortality", "2010-02-28", "2010-03-31")
    found = mill.sql(
        "SELECT marginal_rate, marginal_loss, recovery_assumed FROM mortality_rates"
        " WHERE year = 10 ORDER BY as_of"
    )
    assert found.rows() == [(0, 0, False), (0.25, pytest.approx(0.25 * 0.68), True)]


def test_a_year_without_exposure_is_null(mill):
    mill.configure("[mortality]\nhistory_start = 2000-06-01").write(bonds=bonds({}), bond_events=NO_EVENTS)
    mill.run("mortality", "2002-12-31")
    found = mill.sql("SELECT marginal_rate, cumulative_rate, status FROM mortality_rates ORDER BY year")
    unknown = (None, None, "no_exposure")
    assert found.rows() == [unknown, (0, None, "earlier_year_missing"), *[unknown] * 8]


def test_issuers_count_from_their_first_rating_to_a_default_or_withdrawal(mill):
    outcome = mill.write(ratings=RATINGS).run("mortality", "2004-06-30")["mortality_rates"]
    query = "SELECT agency, original_rating, exposure, defaulted, redeemed FROM mortality_rates"
    assert mill.sql(f"{query} WHERE exposure > 0 ORDER BY agency DESC, year").rows() == [
        ("sp", "BB", 3, 0, 1),
        ("sp", "BB", 2, 1, 0),
        ("sp", "BB", 1, 0, 0),
        *[("moodys", "CCC", 1, 0, 0)] * 4,
    ]
    assert any("leaves out 2 of 6 rating histories" in note for note in outcome.notes)


def test_an_absent_event_feed_does_not_mean_no_events(mill):
    assert (
        "bond_events" in mill.write(bonds=bonds({})).run("mortality", "2005-12-31")["mortality_rates"].lacking
    )
    notes = mill.write(ratings=RATINGS).run("mortality", "2005-12-31")["mortality_rates"].notes
    assert any("by par is skipped: it needs bond_events" in note for note in notes)
    assert mill.sql("SELECT DISTINCT basis FROM mortality_rates").item() == "issuer"
    mill.write(bond_events=NO_EVENTS).run("mortality", "2005-12-31")
    assert mill.sql("SELECT exposure FROM mortality_rates WHERE basis = 'par' AND year = 5").item() == 100


def test_bonds_without_a_rating_or_an_amount_are_counted_and_left_out(mill):
    mill.write(
        bonds=bonds({}, {"original_rating": "NR"}, {"original_rating": None}, {"amount": None}),
        bond_events=NO_EVENTS,
    )
    notes = "\n".join(mill.run("mortality", "2005-12-31")["mortality_rates"].notes)
    assert "2 of 4 bonds: they have no original_rating" in notes
    assert "1 of 4 bonds: they have no amount" in notes
    assert mill.sql("SELECT DISTINCT exposure FROM mortality_rates WHERE year <= 5").item() == 100
    assert mill.sql("SELECT b, total_rated, unrated_bonds FROM altman_new_issues").rows() == [(100, 100, 2)]


def test_prices_after_default_by_rating_and_by_age(mill):
    defaults = events(
        ("b0", "2001-01-01", "default", None, 20),
        ("b1", "2001-01-02", "default", None, 60),
        ("b2", "2001-06-01", "default"),
        ("b3", "2010-01-02", "default", None, 10),
    )
    long_unrated = {"original_rating": None, "maturity_date": "2020-01-01"}
    mill.write(bonds=bonds({}, {"amount": 300.0}, {}, long_unrated), bond_events=defaults).run(
        "mortality", "2011-12-31"
    )
    assert mill.sql("SELECT segment, average_price, observations FROM altman_recoveries").rows() == [
        ("B", 40, 2),
        ("NR", 10, 1),
        ("0-1", 20, 1),
        ("1-2", 60, 1),
        ("over 10", 10, 1),
        ("all", 30, 3),
    ]
    assert mill.sql("SELECT defaults, weighted_price FROM default_recoveries WHERE segment = 'B'").row(0) == (
        3,
        50,
    )


def test_annual_rates_use_the_population_of_30_june(mill):
    terms = bonds({}, {"issue_date": "2001-06-30"}, {"issue_date": "2001-07-01"}, {"original_rating": "A"})
    happenings = events(("b0", "2001-06-30", "call", 20), ("b0", "2001-07-01", "default", None, 30))
    mill.write(bonds=terms, bond_events=happenings).run("mortality", "2002-11-30")
    found = mill.sql(
        "SELECT calendar_year, outstanding, default_rate, loss_rate FROM annual_default_rates"
        " WHERE population = 'high_yield' ORDER BY 1"
    )
    assert found.rows() == [(2000, 100, 0, 0), pytest.approx((2001, 180, 80 / 180, 80 * 0.78 / 180))]


def test_return_spreads_take_the_best_yields_that_there_are(mill):
    semiannual = {"coupons_per_year": 2}
    terms = bonds(
        semiannual | {"issue_date": "1998-01-01"},  # before the first curve
        semiannual,
        semiannual | {"issue_date": "1998-01-01", "original_rating": "A"},
    )
    mill.write(bonds=terms, bond_events=NO_EVENTS, yield_curves=flat_curves(5.0, compounding="semiannual"))
    notes = mill.run("mortality", "2002-12-31")["return_spreads"].notes
    found = {
        row[:2]: row[2:]
        for row in mill.sql(
            "SELECT original_rating, year, spread_bp, yield_source, status FROM return_spreads"
        ).rows()
    }
    assert found["B", 2] == (pytest.approx(1e4 * (1.04**4 - 1.025**4)), "issue_years", "ok")
    assert found["B", 4] == (pytest.approx(1e4 * (1.04**8 - 1.025**8)), "average", "ok")
    assert found["A", 1] == (pytest.approx(1e4 * ((1.05 + 0.0109 / 2) ** 2 - 1.05**2)), "settings", "ok")
    assert found["B", 5] == (None, "average", "no_mortality")
    assert any("no A bond has a government curve" in note for note in notes)


def test_cash_is_reinvested_at_the_later_curve_when_nothing_was_issued(mill):
    curves = flat_curves(5.0, compounding="semiannual").with_columns(
        rate_pct=pl.when(pl.col("date").dt.year() > 2000).then(1.0).otherwise("rate_pct")
    )
    mill.write(bonds=bonds({"coupons_per_year": 2}), bond_events=NO_EVENTS, yield_curves=curves).run(
        "mortality", "2001-12-31"
    )
    expected = (0.08 + 0.04 * 0.04 / 2) - (0.05 + 0.025 * 0.01 / 2)
    assert mill.sql("SELECT spread_bp FROM return_spreads WHERE year = 1").item() == pytest.approx(
        1e4 * expected
    )


def test_a_scenario_changes_only_what_it_names(mill):
    mill.configure(
        "[mortality.scenarios.same]\n[mortality.scenarios.hard]\nmortality_multiple = 2\nrecovery_price = 10"
    )
    mill.write(
        bonds=bonds({}, {"amount": 900.0}), bond_events=events(("b0", "2000-05-01", "default", None, 50))
    )
    mill.run("mortality", "2001-12-31")
    found = dict(
        mill.sql("SELECT coalesce(scenario, ''), b_bp FROM altman_return_spreads WHERE year = 1").rows()
    )
    half = 0.1408 / 2
    assert found[""] == found["same"] == round(1e4 * ((1 + half) ** 2 - 0.1 * (0.5 + half) - 1.05**2))
    assert found["hard"] == round(1e4 * ((1 + half) ** 2 - 0.2 * (0.9 + half) - 1.05**2))
