"""Rating histories as agencies and vendors give them: the moves and defaults that are counted."""

import shutil
from datetime import date

import numpy as np
import pytest

from assets.ratings.histories import GRADES, histories
from assets.ratings.reading.symbols import is_on_another_scale, read_rating
from assets.ratings.reading.types import RatingType
from assets.ratings.settings import RatingTypeSettings
from models.migration import cohort_counts, duration_counts
from tests.support import REPOSITORY, Mill
from tests.warehouse.reading.samples import Rejected, checked, source

CASES = REPOSITORY / "tests/cases/ratings"
NAMES = (*GRADES["notch"], "D")
HEAD = "agency,obligor_name,instrument_name,rating_type,date,rating,rating_action_class\n"
TYPES = {
    "senior": ",Senior Unsecured",
    "issuer": ",LT Issuer Rating",
    "family": ",LT Corporate Family Ratings",
    "pd": ",Probability of Default",
    "bond1": "5% notes,Long Term Rating",
    "bond2": "6% notes,Long Term Rating",
}


def counted(rows):
    """The moves by notch that the duration method counts, then the withdrawals."""
    (history,) = histories(rows, "notch").values()
    counts = duration_counts(history, "2030-12-31")
    moves = [
        f"{NAMES[i]}>{NAMES[j]}"
        for i, j in np.argwhere(counts.transitions)
        for _ in range(counts.transitions[i, j])
    ]
    return " ".join([*moves, *["WR"] * counts.withdrawn.sum()])


@pytest.fixture
def moodys(tmp_path):
    """Reads actions such as 'family 2015-01-05 B2 NW', separated by semicolons."""

    def read(actions):
        lines = [
            f"Moody's,X,{TYPES[type]},{','.join(rest)}" for type, *rest in map(str.split, actions.split(";"))
        ]
        (tmp_path / "a.csv").write_text(HEAD + "\n".join(lines) + "\n")
        return checked(tmp_path / "a.csv", "ratings")[1]

    return read


@pytest.mark.parametrize(
    ("case", "ratings", "moves"),
    [
        ("type-withdrawn", "Caa1 D", "CCC>D"),
        ("17g7-fallen-angel", "Baa3 Ba1 Ba2 D", "BBB->BB+ BB+>BB BB>D"),
        ("17g7-first-bond-repaid", "BB D", "BB>D"),
        ("17g7-wd-default", "B2 Ca D", "B>CCC CCC>D"),
        ("17g7-history-start", "BB D", "BB>D"),
        ("17g7-bank-types", "Baa1", ""),
        ("17g7-national-scale", "Ba1", ""),
        ("blank-ticker", "AA B", ""),
        ("qualifier", "AAA AA-", "AAA>AA-"),
        ("long-and-short", "BB B", ""),
    ],
)
def test_a_case(case, ratings, moves):
    reading, rows = checked(CASES / f"{case}.csv", "ratings")
    assert (" ".join(rows["rating"]), counted(rows)) == (ratings, moves)
    assert rows["had_earlier_rating"][0] == (case in ("17g7-history-start", "17g7-bank-types"))
    assert rows["outlook"][-1] == ("watch_negative" if case == "qualifier" else None)
    assert reading.reader.left_out.total() == (case == "17g7-national-scale")


def test_a_later_type_leaves_an_earlier_rate_alone(tmp_path):
    mill = Mill(shutil.copytree(CASES / "later-type", tmp_path / "case"))
    mill.run("ratings", "2002-12-31")
    shutil.copy(mill.root / "later.csv", mill.root / "inbox/ratings")
    assert mill.run("ratings", "2002-12-31")["rating_migration"].unchanged == 1
    assert (
        mill.sql("SELECT cohort_pd FROM transition_default_rates WHERE from_rating = 'B'").rows()
        == [(0.5,)] * 2
    )


