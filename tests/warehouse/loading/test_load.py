"""What a load does with new, unchanged, corrected, rejected and removed files."""

import itertools
import os
import random
import shutil

import pytest

from assets.core import registry
from assets.core.settings import parse_settings
from assets.core.workspace import open_workspace
from tests.support import Mill
from tests.warehouse.reading.samples import FEEDS, SAMPLES
from warehouse.loading import files, folder, load_feed
from warehouse.loading.inbox import feed_files, inbox_warnings

SERIES = "series,date,value\n"
PRICES = "bond_id,date,clean_price\n"
BONDS = "bond_id,issuer_id,currency,issue_date,maturity_date,coupon_pct\n"

pytestmark = pytest.mark.usefixtures("without_results")


def bond(name):
    return f"{name},I,EUR,2000-01-01,2030-01-01,5\n"


def load(mill, feed="market_series"):
    workspace = open_workspace(mill.root)
    return load_feed(workspace.store, FEEDS[feed], workspace.settings, "test")


def values(mill):
    return dict(mill.sql("SELECT series, value FROM market_series").rows())


def statuses(mill, feed="market_series"):
    return dict(mill.sql(f"SELECT file, status FROM loads WHERE feed = '{feed}'").rows())


def published(mill):
    stat = (mill.root / "warehouse.duckdb").stat()
    return stat.st_ino, stat.st_mtime_ns


def present(mill):
    return open_workspace(mill.root).store.snapshot().present_feeds()


def series(mill, file, **rows):
    mill.write(file, market_series=SERIES + "".join(f"{k},2020-01-31,{v}\n" for k, v in rows.items()))
    return mill.root / "inbox" / "market_series" / file


def test_every_feed_has_a_sample_that_loads(mill):
    assert set(SAMPLES) == {feed.name for feed in registry.feeds()}
    mill.write(**SAMPLES).load()
    for name, text in SAMPLES.items():
        assert mill.sql(f"SELECT source_row FROM {name} ORDER BY 1")["source_row"].to_list() == [
            *range(2, text.count("\n") + 1)
        ]
    before = published(mill)
    mill.load()
    assert published(mill) == before


def test_an_unchanged_file_is_not_read_again(mill):
    path = series(mill, "a.csv", x=1)
    assert load(mill).files_read == 1
    path.touch()
    assert (load(mill).files_read, load(mill).changed, load(mill).rows) == (0, False, 1)
    series(mill, "b.csv", y=2)
    done = load(mill)
    assert (done.files, done.files_read, done.changed, values(mill)) == (2, 1, True, {"x": 1, "y": 2})


def test_a_correction_is_seen_even_with_the_old_size_and_time(mill):
    old = series(mill, "a.csv", x=1).stat()
    load(mill)
    os.utime(series(mill, "a.csv", x=2), ns=(old.st_atime_ns, old.st_mtime_ns))
    assert load(mill).changed
    assert values(mill) == {"x": 2}


def test_a_source_mapping_rereads_its_files_and_a_release_rereads_all(mill, monkeypatch):
    series(mill, "a.csv", x=1), series(mill, "b.csv", y=2)
    load(mill)
    mill.configure('[[reading.sources]]\npattern = "A.*"\nunits = { value = 1000 }\n')
    assert (load(mill).files_read, values(mill)) == (1, {"x": 1000, "y": 2})
    monkeypatch.setattr(folder, "PRODUCT_VERSION", "99")
    assert load(mill).files_read == 2


def test_a_rejected_file_keeps_its_last_good_rows_while_others_load(mill):
    series(mill, "a.csv", x=1, y=2)
    load(mill)
    series(mill, "a.csv", x=5, y="abc"), series(mill, "b.csv", z=3)
    problem = "a.csv, row 3, column value: 'abc' is not a number; correct it"
    assert load(mill).problems == (problem,)
    assert values(mill) == {"x": 1, "y": 2, "z": 3}
    assert statuses(mill) == {"a.csv": "rejected", "b.csv": "loaded"}
    rejected = "SELECT source_file, source_row, column_name, value, file_rejected FROM rejected_rows"
    assert mill.sql(rejected).rows() == [("a.csv", 3, "value", "abc", True)]
    before, again = published(mill), load(mill)
    assert (again.problems, again.files_read, published(mill)) == ((problem,), 0, before)
    series(mill, "a.csv", x=5, y=6)
    assert not load(mill).problems
    assert (values(mill), mill.sql(rejected).height) == ({"x": 5, "y": 6, "z": 3}, 0)


