"""Publishers' and vendors' layouts, with invented figures."""

from datetime import date

import pytest

from tests.warehouse.reading.forms import workbook
from tests.warehouse.reading.samples import Rejected, source

TERMINAL = "Company Name,Date,Rating Type,Agency,Curr Rtg,Last Rtg,Ctry,Industry Type,Security Name"
RATINGS = "issuer_id,agency,date,rating\n"


def terminal(*lines):
    """Each line is date, type, agency, rating, last rating and, if not ACM US, the security."""
    rows = [
        ["Acme", *cells[:5], "US", "Retail", (cells[5:] or ["ACM US"])[0]]
        for cells in (x.split(",") for x in lines)
    ]
    return workbook({"Sheet1": [TERMINAL.split(","), *rows]})


def history(rows):
    return [(row["agency"], str(row["date"]), row["rating"], row["outlook"]) for row in rows.to_dicts()]


def test_a_terminal_export_gives_one_long_term_history_for_each_agency(reading):
    data = terminal(
        "05/06/2021,Probability of Default,Moody's,Caa2-PD/LD,Caa2-PD",
        "05/06/2021,Senior Unsecured Debt,Moody's,Ca,B2",
        "04/02/2020,ST Local Issuer Credit,S&P,B,A-3",
        "04/02/2020,Outlook,S&P,NR,NEG",
        "03/02/2020,LT Local Issuer Credit,S&P,BB,BB+ *-",
        "02/03/2020,LT Foreign Issuer Credit,S&P,B-,",
        "02/03/2020,LT Local Issuer Credit,S&P,BB+ *-,BB+",
        "01/02/2020,Outlook,S&P,NEG,STABLE",
        "01/02/2019,Outlook,S&P,STABLE,",
        "01/02/2019,LT Local Issuer Credit,S&P,BB+,",
        "01/02/2019,ST Local Issuer Credit,S&P,A-3,",
        "01/02/2019,Probability of Default,Moody's,B1-PD,",
        "01/02/2019,Speculative Grade Liquidity,Moody's,SGL-2,",
        "01/02/2019,Senior Unsecured Debt,Moody's,B2,B1",
    )
    found, rows = reading("ratings", data, name="a.xlsx")
    assert history(rows) == [
        ("moodys", "2019-01-02", "B2", None),
        ("moodys", "2021-05-06", "LD", None),
        ("sp", "2019-01-02", "BB+", "stable"),
        ("sp", "2020-01-02", "BB+", "negative"),
        ("sp", "2020-02-03", "BB+", "watch_negative"),
        ("sp", "2020-03-02", "BB", "negative"),
    ]
    assert rows[[0, 2]].select("issuer_id", "issuer_name", "had_earlier_rating").rows() == [
        ("ACM US", "Acme", True),
        ("ACM US", "Acme", False),
    ]
    assert found.reader.left_out["of rating type 'ST Local Issuer Credit'"] == 2


def test_the_order_of_types_is_a_setting_and_each_issuer_gets_its_best(read):
    data = terminal(
        "01/02/2020,LT Local Issuer Credit,S&P,A,",
        "01/02/2020,LT Foreign Issuer Credit,S&P,BBB,",
        "01/02/2020,LT Foreign Issuer Credit,S&P,BB,,ZZZ US",
    )
    assert read("ratings", data, name="a.xlsx")["rating"].to_list() == ["A", "BB"]
    foreign_first = '[reading.rating_types]\nsp = ["LT Foreign Issuer Credit"]'
    assert read("ratings", data, foreign_first, name="a.xlsx")["rating"].to_list() == ["BBB", "BB"]


