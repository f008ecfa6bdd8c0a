"""What the warehouse publishes for some awkward firms, against a plain version in loops.

The plain version shares no code with the product. Months are counted from January 2000.
"""

from datetime import date
from math import log
from statistics import mean, median

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.support import Mill

LAST, HORIZONS, PRIOR_SD = 83, 14, 2.5
AS_OF = date(2006, 12, 31)
COUNTRY = {f"{n:03}": "FR" if n % 4 == 3 else "US" for n in range(40)}
RATIOS = ("liquidity", "profitability", "debt_position", "relative_size")
EVENTS = """firm_id,event_date,event_type,rehabilitation_date,outcome
000,2003,Liquidated,,
001,2005-03-10,In Liquidation,2003-11,
002,2004-05-20,Merged,,
002,2004-05-20,Liquidated,,
003,2004-05-02,Merged,,
003,2004-05-20,Liquidated,,
004,2007-02-01,Liquidated,2005-06-30,
005,2002-08,Dissolved,,
006,2005-01-31,Dissolved,,default
007,2002-01-05,Name Change,,
007,2006-12-31,Liquidated,,
008,2005-09-09,Liquidated,,
009,2003-03-03,Merged,,survival
010,2005-04-04,Sold as Shell,2002-01-01,
011,2004-10-10,Merged,,
011,2006-01-01,Liquidated,2002,
012,2000-06-06,Liquidated,,
013,2006-02-28,Ceased Operation,,
"""
# The month and kind of each exit, worked out from the events above.
EXITS = {"000": 42, "001": 46, "002": 52, "006": 60, "007": 83, "008": 68, "011": 30, "012": 5}
EXITS = {firm: (month, "default") for firm, month in EXITS.items()}
EXITS |= {firm: (m, "other_exit") for firm, m in {"003": 52, "005": 31, "010": 63, "013": 73}.items()}
# The default rate counts each exit when it became known.
ANNOUNCED = EXITS | {"001": (62, "default"), "011": (57, "other_exit")}


