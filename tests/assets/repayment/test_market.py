"""Market-implied repayment on a book that is not plain."""

import shutil
from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.bonds.curves import GovernmentCurves
from assets.bonds.feeds import BOND_EVENTS, BOND_PRICES, BONDS, SVENSSON_CURVES, YIELD_CURVES
from assets.bonds.kinds import seniority_class
from assets.bonds.terms import bond_terms
from assets.repayment.market import at_market
from assets.repayment.settings import RepaymentSettings
from models import fixed_income as fi
from tests.bond_samples import anniversary
from tests.support import REPOSITORY, Mill
from warehouse.reading.checks import with_defaults

DAY = date(2024, 12, 31)
BOND = {"issuer_id": "I", "currency": "USD", "issue_date": date(2020, 12, 31), "coupon_pct": 9.0}
BOND |= {"maturity_date": date(2030, 12, 31)}


def case(name, folder):
    return Mill(shutil.copytree(REPOSITORY / "tests/cases/bonds" / name, folder / name))


def by_bond(rows):
    return {row["bond_id"]: row for row in rows.to_dicts()}


def feed(table, rows):
    return with_defaults(table.frame(rows), table)


def book(*changes):
    return feed(BONDS, [BOND | change | {"bond_id": f"b{n}"} for n, change in enumerate(changes)])


def curves(points=(), parameters=()):
    on_day = {"currency": "USD", "date": DAY}
    tabulated = feed(YIELD_CURVES, [on_day | point for point in points])
    return GovernmentCurves(tabulated, feed(SVENSSON_CURVES, [on_day | row for row in parameters]))


def priced(bonds, prices, government=None, **settings):
    quotes = [
        {"bond_id": b, "date": DAY, "clean_price": p} for b, p in zip(bonds["bond_id"], prices, strict=True)
    ]
    government = government or curves([{"tenor_years": 1, "rate_pct": 4}])
    return at_market(
        bonds, BOND_PRICES.frame(quotes), BOND_EVENTS.empty(), government, DAY, RepaymentSettings(**settings)
    )


def test_each_kind_of_bond_has_a_true_figure_or_a_status(tmp_path):
    mill = case("kinds", tmp_path)
    mill.write(
        "perpetual.csv",
        bonds="bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct,amount,original_rating\n"
        "PERP,BANK,USD,2020-03-31,Perpetual,7,500,B\n",
        bond_prices="bond_id,date,clean_price\nPERP,2024-12-31,98\n",
        bond_events="bond_id,date,event\nFRN,2024-03-31,call\n",
    )
    mill.run("repayment", DAY)
    found = by_bond(mill.sql("FROM market_repayment_probabilities"))
    assert {
        bond: row["status"] for bond, row in found.items() if row["annual_default_probability"] is None
    } == {
        "SHORT": "near_maturity",
        "CONV": "convertible",
        "FRN": "redeemed",
        "PERP": "perpetual",
    }
    to_call = (112 / (101.5 + 12 * 275 / 365)) ** (365 / 90)
    assert found["CALL"]["annual_default_probability"] == pytest.approx((1 - 1.04 / to_call) / 0.6)
    assert found["CALL"]["annual_default_probability"] == pytest.approx(0.023, abs=5e-4)
    assert (found["CALL"]["workout_date"], found["CALL"]["workout_price"]) == (date(2025, 3, 31), 100)
    assert found["CALL"]["accrued_interest"] == pytest.approx(12 * 275 / 365)
    assert found["ZERO"]["annual_default_probability"] == pytest.approx(0, abs=1e-6)  # the price is rounded
    assert found["STRAIGHT"]["yield_spread_bp"] == pytest.approx(500)
    assert found["STRAIGHT"]["government_price"] == pytest.approx(9 / 1.04 + 9 / 1.04**2 + 109 / 1.04**3)
    assert mill.sql("FROM watch_list WHERE reason = 'distressed price'").is_empty()

    at_issue = by_bond(mill.sql("FROM repayment_probabilities"))
    assert [at_issue[bond]["status"] for bond in ("CONV", "FRN", "PERP")] == [
        "convertible",
        "floating_coupon",
        "perpetual",
    ]
    assert at_issue["CALL"]["simple_probability"] == pytest.approx(1.04 / 1.12)
    assert mill.sql("SELECT observations FROM repayment_quality").item() == 3
    assert mill.sql("SELECT bond_id, status FROM realised_repayment").rows() == [("FRN", "floating_coupon")]

    mill.run("mortality", DAY)
    first_year = "WHERE original_rating = 'B' AND year = 1"
    assert mill.sql(f"SELECT exposure FROM mortality_rates {first_year}").item() == 5 * 500
    of_plain_bonds = 2e4 * ((1.12**0.5 + 1.09**0.5) / 2 - 1.04**0.5)
    assert mill.sql(f"SELECT yield_spread_bp FROM return_spreads {first_year}").item() == pytest.approx(
        of_plain_bonds
    )


@pytest.mark.parametrize(
    ("name", "day", "annual", "quoted"),
    [("30-360-us", "2025-02-28", 6.09, 6), ("last-period", "2025-06-30", 5.7289, 5.5772)],
)
def test_the_quoted_yield_stands_beside_the_annual_one(tmp_path, name, day, annual, quoted):
    mill = case(name, tmp_path)
    mill.run("repayment", day)
    found = mill.sql("SELECT promised_yield_pct, quoted_yield_pct FROM market_repayment_probabilities")
    assert found.row(0) == pytest.approx((annual, quoted), abs=5e-5)


