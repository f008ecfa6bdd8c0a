"""The runner, with a step that only counts the rows it is given."""

from dataclasses import replace
from datetime import date
from importlib.metadata import version

import polars as pl
import pytest

from assets.bonds.feeds import BOND_PRICES, BONDS, MARKET_SERIES
from assets.core import inputs, registry, totals
from assets.core.health import stale_partitions
from assets.core.runner import run_step, withdraw
from assets.core.step import Input, Step, Upstream, needs
from assets.step_up.feeds import STEP_UP_TERMS
from warehouse.errors import CreditmillError
from warehouse.table import AS_OF, Column, Table

COUNTS = Table(
    "counts", "Rows seen.", (AS_OF, Column("seen", "integer", "Rows")), key=("as_of",), partitioning="day"
)
ECHOES = replace(COUNTS, name="echoes")
DAYS = [date(2020, 1, day) for day in range(1, 6)]
SERIES = "series,date,value\n" + "".join(f"a,{day},1\n" for day in DAYS)


def counting(*inputs, **declaration):
    def compute(context):
        context.note("counted")
        return {COUNTS: pl.DataFrame({"seen": [context[inputs[0].feed].height]})}

    defaults = {"settings": ("calendar.start",), "lacks": needs(inputs[0].feed)}
    return Step(compute, family="ratings", tables=(COUNTS,), inputs=inputs, **defaults | declaration)


@pytest.fixture(autouse=True)
def _declared(monkeypatch, mill):
    results = registry.results()
    monkeypatch.setattr(registry, "results", lambda: (*results, COUNTS, ECHOES))
    mill.write(market_series=SERIES)


def seen(mill, step, table="counts"):
    run_step(mill.load(), step, DAYS)
    return mill.sql(f"SELECT seen FROM {table} ORDER BY as_of")["seen"].to_list()


def stale(mill, step):
    workspace = mill.load()
    return [day.day for day in stale_partitions(step, workspace.store.snapshot(), workspace)]


def test_a_step_sees_only_the_rows_known_by_its_date(mill):
    assert seen(mill, counting(Input(MARKET_SERIES, "date"))) == [1, 2, 3, 4, 5]
    assert seen(mill, counting(Input(MARKET_SERIES, "date", window_days=lambda _: 1))) == [1, 2, 2, 2, 2]


def test_an_undated_row_is_known_with_the_row_it_belongs_to(mill):
    mill.write(
        bonds="bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\nB,I,EUR,2020-01-03,2030-01-03,5\n",
        step_up_terms="bond_id,trigger_rating,rule,step_bp\nB,BBB,sp,25\n",
    )
    step = counting(Input(STEP_UP_TERMS, known_with=(BONDS, "bond_id")), Input(BONDS, "issue_date"))
    assert seen(mill, step) == [0, 0, 1, 1, 1]


def test_hashes_kept_on_disk_follow_the_rows_and_the_settings(mill, monkeypatch):
    monkeypatch.setattr(totals, "_FEWEST_ROWS_CACHED", 1)
    step = counting(
        Input(MARKET_SERIES, "date", where=lambda settings: pl.col("date") > settings.calendar.start),
        settings=(),
    )
    assert seen(mill, step) == [1, 2, 3, 4, 5]
    with monkeypatch.context() as later_run:
        later_run.setattr(inputs, "_totals_by_input", {})
        later_run.setattr(totals, "row_hashes", None)
        assert stale(mill, step) == []
    assert stale(mill.write(market_series=SERIES.replace("04,1", "04,2")), step) == [4, 5]
    assert stale(mill.configure("[calendar]\nstart = 2020-01-02"), step) == [2, 3, 4, 5]


def test_only_what_changed_is_stale_and_computed_again(mill):
    step = counting(
        Input(MARKET_SERIES, "date", window_days=lambda _: 1, where=lambda _: pl.col("series") == "a")
    )
    seen(mill, step)
    header, *lines = SERIES.splitlines(keepends=True)
    (mill.root / "inbox/market_series/data.csv").unlink()
    mill.write(
        "renamed.csv", market_series="".join([header, *reversed(lines), "a,2020-01-06,1\nb,2020-01-02,1\n"])
    )
    assert stale(mill, step) == []

    mill.write("renamed.csv", market_series=SERIES.replace("01-02,1", "01-02,1.0000001"))
    assert stale(mill, step) == [2, 3]
    outcome = run_step(mill.load(), step, DAYS)
    assert (outcome.computed, outcome.unchanged) == (2, 3)
    assert stale(mill, step) == []
    assert run_step(mill.load(), step, DAYS, force=True).computed == 5

    assert stale(mill, replace(step, version=2)) == [1, 2, 3, 4, 5]
    mill.configure("[calendar]\nstart = 1950-01-01\n[storage]\nretention_days = 3\n")
    assert stale(mill, step) == []
    mill.configure("[calendar]\nstart = 1960-01-01\n")
    assert stale(mill, step) == [1, 2, 3, 4, 5]