def statements():
    random, rows = np.random.default_rng(3), {}
    for firm in COUNTRY:
        for year in range(1999 + int(firm) // 30, 2007):
            assets = float(np.exp(random.normal(20, 2)))
            rows[firm, year] = {
                "firm_id": firm,
                "fiscal_year": year,
                "available_on": None,
                "total_assets": assets,
                "liquid_assets": assets * random.choice([random.uniform(0.1, 0.9), -0.1], p=[0.9, 0.1]),
                "profit_before_tax": assets * random.normal(0.02, 0.05) if random.random() < 0.9 else None,
                "long_term_borrowings": [None, -5.0, 0.0, assets * random.random() / 5][random.integers(4)],
                "capital_and_surplus": assets * random.uniform(-0.1, 1.1),
                "total_liabilities_and_surplus": assets,
            }
    for year in range(2001, 2007):
        del rows["008", year]
    for year in (2001, 2002, 2003):
        del rows["014", year]
    rows["015", 2002]["available_on"] = date(2003, 7, 1)
    rows["016", 2002]["available_on"] = date(2003, 1, 31)
    rows["017", 2001]["available_on"] = date(2003, 5, 5)
    rows["018", 2003]["total_assets"] = 0.0
    rows["019", 2004]["total_assets"] = None
    for firm in COUNTRY:
        if COUNTRY[firm] == "FR":
            rows[firm, 2004]["profit_before_tax"] = None
    return list(rows.values())


def macro():
    """Two rows a month, with holes of three months."""
    random = np.random.default_rng(4)
    return [
        {
            "country": country,
            "date": date(2000 + month // 12, month % 12 + 1, day),
            "short_rate_pct": None if 40 <= month < 43 else random.uniform(-0.5, 5),
            "stock_index": None if day == 25 and month % 5 == 0 else random.uniform(80, 120),
            "financial_dtd": random.uniform(1, 4),
        }
        for country in ("US", "FR")
        for month in range(LAST + 3)
        for day in (10, 25)
        if (country, month) not in (("FR", 20), ("FR", 21), ("FR", 22))
    ]


def number(day):
    return (day.year - 2000) * 12 + day.month - 1


def ratios(statement, typical_assets):
    assets, liquid, profit, debt, capital, total = list(statement.values())[3:]
    borrows = debt is not None and debt >= 0
    return {
        "liquidity": log(liquid / assets) if assets and liquid > 0 else None,
        "profitability": profit / assets if assets and profit is not None else None,
        "debt_position": debt / (total - capital) if borrows and total > capital else None,
        "relative_size": log(assets / typical_assets) if assets else None,
        "has_debt_position": float(borrows),
    }


def plain_rows():
    """From January 2001, the first month with a twelve-month return."""
    filings, observations, rows, rates, before = statements(), macro(), [], [], []

    def start(row):
        return number(row["available_on"] or date(row["fiscal_year"] + 1, 2, 1))

    def latest(series, country, month):
        seen = [
            row[series] for row in observations if row["country"] == country and number(row["date"]) <= month
        ]
        return [value for value in seen if value is not None][-1]

    for month in range(12, LAST + 1):
        filed = {row["firm_id"]: row for row in filings if start(row) <= month}
        fresh = {f: row for f, row in filed.items() if month - start(row) < 24}
        live = {f: row for f, row in fresh.items() if EXITS.get(f, [99])[0] > month}
        if before:
            rates.append(mean(ANNOUNCED.get(firm) == (month, "default") for firm in before))
        before = [f for f in fresh if ANNOUNCED.get(f, [99])[0] > month]
        average = mean(rates[-12:] or [0])
        typical = median(row["total_assets"] for row in live.values() if row["total_assets"])
        economy = {
            home: {
                "short_rate_us": latest("short_rate_pct", home, month) * (home == "US"),
                "short_rate_fr": latest("short_rate_pct", home, month) * (home == "FR"),
                "stock_return": latest("stock_index", home, month) / latest("stock_index", home, month - 12)
                - 1,
                "financial_dtd": latest("financial_dtd", home, month),
                "default_rate_ma": average,
                "default_rate_trend": rates[-1] - average if rates else 0,
                "north_america": float(home == "US"),
            }
            for home in ("US", "FR")
        }
        rows += [
            {"firm_id": firm, "month": month, "is_imputed": False}
            | economy[COUNTRY[firm]]
            | ratios(row, typical)
            for firm, row in live.items()
        ]
    return sorted(rows, key=lambda row: (row["firm_id"], row["month"]))


@pytest.fixture(scope="module")
def panel():
    rows = plain_rows()
    for name in RATIOS:
        known, peers = [row[name] for row in rows if row[name] is not None], {}
        floor, cap = np.percentile(known, [0.1, 99.9])
        for row in rows:
            if row[name] is not None:
                row[name] = min(max(row[name], floor), cap)
                peers.setdefault((COUNTRY[row["firm_id"]], row["month"]), []).append(row[name])
        for row in rows:
            if name == "debt_position" and not row["has_debt_position"]:
                row[name] = 0.0
            elif row[name] is None:
                row[name] = median(peers.get((COUNTRY[row["firm_id"]], row["month"]), known))
                row["is_imputed"] = True
    return pl.DataFrame(rows, infer_schema_length=None)


@pytest.fixture(scope="module", params=["per_horizon", "nelson_siegel"])
def ran(request, tmp_path_factory):
    mill = Mill(tmp_path_factory.mktemp("plain"))
    mill.append_settings(f'[pd]\nmethod = "{request.param}"\nhorizons = {HORIZONS}\n').write(
        insurers=pl.DataFrame({"firm_id": list(COUNTRY), "country": list(COUNTRY.values())}),
        insurer_financials=pl.DataFrame(statements(), infer_schema_length=None),
        insurer_events=EVENTS,
        macro=pl.DataFrame(macro()),
    )
    mill.run("pd", AS_OF)
    return mill


def design(panel):
    x = panel.drop("firm_id", "month", "is_imputed").with_columns(intercept=1.0)
    return x.select(sorted(x.columns))


def coefficients(mill, risk):
    query = (
        f"SELECT coefficient FROM pd_coefficients WHERE risk = '{risk}' ORDER BY horizon_months, covariate"
    )
    return mill.sql(query).to_numpy().reshape(HORIZONS, -1)


def outcomes(panel, horizon):
    """What happens to each row in that month ahead; 'unseen' if it has gone, or the month has not ended."""
    found = []
    for firm, month in panel.select("firm_id", "month").rows():
        end, kind = EXITS.get(firm, (LAST + 1, "unseen"))
        found.append("survival" if month + horizon < end else kind if month + horizon == end else "unseen")
    return np.array(found)


def test_the_panel(ran, panel):
    published = ran.sql("FROM insurer_panel ORDER BY firm_id, month")
    assert [(firm, number(day)) for firm, day in published["firm_id", "month"].rows()] == panel[:, :2].rows()
    for name in panel.columns[2:]:
        assert_allclose(published[name].cast(float), panel[name].cast(float), atol=1e-12, err_msg=name)


def test_the_likelihood_and_its_maximum(ran, panel):
    x, fits = design(panel).to_numpy(), ran.sql("FROM pd_fits")
    precision, likelihood, penalty = x.var(axis=0) / PRIOR_SD**2, 0, 0
    for horizon, (a, b) in enumerate(
        zip(coefficients(ran, "default"), coefficients(ran, "other_exit"), strict=True), 1
    ):
        seen, f, g = outcomes(panel, horizon), np.exp(x @ a) / 12, np.exp(x @ b) / 12
        p, q = -np.expm1(-f), np.exp(-f) * -np.expm1(-g)
        for kind, chance in (("default", p), ("other_exit", q), ("survival", 1 - p - q)):
            likelihood += np.log(chance[seen == kind]).sum()
        penalty += precision @ (a**2 + b**2) / 2
        if fits["method"][0] == "per_horizon":
            by_a = np.where(seen == "default", f / np.expm1(f), -f * (seen != "unseen"))
            by_b = np.where(seen == "other_exit", g / np.expm1(g), -g * (seen == "survival"))
            assert_allclose([by_a @ x, by_b @ x], [precision * a, precision * b], atol=1e-4)
    assert fits["log_likelihood"].sum() == pytest.approx(likelihood, rel=1e-10)
    assert fits["penalised_log_likelihood"].sum() == pytest.approx(likelihood - penalty, rel=1e-10)


def test_the_term_structure_and_its_accuracy(ran, panel):
    x, live = design(panel).to_numpy(), (panel["month"] == LAST).to_numpy()
    published = ran.sql("FROM pd_term_structure ORDER BY firm_id")
    accuracy = ran.sql("FROM pd_validation WHERE sample = 'in_sample' ORDER BY horizon_months")
    alive, pd, poe, defaulted = 1, 0, 0, False
    for horizon, (a, b) in enumerate(
        zip(coefficients(ran, "default"), coefficients(ran, "other_exit"), strict=True), 1
    ):
        p = -np.expm1(-np.exp(x @ a) / 12)
        q = (1 - p) * -np.expm1(-np.exp(x @ b) / 12)
        alive, pd, poe = alive * (1 - p - q), pd + alive * p, poe + alive * q
        figures = published.filter(horizon_months=horizon)["forward_pd", "cumulative_pd", "cumulative_poe"]
        assert_allclose(figures.to_numpy().T, [p[live], pd[live], poe[live]], rtol=1e-9)
        defaulted = defaulted | (outcomes(panel, horizon) == "default")
        ended = panel["month"].to_numpy() + horizon <= LAST
        pairs = np.sign(pd[ended & defaulted, None] - pd[ended & ~defaulted])
        assert accuracy["accuracy_ratio"][horizon - 1] == pytest.approx(pairs.mean(), abs=1e-9)
