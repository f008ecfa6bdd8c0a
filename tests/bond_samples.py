"""Small feeds for the tests of mortality and repayment."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from warehouse.dates import month_ends_between

_BOND = {
    "currency": "USD",
    "issue_date": "2000-01-01",
    "maturity_date": "2010-01-01",
    "coupon_pct": 8.0,
    "amount": 100.0,
    "original_rating": "B",
}
NO_EVENTS = "bond_id,date,event\n"


def bonds(*rows):
    """Each row gives what differs from a plain ten-year bond. Ids count from b0, with an issuer each."""
    full = [{"bond_id": f"b{n}", "issuer_id": f"i{n}", **_BOND, **row} for n, row in enumerate(rows)]
    return pl.DataFrame(full, infer_schema_length=None)


def events(*rows):
    """From (bond, date, event), and then the amount and the recovery price where there are any."""
    lines = [",".join("" if cell is None else str(cell) for cell in (*row, None, None)[:5]) for row in rows]
    return "\n".join(["bond_id,date,event,amount,recovery_price", *lines]) + "\n"


def flat_curves(rate_pct, first=date(1999, 12, 1), last=date(2012, 12, 31), compounding="annual"):
    """A par curve at each month end."""
    days = month_ends_between(first, last)
    columns = {"tenor_years": 10, "rate_pct": rate_pct, "kind": "par", "compounding": compounding}
    return pl.DataFrame({"currency": "USD", "date": days, **columns})


def random_history(seed, count, equal_amounts=False):
    """Bonds of few issuers with every kind of event, on and around anniversaries, leap days among them."""
    rng = np.random.default_rng(seed)
    rows, happenings = [], []
    for n in range(count):
        issued = date(1996, 2, 29) if n % 9 == 0 else date(1995, 1, 1) + timedelta(int(rng.integers(3650)))
        matures = anniversary(issued, int(rng.integers(2, 12))) + timedelta(int(rng.choice([0, 0, 100])))
        amount = 100.0 if equal_amounts else round(float(rng.lognormal(4, 1)), 2)
        rows.append(
            {
                "issuer_id": f"i{rng.integers(count // 3 + 1)}",
                "issue_date": issued,
                "maturity_date": matures,
                "coupon_pct": round(float(rng.uniform(5, 12)), 2),
                "coupons_per_year": int(rng.choice([1, 2])),
                "amount": amount,
                "original_rating": ["BB+", "Ba2", "B", "Caa1", "CC", None][rng.integers(6)],
                "sector": ["industrial", "utility", None][rng.integers(3)],
            }
        )
        days = {
            anniversary(issued, int(rng.integers(1, 12))) + timedelta(int(d))
            for d in rng.choice([-1, 0, 1, 150], 3)
        }
        days = sorted(day for day in days if day < matures)
        for day in [] if equal_amounts else days[:-1]:
            kind = rng.choice(["sinking_fund", "call", "default"])
            happenings.append(
                (f"b{n}", day, str(kind), round(amount * float(rng.uniform(0.05, 0.4)), 3), None)
            )
        end, price = rng.integers(5), [None, round(float(rng.uniform(5, 80)), 1)][rng.integers(2)]
        if end < 2 and days:
            happenings.append(
                (f"b{n}", days[-1], *(("default", None, price) if end else ("call", None, None)))
            )
        elif end == 2:
            happenings.append((f"b{n}", matures + timedelta(int(rng.integers(91))), "default", None, price))
    return bonds(*rows), happenings


def anniversary(day, years):
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return date(day.year + years, 2, 28)