@pytest.mark.parametrize(
    ("actions", "moves"),
    [
        # A rising star, and a fallen angel whose old rating is withdrawn a week late.
        ("family 2015-01-05 Ba1 NW; family 2016-01-05 WR WO; issuer 2016-01-05 Baa3 NW", "BB+>BBB-"),
        ("issuer 2015-01-05 Baa3 NW; family 2016-01-05 Ba1 NW; issuer 2016-01-12 WR WO", "BBB->BB+"),
        # Notched debt comes and goes while the family's rating stands.
        ("family 2015-01-05 B1 NW; senior 2016-01-05 B3 NW; senior 2018-01-05 B3 WE", ""),
        ("family 2015-01-05 B1 NW; senior 2016-01-05 B3 NW; senior 2017-01-05 Caa1 DG", "B->CCC"),
        ("family 2015-01-05 B1 NW; family 2016-01-05 B2 DG; senior 2016-01-05 B3 NW", "B+>B-"),
        ("bond1 2015-01-05 Ba1 NW; bond2 2016-01-05 Ba3 NW; bond1 2016-01-05 Ba1 WE", ""),
        (
            "bond1 2015-01-05 B1 NW; bond2 2015-01-05 B1 NW; bond1 2016-01-05 WR WE;bond2 2017-01-05 WR WE",
            "WR",
        ),
        # The class decides what a withdrawal is.
        ("family 2015-01-05 B1 NW; family 2016-01-05 WD WO", "WR"),
        ("family 2015-01-05 B1 NW; family 2016-01-05 B1 WD", "B+>D"),
        ("family 2015-01-05 B1 NW; family 2016-01-05 D DG; family 2017-01-05 WR WD", "B+>D"),
        # One default, whatever the other types do around it.
        (
            "senior 2015-01-05 Caa3 NW; pd 2016-01-05 D-PD DG; senior 2016-01-20 C DG;"
            "senior 2016-09-05 WR WD",
            "CCC>D",
        ),
        (
            "family 2015-01-05 B3 NW; bond1 2015-01-05 B3 NW; pd 2016-01-05 B3-PD/LD DG;"
            "pd 2016-01-08 B3-PD UP; bond1 2016-01-20 WR WD",
            "B->D",
        ),
        (
            "family 2015-01-05 B3 NW; pd 2016-01-05 B3-PD/LD DG; pd 2016-01-08 B3-PD UP;"
            "pd 2017-01-05 D-PD DG",
            "B->D B->D",
        ),
        # A bond that is left in default does not default again when the issuer's rating is withdrawn.
        (
            "bond1 2015-01-05 B3 NW; bond1 2016-01-05 D DG; family 2017-01-05 B1 NW;family 2018-01-05 WR WO",
            "B->D WR",
        ),
    ],
)
def test_what_is_counted(moodys, actions, moves):
    assert counted(moodys(actions)) == moves


def test_a_cohort_sees_through_a_switch_and_keeps_its_default(moodys):
    rows = moodys(
        "family 2014-12-31 Ba1 NW; senior 2015-03-05 Ba3 NW; senior 2015-06-05 B1 DG; pd 2016-06-05 D-PD DG"
    )
    counts = cohort_counts(histories(rows, "notch")["moodys"], "2016-12-31")
    assert [(NAMES[i], NAMES[j]) for i, j in np.argwhere(counts.transitions)] == [("BB+", "BB"), ("B+", "D")]


def test_a_plain_file_updates_a_typed_history(mill):
    mill.write("a.csv", ratings=(CASES / "qualifier.csv").read_text())
    mill.write(
        "b.csv",
        ratings="issuer_id,agency,date,rating\n"
        "ALD US Equity,sp,2014-01-01,A\nALD US Equity,sp,2015-01-01,NR\n",
    ).load()
    assert counted(mill.sql("FROM ratings")) == "AAA>AA- AA->A WR"


@pytest.mark.parametrize(
    "spellings",
    [
        (
            "LT Corp Family Rating",
            "LT Corporate Family Ratings",
            "CFR",
            "Corporate Family Rating (Long-Term)",
        ),
        (
            "LT FC Issuer Default",
            "Long-Term Foreign Currency IDR",
            "Foreign Currency LT Issuer Credit Rating",
        ),
        ("Senior Unsecured Debt", "Sr Unsecured", "SENIOR UNSECURED RATING"),
    ],
)
def test_types_match_by_meaning(spellings):
    types = [RatingType("moodys", kind, "", "", "") for kind in spellings]
    assert (
        len({(each.name, each.rank(RatingTypeSettings().rating_types, listed_only=False)) for each in types})
        == 1
    )


