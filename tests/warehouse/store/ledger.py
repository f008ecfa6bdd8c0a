"""Two small tables that are always published together, so that a mixed state shows."""

from datetime import date

import polars as pl

from warehouse.store import Part, Store
from warehouse.table import AS_OF, Column, Table

DAY = date(2020, 1, 31)
COLUMNS = (
    AS_OF,
    Column("id", "text", "An id"),
    Column("amount", "number", "An amount", unit="EUR", minimum=0),
)
DEBITS = Table("debits", "What went out.", COLUMNS, key=("as_of", "id"), partitioning="day")
CREDITS = Table("credits", "What came in.", COLUMNS, key=("as_of", "id"), partitioning="day")


def rows(amount, day=DAY, count=2):
    return pl.DataFrame({"as_of": day, "id": [f"{n:03}" for n in range(count)], "amount": float(amount)})


def opened(root, tables=(DEBITS, CREDITS), **options):
    from assets.core import registry  # the analysts' views read the product's tables
    from tests.support import give_empty_catalogue

    store = Store(root, (*tables, *registry.tables()), **options)
    give_empty_catalogue(store)
    store.open()
    return store


def post(store, amount, day=DAY, count=2):
    store.publish([Part(table, rows(amount, day, count), day) for table in (DEBITS, CREDITS)])


def query(store, text):
    with store.connect() as connection:
        return connection.execute(text).fetchall()


def amounts(store):
    return query(store, "SELECT (SELECT max(amount) FROM debits), (SELECT max(amount) FROM credits)")[0]
