"""Pulls of files, against an S3 server and a local folder."""

import os
from dataclasses import replace

import pytest

from assets.core.settings import parse_settings
from tests.servers import cutting_proxy
from tests.support import free_port
from tests.warehouse.pulls.pulling import QUICK, inbox, pull, series
from warehouse.errors import CreditmillError
from warehouse.loading.inbox import feed_files
from warehouse.pulls.location import Location


def csv(name, value=1):
    return f"series,date,value\n{name},2024-01-01,{value}\n"


def configure(mill, url, more=""):
    return mill.configure(f"{QUICK}[pulls.files.vendor]\nfeed = 'market_series'\nurl = '{url}'\n{more}\n")


def landed(mill):
    return feed_files(mill.root, "market_series")


def test_only_new_and_changed_objects_are_copied(mill, bucket):
    bucket.put({"in/a.csv": csv("a"), "in/2024/b [x].csv": csv("b"), "in/_SUCCESS": "", "inner.csv": "x"})
    pull(configure(mill, f"s3://{bucket.name}/in", bucket.options))
    assert list(landed(mill)) == ["vendor/2024/b [x].csv", "vendor/a.csv"]
    before = inbox(mill)
    assert "0 are new or changed" in pull(mill)
    assert inbox(mill) == before

    bucket.put({"in/a.csv": csv("a", 2), "in/c.csv": csv("c")})
    bucket.system().call_s3("delete_object", Bucket=bucket.name, Key="in/2024/b [x].csv")
    assert "2 are new or changed; 1 that are not at the source are kept" in pull(mill)
    assert [value for _, _, value in series(mill)] == [2, 1, 1]
    (mill.root / "inbox/market_series/vendor/c.csv").write_text("cut")
    pull(mill.append_settings("remove_missing = true"))
    assert series(mill) == [("a", "2024-01-01", 2), ("c", "2024-01-01", 1)]


@pytest.mark.parametrize(
    ("path", "names"),
    [("in/*.csv", ["a.csv"]), ("in/**/*.csv", ["a.csv", "x/b.csv"]), ("in/x/b.csv", ["b.csv"])],
)
@pytest.mark.parametrize("remote", [True, False])
def test_a_pattern_or_one_file(mill, request, remote, path, names):
    files = {"in/a.csv": csv("a"), "in/x/b.csv": csv("b"), "in/notes.pdf": "x"}
    if remote:
        bucket = request.getfixturevalue("bucket")
        bucket.put(files)
        configure(mill, f"s3://{bucket.name}/{path}", bucket.options)
    else:
        for name, text in files.items():
            (mill.root / "Q4 [final]" / name).parent.mkdir(parents=True, exist_ok=True)
            (mill.root / "Q4 [final]" / name).write_text(text)
        configure(mill, f"Q4 [final]/{path}")
    pull(mill)
    assert list(landed(mill)) == [f"vendor/{name}" for name in names]


def test_over_a_thousand_objects(mill, bucket):
    objects = {f"{n}.csv": csv(f"s{n}", n) for n in range(1_010)}  # a listing gives 1,000 at a time
    bucket.put(objects)
    pull(configure(mill, f"s3://{bucket.name}", bucket.options))
    assert {name.removeprefix("vendor/"): path.read_text() for name, path in landed(mill).items()} == objects


def test_a_download_cut_midway_lands_nothing(mill, bucket, monkeypatch):
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    with cutting_proxy(bucket.port, 100_000, 3) as (port, cuts):
        bucket.put({"a.csv": csv("a")})
        pull(configure(mill, f"s3://{bucket.name}", replace(bucket, port=port).options))
        before = inbox(mill)
        bucket.put({"a.csv": csv("a", 2), "b.csv": csv("b") + "b,2024-01-02,5\n" * 20_000})
        with pytest.raises(CreditmillError, match="attempts: 3"):
            pull(mill)
        assert (len(cuts), inbox(mill)) == (3, before)
        pull(mill)
    assert [value for _, _, value in series(mill)] == [2, 1, 5]


def test_a_store_that_is_down_missing_or_empty(mill, bucket, monkeypatch):
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    bucket.put({"a.csv": csv("a")})
    pull(configure(mill, f"s3://{bucket.name}", bucket.options))
    before = inbox(mill)
    for url, port, words in [
        (f"s3://{bucket.name}/*.csv", free_port(), "down or out of reach"),
        (f"s3://{bucket.name}/typo", bucket.port, "not found"),
        (f"s3://{bucket.name}/*.xlsx", bucket.port, "no files at .* allow_empty"),
    ]:
        configure(mill, url, replace(bucket, port=port).options + "\nremove_missing = true")
        with pytest.raises(CreditmillError, match=words):
            pull(mill)
        assert inbox(mill) == before


def test_a_web_server_that_is_down_is_tried_again(mill):
    pytest.importorskip("aiohttp")
    with pytest.raises(CreditmillError, match="down or out of reach"):
        pull(configure(mill, f"http://127.0.0.1:{free_port()}/a.csv"))


def test_an_objects_name_cannot_lead_out_of_the_folder(mill, bucket):
    bucket.put({"in/a.csv": csv("a"), "in/../../../b.csv": csv("b"), "in//c.csv": csv("c")})
    pull(configure(mill, f"s3://{bucket.name}/in", bucket.options))
    assert list(landed(mill)) == ["vendor/a.csv", "vendor/c.csv"]
    assert {path.parent.name for path in mill.root.parent.rglob("*.csv")} == {"vendor"}


def test_a_file_over_the_limit_is_not_fetched(mill):
    (mill.root / "a.csv").write_text(csv("a"))
    with pytest.raises(CreditmillError, match=r"a\.csv is over reading\.max_file_mb"):
        pull(configure(mill, "a.csv", "[reading]\nmax_file_mb = 0.00001"))


def test_a_folder_without_its_record_is_taken_up_and_nothing_in_it_is_lost(mill):
    """As a backup leaves it, or a user who had a folder of that name."""
    (mill.root / "drop").mkdir()
    for name, source, own in [("a", 1, 1), ("b", 2, 9), ("c", None, 9)]:
        mill.write(f"vendor/{name}.csv", market_series=csv(name, own))
        if source:
            (mill.root / f"drop/{name}.csv").write_text(csv(name, source))
    assert "b.csv, so it is set aside" in pull(configure(mill, "drop", "remove_missing = true"))
    assert [value for _, _, value in series(mill)] == [1, 2]
    aside = sorted(mill.root.glob("inbox/market_series/vendor/.*.replaced"))
    assert [path.read_text() for path in aside] == [csv("b", 9), csv("c", 9)]


def test_aws_is_not_asked_for_the_machines_role_unless_the_user_allows_it(mill, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    settings = parse_settings("[pulls.files.vendor]\nfeed = 'market_series'\nurl = 'drop'")
    Location(settings.pulls.files["vendor"], mill.root)
    assert os.environ == {"AWS_EC2_METADATA_DISABLED": "true"}