@pytest.mark.parametrize("sub_type", ["National Scale", "NSR", "Short Term", "ST"])
def test_a_listed_type_is_not_read_on_another_scale(sub_type):
    type = RatingType("fitch", "Issuer Default Rating", sub_type, "", "")
    assert type.rank(RatingTypeSettings().rating_types, listed_only=False) is None


@pytest.mark.parametrize(
    ("symbol", "spellings"),
    [
        ("AA-", "AA-t AA-p AA-i AA-L AA-r AA-q AA-pi AA-prelim AA-sf AA-(EXP) AA-u AA-/A-1+"),
        ("Baa1", "(P)Baa1 Baa1e Baa1(hyb) Baa1(sf) #Baa1 Baa1u Baa1/P-2"),
        ("BB", "BB/B BB/Stable/B BB(neg)"),
    ],
)
def test_qualifiers_and_short_term_companions(symbol, spellings):
    assert {read_rating(text, "sp").symbol for text in spellings.split()} == {symbol}


def test_symbols_never_run_together():
    assert [read_rating(text, "sp").symbol for text in ("CC C", "B B", "BBB A-2")] == ["CC", "B", "BBB"]
    assert read_rating("A- (Excellent) XV", "am_best").symbol == "A-"
    for text, agency in (("A A", "sp"), ("B B B", "sp"), ("BB B", None), ("Cat", "moodys")):
        with pytest.raises(ValueError, match="not a long-term rating"):
            read_rating(text, agency)


def test_other_scales_are_known():
    others = [
        "Aa3.br",
        "(P)A1.mx *-",
        "BR-1",
        "brAA+",
        "twA/Stable/twA-1",
        "AA(bra)",
        "F1+(mex)",
        "RD(cl)",
        "A1(cr)",
    ]
    assert all(map(is_on_another_scale, others))
    assert not any(
        map(is_on_another_scale, ["BBB(neg)", "A(sf)", "A (low)", "bbb", "BB-1", "N.R.", "A(EXP)"])
    )


def test_a_national_ratings_withdrawal_leaves_the_global_one(tmp_path):
    lines = ["01/15/2010,Ba1,", "01/16/2010,Aa1.br,", "01/15/2012,WR,Aa1.br"]
    head = "Security Name,Agency,Rating Type,Date,Curr Rtg,Last Rtg\n"
    (tmp_path / "a.csv").write_text(head + "".join(f"X,Moody's,Issuer Rating,{line}\n" for line in lines))
    assert checked(tmp_path / "a.csv", "ratings")[1]["rating"].to_list() == ["Ba1"]


@pytest.mark.parametrize("id", ["#N/A Equity", "Corp", "unknown", "000000", "0", "N.A.", "None"])
def test_a_placeholder_never_merges_firms(tmp_path, id):
    rows = f"{id},Alder,sp,2010-01-01,AA\n{id},Birch,sp,2011-01-01,B\nBIR,Birch,sp,2012-01-01,B-\n"
    (tmp_path / "a.csv").write_text(f"issuer_id,issuer_name,agency,date,rating\n{rows}")
    reading, found = checked(tmp_path / "a.csv", "ratings")
    assert (found["issuer_id"].to_list(), counted(found)) == (["Alder", "BIR", "BIR"], "B>B-")
    assert "placeholder" in reading.reader.warnings[0]


def test_a_placeholder_without_a_name_is_a_fault(tmp_path):
    (tmp_path / "a.csv").write_text("issuer_id,agency,date,rating\nUnknown,sp,2010-01-01,AA\n")
    with pytest.raises(Rejected, match="row 2, column issuer_id"):
        checked(tmp_path / "a.csv", "ratings")


def test_an_unknown_class_is_named_and_can_be_mapped(tmp_path):
    (tmp_path / "a.csv").write_text(
        f"{HEAD}Fitch,X,,LT IDR,2015-01-05,B,NW\nFitch,X,,LT IDR,2016-01-05,WD,Bust\n"
    )
    assert "'bust'" in checked(tmp_path / "a.csv", "ratings")[0].reader.warnings[0]
    rows = checked(tmp_path / "a.csv", "ratings", source('values.rating_action_class.Bust = "WD"'))[1]
    assert rows["date", "rating"].row(-1) == (date(2016, 1, 5), "D")