def test_values_swapped_between_rows_are_a_change(mill):
    step = counting(Input(MARKET_SERIES))
    seen(mill.write(market_series="series,date,value\na,2020-01-01,1\nb,2020-01-01,2\n"), step)
    assert stale(mill.write(market_series="series,date,value\na,2020-01-01,2\nb,2020-01-01,1\n"), step)


def test_a_backfill_that_fails_midway_resumes(mill):
    good = counting(Input(MARKET_SERIES, "date"))

    def failing(context):
        if context.as_of == DAYS[3]:
            raise CreditmillError("broken")
        return good.compute(context)

    with pytest.raises(CreditmillError, match="broken"):
        run_step(mill.load(), replace(good, compute=failing), DAYS)
    outcome = run_step(mill.load(), good, DAYS)
    assert (outcome.unchanged, outcome.computed) == (3, 2)


def test_an_upstream_partition_is_brought_up_to_date_first(mill):
    link = Upstream(counting(Input(MARKET_SERIES, "date")), as_of=lambda _, day: min(day, DAYS[1]))
    echo = Step(
        lambda context: {ECHOES: context[COUNTS]},
        family="ratings",
        tables=(ECHOES,),
        inputs=(),
        lacks=needs(),
        settings=(),
        upstream=(link,),
    )
    assert seen(mill, echo, "echoes") == [1, 2, 2, 2, 2]
    mill.write("late.csv", market_series="series,date,value\nb,2020-01-02,1\n")
    assert stale(mill, echo) == [2, 3, 4, 5]
    assert seen(mill, echo, "echoes") == [1, 3, 3, 3, 3]


def test_each_partition_records_its_provenance(mill):
    run_step(mill.load(), counting(Input(MARKET_SERIES, "date")), DAYS[2:3], run_id="the-run")
    record = mill.sql("SELECT *, input_hashes ->> 'market_series' AS hash FROM partitions").row(0, named=True)
    assert (record["run_id"], record["notes"], record["tables"]) == ("the-run", "counted", '{"counts": 1}')
    assert record["settings"] == '{"calendar.start": "1950-01-01"}'
    assert record["hash"].startswith("3:")
    assert record["product_version"] == version("creditmill")


def test_a_rejected_file_holds_back_the_steps_that_read_it(mill):
    step = counting(Input(MARKET_SERIES, "date"))
    seen(mill, step)
    workspace = mill.load()
    with pytest.raises(CreditmillError):
        mill.write("bad.csv", market_series="series,date,value\na,2020-01-09,many\n").load()
    with pytest.raises(CreditmillError, match=r"rejected market_series/bad\.csv"):
        run_step(workspace, step, DAYS, force=True)
    assert run_step(workspace, counting(Input(BOND_PRICES, "date")), DAYS).lacking == "bond_prices"


def test_results_whose_feed_is_gone_are_stale_until_withdrawn(mill):
    step = counting(Input(MARKET_SERIES, "date"))
    seen(mill, step)
    (mill.root / "inbox/market_series/data.csv").unlink()
    assert seen(mill, step) == [1, 2, 3, 4, 5]
    assert stale(mill, step) == [1, 2, 3, 4, 5]
    withdraw(mill.load(), step, DAYS, "run")
    assert (seen(mill, step), stale(mill, step)) == ([], [])


@pytest.mark.parametrize("workers", [1, 3])
def test_a_table_that_a_later_date_replaces_is_not_made_but_is_counted(workers, mill):
    newest, made = replace(COUNTS, name="newest", partitioning="latest"), []

    def compute(context):
        rows = pl.DataFrame({"seen": [context[MARKET_SERIES].height]})
        context.note(f"day {context.as_of.day}")
        kept = context.unless_replaced(newest, 1, lambda: made.append(context.as_of) or rows)
        return {COUNTS: rows, newest: kept}

    step = replace(counting(Input(MARKET_SERIES, "date")), compute=compute, tables=(COUNTS, newest))
    workspace = mill.append_settings(f"[compute]\nworkers = {workers}").load()
    assert list(run_step(workspace, step, DAYS).notes) == [f"day {day.day}" for day in DAYS]
    run_step(workspace, step, DAYS[:1], force=True)
    assert made == DAYS[-1:]
    assert workspace.store.snapshot().read(newest).rows() == [(DAYS[-1], 5)]
    assert mill.sql("SELECT seen FROM counts ORDER BY as_of")["seen"].to_list() == [1, 2, 3, 4, 5]
    assert mill.sql("SELECT DISTINCT tables FROM partitions").rows() == [('{"counts": 1, "newest": 1}',)]