def test_a_rule_17g7_history(read):
    content = (
        "rating_agency_name,obligor_name,issuer_name,instrument_name,rating,rating_action_date,"
        "rating_action_class,rating_type_term,watch_status,rating_outlook\n"
        "Fitch Ratings,Acme,,,BB,2015-01-05,NW,Long-term,,Stable\n"
        "Fitch Ratings,Acme,,,B,2015-01-06,NW,Short-term,,\n"
        "Fitch Ratings,,Acme,5% notes,BB+,2015-01-07,NW,Long-term,,\n"
        "Fitch Ratings,Acme,,,BB-,2016-01-05,DG,Long-term,Negative,Stable\n"
        "Fitch Ratings,Acme,,,BB-,2017-01-05,WO,Long-term,,\n"
        "Fitch Ratings,,Acme,5% notes,BB+,2017-01-05,WE,Long-term,,\n"
        "Fitch Ratings,,Zeta,4% notes,A,2018-01-05,UP,Long-term,,\n"
    )
    assert read("ratings", content).select("issuer_id", "rating", "outlook", "had_earlier_rating").rows() == [
        ("Acme", "BB", "stable", False),
        ("Acme", "BB-", "watch_negative", True),
        ("Acme", "WR", None, False),
        ("Zeta", "A", None, True),
    ]


def test_foreign_and_local_ratings_are_not_mixed_and_an_outlook_alone_repeats_the_rating(read):
    content = (
        "Issuer,Agency,Currency,Date,Rating (Outlook)\n"
        "X,Moody,Foreign,2000-01-01,(Stable)\nX,Moody,Foreign,2001-01-01,Aa\n"
        "X,Moody,Local,2002-01-01,Aaa (Stable)\nX,Moody,Foreign,2003-01-01,(Negative)\n"
    )
    assert history(read("ratings", content)) == [
        ("moodys", "2001-01-01", "Aa", None),
        ("moodys", "2003-01-01", "Aa", "negative"),
    ]


def test_unmarked_short_term_ratings_reject_the_file_whatever_is_tolerated(read):
    with pytest.raises(Rejected, match=r"row 3, column rating: 'A-3' is a short-term"):
        read(
            "ratings",
            f"{RATINGS}X,sp,2020-01-01,B\nY,sp,2020-01-01,A-3\n",
            "[reading.tolerated_share]\nratings = 1",
        )


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(("day", "stands"), [(["BB", "B"], "B"), (["SD", "CCC"], "SD"), (["D", "NR"], "D")])
def test_the_last_action_of_a_day_stands_but_a_default_is_never_lost(read, day, stands, newest_first):
    lines = ["X,sp,2019-01-01,A", *(f"X,sp,2020-01-01,{symbol}" for symbol in day)]
    content = RATINGS + "\n".join(lines[::-1] if newest_first else lines)
    assert read("ratings", content)["rating"].to_list() == ["A", stands]


@pytest.mark.parametrize(
    ("content", "settings", "more"),
    [
        ("From/To,A,B,D\nA,0.9,0.08,0.02\nB,0.1,0.7,0.15\n", "", {}),
        ("One-year rates (%)\n;A;B;Default\nA;90;8;2\nB;10,0;70;15\nSource: invented\n", "", {}),
        (",A,B,D,NR,Total\nA,90%,8%,2%,-,100%\nB,10%,70%,15%,5%,100%\n", "", {("B", "NR"): 0.05}),
        ("A,B,D\nA,.9,.08,.02\nB,.1,.7,.15\nD,0,0,1\n", "", {("D", "A"): 0, ("D", "B"): 0, ("D", "D"): 1}),
        ("A,B,D\n.9,.08,.02\n.1,.7,.15\n", "", {}),
        ("A,90,8,2\nB,10,70,15\n,,,\nA,0.9,0.08,0.02\nB,0.1,0.7,0.15\n", "", {}),
        ("0,1,2\n0.9,0.08,0.02\n0.1,0.7,0.15\n", source('states = ["A", "B", "D"]'), {}),
        (
            "from,to,probability\nA,A,90\nA,B,8\nA,D,2\nB,A,10\nB,B,70\nB,D,15\n",
            source('constants.agency = "sp"'),
            {},
        ),
    ],
)
def test_a_transition_grid(read, content, settings, more):
    rows = read("transition_matrices", content, settings, name="S&P 2020.csv")
    expected = {
        ("A", "A"): 0.9,
        ("A", "B"): 0.08,
        ("A", "D"): 0.02,
        ("B", "A"): 0.1,
        ("B", "B"): 0.7,
        ("B", "D"): 0.15,
    }
    assert {
        (a, b): p for a, b, p in rows.select("from_rating", "to_rating", "probability").rows()
    } == expected | more
    assert set(rows["agency"]) == {"sp"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1,2\n0.9,0.08,0.02\n0.1,0.7,0.15\n", "does not name its 3 ratings; set states"),
        ("A,90,5,2,3\nB,10,70,15,5\n", "4 columns of figures for 2 rows; set states"),
        (",A,B,D\nA,0.9,0.08,0.02\n", "no column for agency.*constants"),
        ("Fitch\n,A,B,BX,D\nA,0.9,0.04,0.04,0.02\n", "'BX' is not a long-term rating"),
        ("Fitch\n,A,B,D\nA,.9,.08,.02\n,A,B,D\nA,.8,.18,.02\n", "differs from row 5"),
    ],
)
def test_a_grid_in_doubt_is_refused(read, content, message):
    with pytest.raises(Rejected, match=message):
        read("transition_matrices", content)