def test_a_feed_is_present_exactly_while_some_file_is_loaded(mill):
    path = series(mill, "a.csv", x="abc")
    load(mill)
    assert not present(mill)
    series(mill, "a.csv")
    load(mill)
    assert present(mill) == {"market_series"}
    path.unlink()
    assert not load(mill).problems
    assert (present(mill), statuses(mill)) == (frozenset(), {"a.csv": "removed"})


def test_many_faults_are_counted_and_their_record_is_capped(mill):
    mill.configure("[reading]\nmax_recorded_rows = 7\n")
    series(mill, "a.csv", **{f"s{n}": "?" for n in range(20)})
    assert load(mill).problems[0].endswith("and 15 more faults, 20 in all")
    assert mill.sql("FROM rejected_rows").height == 7


@pytest.mark.parametrize(("share", "loaded"), [(0.25, {"a": 1, "b": 2, "c": 3}), (0.24, {})])
def test_a_feed_may_tolerate_a_share_of_rejected_rows(mill, share, loaded):
    mill.configure(f"[reading.tolerated_share]\nmarket_series = {share}\n")
    series(mill, "a.csv", a=1, b=2, c=3, d="?")
    done = load(mill)
    assert (values(mill), bool(done.problems), bool(done.notes)) == (loaded, not loaded, bool(loaded))
    assert mill.sql("SELECT source_row, file_rejected FROM rejected_rows").rows() == [(5, not loaded)]


def test_the_last_name_wins_in_any_order_of_arrival_and_removal_brings_rows_back(tmp_path):
    contents = {"v.csv": {"x": 1, "y": 1, "z": 1}, "v_9.csv": {"x": 9, "y": 9}, "V_10.csv": {"x": 10, "z": 1}}
    for n, order in enumerate(list(itertools.permutations(contents))[::2]):
        mill = Mill(tmp_path / str(n))
        for name in order:
            series(mill, name, **contents[name])
            load(mill)
        assert mill.sql("SELECT series, value, source_file FROM market_series ORDER BY 1").rows() == [
            ("x", 10, "V_10.csv"),
            ("y", 9, "v_9.csv"),
            ("z", 1, "V_10.csv"),
        ]
    overridden = "SELECT record, value, overridden_value, overridden_file FROM overridden_values"
    assert mill.sql(overridden).rows() == [
        ("series=x, date=2020-01-31", "10.0", "1.0", "v.csv"),
        ("series=x, date=2020-01-31", "10.0", "9.0", "v_9.csv"),
        ("series=y, date=2020-01-31", "9.0", "1.0", "v.csv"),
    ]
    for name, left in (("V_10.csv", {"x": 9, "y": 9, "z": 1}), ("v_9.csv", contents["v.csv"])):
        (mill.root / "inbox" / "market_series" / name).unlink()
        assert (load(mill).files_read, values(mill)) == (0, left)
    assert mill.sql(overridden).is_empty()


def test_files_with_some_columns_each_are_merged_by_key(mill):
    mill.write("DGS3MO.csv", macro="DATE,DGS3MO\n2006-01-31,4.47\n2006-02-01,.\n")
    load(mill, "macro")
    mill.write("index.csv", macro="country,date,short_rate_pct,stock_index\nUS,2006-01-31,,1280\n")
    load(mill, "macro")
    assert mill.sql("SELECT short_rate_pct, stock_index FROM macro").rows() == [(4.47, 1280)]
    (mill.root / "inbox" / "macro" / "DGS3MO.csv").unlink()
    load(mill, "macro")
    assert mill.sql("SELECT short_rate_pct, stock_index FROM macro").rows() == [(None, 1280)]


