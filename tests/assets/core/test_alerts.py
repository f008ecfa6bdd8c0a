from datetime import date, timedelta

import polars as pl

from assets.bonds.alerts import STALE_PRICES
from assets.bonds.feeds import MARKET_SERIES
from assets.core import registry
from assets.core.alerts import AlertContext, feed_alerts, result_alerts
from assets.core.settings import AllSettings, parse_settings
from tests.warehouse.store.ledger import DAY, DEBITS, opened, post

NEXT = DAY + timedelta(days=3)


def found(alerts, before, after, days, settings=""):
    context = AlertContext(before, after, parse_settings(settings), days)
    return {alert.name: warning for alert in alerts if (warning := alert.find(context))}


def series(count):
    return pl.DataFrame(
        {"series": "a", "date": [DAY - timedelta(days=n) for n in range(count)], "value": 1.0}
    )


def test_a_feed_warns_when_old_or_sharply_smaller(mill):
    full = mill.write(market_series=series(100)).load().store.snapshot()
    cut = mill.write(market_series=series(40)).load().store.snapshot()
    alerts, settings = feed_alerts(MARKET_SERIES), "[alerts.max_age_days]\nmarket_series = 3"
    assert found(alerts, full, full, [NEXT], settings) == {}
    assert found(alerts, full, cut, [NEXT + timedelta(days=1)], settings) == {
        "row_count": "went from 100 rows to 40",
        "freshness": "its newest row, of 2020-01-31, is 4 days old; the limit is 3",
    }


def test_a_result_warns_when_it_jumps_or_shrinks(tmp_path):
    store = opened(tmp_path)
    post(store, 1, count=30)
    post(store, 9, DAY + timedelta(days=1), count=0)
    post(store, 1.5, NEXT, count=30)
    alerts, settings = result_alerts([DEBITS]), "[alerts.jumps]\n'debits.amount' = 0.5"
    assert found(alerts, None, store.snapshot(), [NEXT], settings) == {}
    post(store, 2, NEXT, count=10)
    assert found(alerts, None, store.snapshot(), [NEXT], settings) == {
        "row_count": "10 rows as of 2020-02-03, after 30",
        "jumps": "amount moved by over 0.5 in 10 rows as of 2020-02-03, most for id 009 (1 to 2)",
    }


def test_a_price_that_stops_moving_or_arriving_is_stale(mill):
    days = [DAY - timedelta(days=n) for n in range(8)]
    prices = [("moves", day, 90.0 + day.day) for day in days] + [("stuck", day, 99.0) for day in days]
    prices += [(bond, day, 90.0 + day.day) for bond in ("gone", "matured") for day in days[5:]]
    bonds = pl.DataFrame({"bond_id": ["moves", "stuck", "gone", "matured"]}).with_columns(
        issuer_id=pl.lit("I"),
        currency=pl.lit("EUR"),
        issue_date=date(2010, 1, 1),
        maturity_date=pl.Series([date(2030, 1, 1)] * 3 + [days[4]]),
        coupon_pct=5.0,
    )
    mill.write(
        bonds=bonds, bond_prices=pl.DataFrame(prices, ["bond_id", "date", "clean_price"], orient="row")
    )
    assert found([STALE_PRICES], None, mill.load().store.snapshot(), [DAY]) == {
        "stale_prices": "gone has had no new price since 2020-01-26; "
        "stuck has had no new price since 2020-01-24"
    }


def test_the_default_alerts_name_real_feeds_and_columns():
    alerts = AllSettings().alerts
    assert set(alerts.max_age_days) <= {feed.name for feed in registry.feeds() if feed.dated_by}
    assert set(alerts.jumps) <= {
        f"{table.name}.{name}" for table in registry.results() for name in table.names
    }