@pytest.mark.parametrize(
    ("content", "curve"),
    [
        ('Date,"3 Mo","4 Mo","10 Yr"\n01/02/2020,1.5,,1.9\n', ("USD", "par", "semiannual")),
        ("observation_date,DGS3MO,DGS10\n2020-01-01,,.\n2020-01-02,1.5,1.9\n", ("USD", "par", "semiannual")),
        ("date,currency,3M,10Y\n2020-01-02,EUR,1.5,1.9\n", ("EUR", "zero", "annual")),
        ("date,currency,0.25,10\n2020-01-02,EUR,1.5,1.9\n", ("EUR", "zero", "annual")),
        ("ccy,date,tenor,rate\nEUR,2020-01-02,3M,1.5\nEUR,2020-01-02,10Y,1.9\n", ("EUR", "zero", "annual")),
    ],
)
def test_a_curve_by_tenor(read, content, curve):
    day = date(2020, 1, 2)
    assert read("yield_curves", content).rows() == [
        (curve[0], day, 0.25, 1.5, *curve[1:]),
        (curve[0], day, 10, 1.9, *curve[1:]),
    ]


def test_series_by_column_take_their_names_from_the_headings(read):
    rows = read(
        "market_series",
        "DATE,AAA,BAA\n1951-01-31,2.5,.\n1951-02-28,2.6,3.1\n",
        source('rename.AAA = "aaa_pct"'),
    )
    assert rows.select("series", "value").rows() == [("BAA", 3.1), ("aaa_pct", 2.5), ("aaa_pct", 2.6)]


def test_bundesbank_parameters_wait_for_each_other(mill):
    for n, name in enumerate(("B0", "B1", "B2", "B3", "T1", "T2")):
        assert mill.load() and mill.sql("FROM svensson_curves").is_empty()
        key = f"BBSIS.D.I.ZST.{name}.EUR.S1311"
        text = (
            f'\ufeff"";{key};{key}_FLAGS\nDezimalstellen;5;\n2020-01-01;.;Kein Wert\n2020-01-02;{n},12500;\n'
        )
        mill.write(f"{name}.csv", svensson_curves=text)
    mill.load()
    assert mill.sql("SELECT currency, beta0, beta3, tau2 FROM svensson_curves").rows() == [
        ("EUR", 0.125, 3.125, 5.125)
    ]


def test_a_term_is_found_by_its_values_and_may_be_spelt_differently_in_each_file(mill):
    head = RATINGS.strip()
    mill.write("a.csv", ratings=f"{head},Scale\nX,sp,2019-01-01,BB,LT\nX,sp,2019-06-01,B,ST\n")
    mill.write("b.csv", ratings=f"{head},Rating Type\nX,sp,2020-01-01,BB+,Long-term\n").load()
    assert mill.sql("SELECT rating FROM ratings ORDER BY date")["rating"].to_list() == ["BB", "BB+"]


def test_unknown_types_and_outlooks_are_not_passed_over(read):
    with pytest.raises(Rejected, match="'Corporate' is not a long-term type"):
        read("ratings", f"{RATINGS.strip()},rating_type\nX,sp,2019-01-01,BB,Corporate\n")
    with pytest.raises(Rejected, match="'GLOOMY' is not"):
        read("ratings", terminal("01/02/2020,Outlook,S&P,GLOOMY,"), name="a.xlsx")
