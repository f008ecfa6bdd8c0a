from datetime import date

import polars as pl

from assets.core.workspace import open_workspace
from assets.report.answers import Answers

QUERIES = (
    "SELECT sum(value) FROM market_series",
    "SELECT count(*) FROM ratings",
    "FROM last_day_run",
    "SELECT count(*) FROM loads",
)


def test_only_the_queries_whose_tables_have_changed_are_asked_again(mill):
    def asked(day=1):
        """Which of the queries went to the database. Each answer must be the present one."""
        found = []
        with open_workspace(mill.root).store.connect() as connection:
            answers = Answers(mill.root, connection, date(2020, 1, day))
            for n, query in enumerate(QUERIES):
                rows = pl.DataFrame(connection.sql(query))
                assert answers.to(query, lambda n=n, rows=rows: found.append(n) or rows).equals(rows)
        answers.keep()
        return found

    mill.write(market_series="series,date,value\na,2020-01-01,1\n").load()
    assert [asked(), asked(), asked(2)] == [[0, 1, 2, 3], [3], [2, 3]]
    mill.write(market_series="series,date,value\na,2020-01-01,2\n").load()
    assert asked(2) == [0, 3]
    cache = mill.root / ".cache/report.zip"
    cache.write_bytes(cache.read_bytes().replace(b"ARROW1", b"ARROW2", 1))
    assert asked(2) == [0, 1, 2, 3]