def test_a_default_never_overrides_a_stated_value(mill):
    mill.write("b.csv", bonds=BONDS + bond("A"))
    load(mill, "bonds")
    mill.write("a.csv", bonds=f"{BONDS.strip()},coupons_per_year\n{bond('A').strip()},2\n")
    load(mill, "bonds")
    assert mill.sql("SELECT coupons_per_year FROM bonds").item() == 2


def test_the_users_own_columns_come_and_go_with_their_files(mill):
    mill.write("a.csv", insurer_financials="firm_id,fiscal_year,Solvency Ratio,^gaps.*$\nA,2020,1.5,\n")
    mill.write("b.csv", insurer_financials="firm_id,fiscal_year,ROE (%)\nA,2020,12%\n")
    load(mill, "insurer_financials")
    assert mill.sql("SELECT solvency_ratio, roe_pct, gaps FROM insurer_financials").rows() == [
        (1.5, 12, None)
    ]
    (mill.root / "inbox" / "insurer_financials" / "b.csv").unlink()
    load(mill, "insurer_financials")
    assert mill.sql("FROM insurer_financials").columns[-3:] == ["source_row", "gaps", "solvency_ratio"]


def test_references_are_checked_again_when_the_other_feed_changes(mill):
    def after(*bonds):
        mill.write(bonds=BONDS + "".join(map(bond, bonds)))
        load(mill, "bonds")
        return load(mill, "bond_prices").problems, mill.sql("FROM bond_prices").height

    mill.write(bond_prices=f"{PRICES}A,2020-01-02,99\nB,2020-01-02,98\n")
    problem = "data.csv, row 3, column bond_id: 'B' is not in the bonds feed; add it there, or correct the id"
    assert after("A") == ((problem,), 0)
    assert after("A", "B") == ((), 2)
    assert after("A") == ((problem,), 2)
    assert after("A", "C") == ((problem,), 2)
    assert after("A", "B") == ((), 2)
    mill.configure("[reading.tolerated_share]\nbond_prices = 0.5\n")
    assert [after("A", "B"), after("A"), after("A", "B")] == [((), 2), ((), 1), ((), 2)]
    assert mill.sql("FROM rejected_rows").is_empty()


def test_a_rule_of_the_whole_feed_is_applied_again_when_a_file_comes_or_goes(mill):
    head = "agency,from_rating,to_rating,probability\n"
    mill.write("a.csv", transition_matrices=f"{head}sp,A,A,0.9\n")
    assert "without default probabilities" in load(mill, "transition_matrices").problems[0]
    mill.write("b.csv", transition_matrices=f"{head}sp,A,D,0.1\n")
    assert (load(mill, "transition_matrices").problems, mill.sql("FROM transition_matrices").height) == (
        (),
        2,
    )
    (mill.root / "inbox" / "transition_matrices" / "b.csv").unlink()
    load(mill, "transition_matrices")
    assert statuses(mill, "transition_matrices") == {"a.csv": "rejected", "b.csv": "removed"}


def test_an_outlook_in_a_later_file_takes_the_rating_of_an_earlier_one(mill):
    head = "Date,Rating Type,Agency,Curr Rtg,Security Name\n"
    mill.write("2.csv", ratings=f"{head}02/03/2020,Outlook,Fitch,NEG,X\n")
    assert load(mill, "ratings").rows == 0
    mill.write("1.csv", ratings=f"{head}01/03/2020,LT Issuer Default Rating,Fitch,BB,X\n")
    load(mill, "ratings")
    assert mill.sql("SELECT month(date), rating, outlook FROM ratings ORDER BY 1").rows() == [
        (1, "BB", None),
        (2, "BB", "negative"),
    ]


def test_a_file_that_keeps_changing_is_not_loaded(mill, monkeypatch):
    series(mill, "a.csv", x=1)
    whole = files.file_bytes

    def growing(path, job):
        data = whole(path, job)
        path.write_bytes(data + b"\n")
        return data

    with monkeypatch.context() as patch:
        patch.setattr(files, "file_bytes", growing)
        assert "still being written" in load(mill).problems[0]
    assert values(mill) == {}
    assert (load(mill).problems, values(mill)) == ((), {"x": 1})