def years_from_today(day):
    whole = max(n for n in range(50) if anniversary(DAY, n) <= day)
    last, following = anniversary(DAY, whole), anniversary(DAY, whole + 1)
    return whole + (day - last) / (following - last)


@pytest.mark.parametrize("seed", range(6))
def test_a_riskless_bond_has_no_pd_on_any_curve(seed):
    random = np.random.default_rng(seed)
    levels = random.uniform(0, 8) + random.normal(0, 0.5, 6).cumsum()
    points = [
        {
            "tenor_years": tenor,
            "rate_pct": rate,
            "kind": ["zero", "par"][seed % 2],
            "compounding": "semiannual",
        }
        for tenor, rate in zip((0.5, 1, 2, 5, 10, 30), levels, strict=True)
    ]
    parameters = {f"beta{n}": random.uniform(-3, 6) for n in range(4)} | {"tau1": 2, "tau2": 9}
    government = curves(parameters=[parameters]) if seed > 3 else curves(points)
    bonds = book(
        *(
            {
                "maturity_date": (np.datetime64(DAY) + random.integers(60, 14_000)).item(),
                "coupon_pct": random.choice([0, 2, 15]),
                "coupons_per_year": random.choice([1, 2, 4]),
                "day_count": day_count,
                "settlement_days": random.integers(4),
            }
            for day_count in fi.DAY_COUNTS * 2
        )
    )
    terms, curve = bond_terms(bonds), government.latest("USD", DAY, 0)
    settled = fi.settlement_date(DAY, terms.settlement_days)
    flows = fi.coupon_schedule(terms, settled)
    paid, bought = (
        curve.discount([*map(years_from_today, d.tolist())]) for d in (flows.payment_date, settled)
    )
    found = priced(
        bonds, flows.total(flows.amount * paid) / bought - fi.accrued_interest(terms, settled), government
    )
    assert set(found["status"]) == {"ok"}
    assert found["yield_spread_bp"].abs().max() < 1e-5
    assert found["annual_default_probability"].max() < 1e-9


@pytest.mark.parametrize(
    ("terms", "price", "status", "workout"),
    [
        ({"call_date": date(2026, 12, 31)}, 104, "ok", (date(2026, 12, 31), 100)),
        ({"call_date": date(2026, 12, 31)}, 96, "ok", (date(2030, 12, 31), 100)),
        ({"call_date": date(2026, 12, 31), "call_price": 104.5}, 104, "ok", (date(2030, 12, 31), 100)),
        (
            {"call_date": date(2026, 12, 31), "call_price": 104.5, "par_call_date": date(2028, 12, 31)},
            104,
            "ok",
            (date(2028, 12, 31), 100),
        ),
        ({"call_date": date(2026, 12, 31), "call_price": 101}, 109, "ok", (date(2026, 12, 31), 101)),
        ({"call_protection_years": 6.5}, 104, "ok", (date(2027, 6, 30), 100)),
        ({"call_protection_years": 5, "is_callable": False}, 104, "ok", (date(2030, 12, 31), 100)),
        ({"call_protection_years": 10, "is_callable": True}, 104, "ok", (date(2030, 12, 31), 100)),
        ({"call_protection_years": 2}, 100.3, "near_call", (date(2025, 1, 30), 100)),
        ({"call_protection_years": 2}, 90, "ok", (date(2030, 12, 31), 100)),
        ({"is_callable": True}, 104, "call_terms_unknown", (date(2030, 12, 31), 100)),
        ({"is_callable": True}, 96, "ok", (date(2030, 12, 31), 100)),
        ({}, 140, "below_government", (date(2030, 12, 31), 100)),
        ({"coupon_type": "fixed_to_floating"}, 100, "floating_coupon", (None, None)),
        ({"coupon_type": "inflation_linked"}, 100, "irregular_coupon", (None, None)),
        ({"day_count": "BUS/252"}, 100, "unsupported_day_count", (None, None)),
    ],
)
def test_a_bond_is_judged_by_its_worst_redemption(terms, price, status, workout):
    row = priced(book(terms), [price]).row(0, named=True)
    assert (row["status"], (row["workout_date"], row["workout_price"])) == (status, workout)
    assert (row["annual_default_probability"] is None) == (status != "ok")
    if status == "ok":
        assert row["promised_yield_pct"] <= row["yield_to_maturity_pct"]


def test_the_same_spread_means_more_defaults_where_more_is_recovered():
    bonds = book(*({"seniority": rank} for rank in ("1st Lien", None, "Sr Subordinated", "Jr Subordinated")))
    expected = [(1 - 1.04 / 1.09) / (1 - recovery) for recovery in (0.52, 0.4, 0.28, 0.2)]
    assert priced(bonds, [100] * 4)["annual_default_probability"].to_list() == pytest.approx(expected)
    own = priced(bonds, [100] * 4, recovery=0.8, recovery_multiples={"junior": 0})
    assert own["recovery"].to_list() == pytest.approx([0.95, 0.8, 0.56, 0])


@pytest.mark.parametrize(
    ("rank", "names"),
    [
        ("secured", ["Senior Secured", "2nd lien", "First Mortgage", "SECDOM"]),
        ("senior", ["Sr Unsecured", "Unsubordinated", "Senior Preferred", "Sr Non Preferred", "SNRFOR", "?"]),
        ("subordinated", ["Subordinated Unsecured", "senior_subordinated", "Tier 2", "SUBLT2", "SUB"]),
        ("junior", ["Junior Subordinated", "junior", "Additional Tier 1", "AT1", "Preferred", "JRSUBUT2"]),
    ],
)
def test_vendors_names_for_seniority(rank, names):
    assert set(pl.DataFrame({"seniority": names}).select(seniority_class()).to_series()) == {rank}
