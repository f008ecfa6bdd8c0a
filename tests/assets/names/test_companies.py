"""Which ids are one company."""

from datetime import date

import polars as pl
import pytest

from assets.core import registry
from assets.core.alerts import AlertContext
from assets.names.companies import companies
from tests.warehouse.reading.samples import Rejected, checked

ALIKE = [
    ("Alder Mills Inc.", "ALDER MILLS"),
    ("Société Générale S.A.", "Societe Generale"),
    ("International Business Machines Corp", "IBM"),
    ("American International Group", "A.I.G."),
    ("J P Morgan", "JPMorgan Chase & Co"),
    ("Münchener Rück", "Muenchener Rueck / Munchener"),
    ("National Life Insurance Co", "NLIC Holdings"),
    ("Alder Mills", None),
]
APART = [
    ("Insurer 1", "Alder Airways"),
    ("Alder Insurance Co", "Birch Insurance Co"),
    ("Alder Mutual", "Aspen Mills"),
    ("Сбербанк", "Газпром"),
]


def test_equal_ids_are_one_company_unless_their_names_plainly_differ():
    pairs = pl.DataFrame([*ALIKE, *APART], ["name", "issuer_name"], orient="row")
    pairs = pairs.with_columns(firm_id=pl.int_range(10, 10 + pl.len()).cast(pl.String), date=date(2020, 1, 1))
    given = {"insurers": pairs, "ratings": pairs.rename({"firm_id": "issuer_id"})}
    found = companies(lambda feed: given.get(feed.name, feed.empty())).filter(feed="ratings")
    assert (found["company_key"] == found["id"]).to_list() == [True] * len(ALIKE) + [False] * len(APART)
    assert found["name"].to_list() == [pair[0] for pair in ALIKE] + [pair[1] for pair in APART]


def warning(mill):
    workspace = mill.load()
    snapshot = workspace.store.snapshot()
    (alert,) = (alert for alert in registry.alerts("ratings") if alert.name == "shared_ids")
    return alert.find(AlertContext(snapshot, snapshot, workspace.settings, [date(2020, 1, 1)]))


def test_the_names_feed_links_ids_gives_groups_and_settles_the_warning(mill):
    mill.write(
        insurers="firm_id,name,country\n1,Oak Life,US\n2,Elm Re,US\n3,Yew Mutual,US\n",
        ratings="issuer_id,issuer_name,agency,date,rating\n1,Alder Airways,sp,2020-01-01,A\n"
        "2,Phoenix,sp,2020-01-01,A\nOAK US,Oak,sp,2020-01-01,A\n3,,sp,2020-01-01,A\n",
    )
    assert "the id 1 is Oak Life in insurers and Alder Airways in ratings; the id 2 is" in warning(mill)
    mill.write(
        names="company_id,feed,feed_id,name,group\nOAK,,1,Oak Life plc,Trees\nOAK,ratings,OAK US,,\n"
        "AIR,ratings,1,,\n2,,2,,\n3,,,,Trees\n"
    )
    assert warning(mill) is None
    view = mill.sql("FROM companies ORDER BY feed, feed_id")
    assert view.equals(companies(mill.load().store.snapshot().read))
    assert view.filter(pl.col("feed") != "names").drop("company_key").rows() == [
        ("insurers", "1", "OAK", "Oak Life plc", "Trees"),
        ("insurers", "2", "2", "Elm Re", None),
        ("insurers", "3", "3", "Yew Mutual", "Trees"),
        ("ratings", "1", "AIR", "Alder Airways", None),
        ("ratings", "2", "2", "Elm Re", None),
        ("ratings", "3", "3", "Yew Mutual", "Trees"),
        ("ratings", "OAK US", "OAK", "Oak Life plc", "Trees"),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,bonds,1,\nB,bonds,1,", "another company claims"),
        ("A,bonds,,\nB,bonds,A,", "another company claims"),
        ("A,bonds,1,G\nA,ratings,2,H", "several groups"),
        ("A,prices,1,", "must be one of insurers"),
    ],
)
def test_a_contradiction_is_refused(tmp_path, rows, message):
    (tmp_path / "a.csv").write_text(f"company_id,feed,feed_id,group\n{rows}\n")
    with pytest.raises(Rejected, match=message):
        checked(tmp_path / "a.csv", "names")