@pytest.mark.parametrize("linked", ["market_series/old/a.csv", "market_series/old", "market_series", "."])
def test_a_broken_link_is_reported_and_is_no_removal(mill, tmp_path, linked):
    series(mill, "old/a.csv", x=1)
    link, target = mill.root / "inbox" / linked, tmp_path / "share"
    link.rename(target), link.symlink_to(target)
    load(mill)
    target.rename(tmp_path / "away")
    assert "cannot be opened" in load(mill).problems[0]
    assert (values(mill), present(mill)) == ({"x": 1}, {"market_series"})
    (tmp_path / "away").rename(target)
    assert (load(mill).problems, values(mill)) == ((), {"x": 1})


def test_a_folder_that_cannot_be_listed_is_reported(mill, monkeypatch):
    unlisted, scandir = series(mill, "old/a.csv", x=1).parent, os.scandir
    load(mill)

    def refusing(path):
        if path == unlisted:
            raise PermissionError
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert load(mill).problems[0].startswith("old: is a folder that cannot be listed")
    assert values(mill) == {"x": 1}


def test_hidden_and_lock_files_are_ignored_and_others_reported(mill):
    for name in ("~$a.xlsx", ".a.csv", ".git/x.csv", "Thumbs.db", "a.csv.part"):
        series(mill, name, x=1)
    (mill.root / "inbox" / "market_series" / "loop").symlink_to(".")
    assert list(feed_files(mill.root, "market_series")) == ["a.csv.part"]
    assert "none of the extensions" in load(mill).problems[0]


def test_what_lies_outside_every_feed_is_warned_of(mill):
    mill.write(bond_price="x", bonds=BONDS)
    (mill.root / "inbox" / "ratings.csv").touch()
    settings = parse_settings('[[reading.sources]]\nfeed = "rating"')
    assert inbox_warnings(mill.root, FEEDS, settings) == [
        "inbox/bond_price/ is the folder of no feed, so it is not read; did you mean bond_prices?",
        "inbox/ratings.csv is not read; move it into its feed's folder; did you mean ratings?",
        "[reading] names 'rating', which is no feed; did you mean ratings?",
    ]


@pytest.mark.parametrize("feed", ["bonds", "ratings"])
def test_any_history_of_changes_ends_as_a_fresh_load_of_the_last_files(tmp_path, feed):
    chance, mill, fresh = random.Random(feed), Mill(tmp_path / "used"), Mill(tmp_path / "fresh")

    def content():
        keys = chance.sample(range(1, 6), 3)
        if feed == "bonds":
            rows = [
                f"{bond(k).strip()},{chance.choice(['', 2, 4])},{chance.choice(['', 7, 8])}" for k in keys
            ]
            return "\n".join([f"{BONDS.strip()},coupons_per_year,amount", *rows])
        kinds = [
            "LT Local Issuer Credit,A",
            "LT Local Issuer Credit,B",
            "LT Foreign Issuer Credit,BB",
            "Outlook,NEG",
        ]
        rows = [f"X,S&P,2020-01-0{k},{chance.choice(kinds)}" for k in keys]
        return "\n".join(["Security Name,Agency,Date,Rating Type,Curr Rtg", *rows])

    for _ in range(10):
        path = mill.root / "inbox" / feed / f"{chance.choice('abcd')}.csv"
        path.unlink() if path.exists() and chance.random() < 0.4 else mill.write(
            path.name, **{feed: content()}
        )
        assert not load(mill, feed).problems
    shutil.copytree(mill.root / "inbox", fresh.root / "inbox", dirs_exist_ok=True)
    assert load(fresh, feed).rows
    for table in (feed, "overridden_values"):
        assert mill.sql(f"FROM {table} ORDER BY ALL").rows() == fresh.sql(f"FROM {table} ORDER BY ALL").rows()
