"""The readers of single cells."""

import math
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assets.ratings.reading.agencies import read_agency
from assets.ratings.reading.symbols import read_rating
from assets.ratings.scales import AM_BEST_NOTCHES, DEFAULT, NOTCHES, WITHDRAWN, letter, notch
from warehouse.reading.values.dates import DateStyle, read_date
from warehouse.reading.values.numbers import read_number
from warehouse.reading.values.words import read_country


@pytest.mark.parametrize(
    ("text", "mark", "unit", "value"),
    [
        ("1,234.5", "point", None, 1234.5),
        ("12,34,567", "point", None, 1234567),
        ("1.234,5", "comma", None, 1234.5),
        ("1\xa0234,5", "comma", None, 1234.5),
        ("(1,200)", "point", None, -1200),
        ("$(3.5)", "point", None, -3.5),
        ("12-", "point", None, -12),
        ("−0.5", "point", None, -0.5),
        ("１２.５", "point", None, 12.5),
        ("1,5E-3", "comma", None, 0.0015),
        ("87.05%", "point", "fraction", 0.8705),
        ("(2.5%)", "point", "percent", -2.5),
        ("0.25 %", "point", "basis_points", 25),
        ("50bp", "point", "percent", 0.5),
        ("n.a.", "point", None, None),
    ],
)
def test_numbers(text, mark, unit, value):
    assert read_number(text, mark, unit) == value


@pytest.mark.parametrize(
    "text",
    ["1,23", "1,2345.6", "0,123", "1.2.3", "(-1)", "(1", "--1", "10²", "1e999", "inf", "5%", "1.2m", "1 2"],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="; "):
        read_number(text, "point", None)


@pytest.mark.parametrize(
    ("text", "style", "day"),
    [
        ("31st March 2009", DateStyle(), "2009-03-31"),
        ("31MAR2009", DateStyle(), "2009-03-31"),
        ("31-Mar-09", DateStyle(), "2009-03-31"),
        ("Sept. 3, 1998", DateStyle(), "1998-09-03"),
        ("3. Okt 1990", DateStyle(), "1990-10-03"),
        ("3/4/2020 11:59 PM", DateStyle("month_first"), "2020-03-04"),
        ("3/4/51", DateStyle("day_first", two_digit_years_from=1930), "1951-04-03"),
        ("43831.75", DateStyle(), "2020-01-01"),
        ("2011", DateStyle(loose=True), "2011-07-01"),
        ("2011.0", DateStyle(loose=True), "2011-07-01"),
        ("2011-03", DateStyle(loose=True), "2011-03-15"),
        ("Mar 2011", DateStyle(loose=True), "2011-03-15"),
        ("202002", DateStyle(format="%Y%m"), "2020-02-29"),
        ("01022020", DateStyle(format="%d%m%Y"), "2020-02-01"),
    ],
)
def test_dates(text, style, day):
    assert read_date(text, style) == date.fromisoformat(day)


@pytest.mark.parametrize(
    "text", ["2021-02-29", "2011", "2011-03", "05-11-15", "1-Jan-51", "0002-03-04", "soon"]
)
def test_what_is_no_date(text):
    with pytest.raises(ValueError, match="; "):
        read_date(text, DateStyle("day_first"))


@pytest.mark.parametrize(
    ("text", "agency", "step", "outlook"),
    [
        ("BB+ *+", "sp", 11, "watch_positive"),
        ("Baa1*-", "moodys", 8, "watch_negative"),
        ("A *", "fitch", 6, "developing"),
        ("BBB− (Negative)", "sp", 10, "negative"),
        ("A+/Watch Neg/A-1", "sp", 5, "watch_negative"),
        ("Aa3 ()", "moodys", 4, None),
        ("(P)Baa2", "moodys", 9, None),
        ("AA+u", "sp", 2, None),
        ("BBpi", "sp", 12, None),
        ("AAA (sf)", "sp", 1, None),
        ("A-sf *-", "fitch", 7, "watch_negative"),
        ("B2-PD", "moodys", 15, None),
        ("Caa2-PD/LD", "moodys", DEFAULT, None),
        ("Ca-PD /LD *-", "moodys", DEFAULT, "watch_negative"),
        ("D-PD", "moodys", DEFAULT, None),
        ("Aa", "moodys", 3, None),
        ("BAA3", "moodys", 10, None),
        ("bbb+", "sp", 8, None),
        ("AA (high)", "dbrs", 2, None),
        ("AA", "dbrs", 3, None),
        ("BBB(Low) (Stable)", "dbrs", 10, "stable"),
        ("BBH", "dbrs", 11, None),
        ("A++", "am_best", 2, None),
        ("B+", "am_best", 10, None),
        ("b+", "am_best", 14, None),
        ("a- u", "am_best", 7, None),
        ("D", "am_best", 21, None),
        ("F", "am_best", DEFAULT, None),
        *((text, "sp", DEFAULT, None) for text in ("D", "SD", "RD", "R", "DDD", "Default")),
        *((text, "sp", WITHDRAWN, None) for text in ("NR", "WR", "WD", "WO", "Withdrawn", "not rated")),
    ],
)
def test_ratings(text, agency, step, outlook):
    rating = read_rating(text, agency)
    assert (pl.select(notch(pl.lit(rating.symbol), pl.lit(agency))).item(), rating.outlook) == (step, outlook)


@pytest.mark.parametrize("text", ["A-1+", "A-2", "P-1", "NP", "F1+", "R-1 (high)", "A1"])
def test_a_short_term_rating_is_refused(text):
    with pytest.raises(ValueError, match="short-term"):
        read_rating(text, "sp")


@pytest.mark.parametrize(
    "text", ["BBB++", "Baa4", "AAA-", "AA(bra)", "brAA", "A (best)", "E", "X/LD", "*-", "3"]
)
def test_an_unknown_symbol_is_an_error(text):
    with pytest.raises(ValueError, match="not a long-term rating"):
        read_rating(text, "sp")


@pytest.mark.parametrize(("agency", "scale"), [(None, NOTCHES), ("am_best", AM_BEST_NOTCHES)])
def test_a_stored_symbol_reads_as_itself_and_has_a_letter_while_live(agency, scale):
    assert [read_rating(symbol, agency).symbol for symbol in scale] == list(scale)
    letters = pl.DataFrame({"s": list(scale)}).select(letter(notch(pl.col("s"), pl.lit(agency, pl.String))))
    assert letters.to_series().is_null().to_list() == [n in (WITHDRAWN, DEFAULT) for n in scale.values()]


def test_countries_and_agencies():
    countries = ["de", "DEU", "United States", "U.S.A.", "UK", "South Korea", "Côte d'Ivoire", "NA", "n/a"]
    assert [*map(read_country, countries)] == ["DE", "DE", "US", "US", "GB", "KR", "CI", "NA", None]
    agencies = [
        "S&P Global Ratings",
        "Standard & Poor's",
        "Moody’s",
        "A.M. Best",
        "DBRS Morningstar",
        "Scope",
    ]
    assert [*map(read_agency, agencies)] == ["sp", "sp", "moodys", "am_best", "dbrs", "scope"]


def scraps(*pieces):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=1), max_size=7).map("".join)


def value_or_remedy(read, *arguments):
    try:
        return read(*arguments)
    except ValueError as error:
        assert "; " in str(error)
        return None


@settings(max_examples=500)
@given(scraps(*"019.,-+()%e' $−", "000", "999", "bp"), st.sampled_from(["point", "comma"]))
def test_any_text_gives_a_finite_number_or_a_clear_error(text, mark):
    assert math.isfinite(value_or_remedy(read_number, text, mark) or 0)


@settings(max_examples=500)
@given(
    scraps(*"0139/-. ", "12", "31", "2020", "0000", "9999", "Feb", "T10:00"),
    st.builds(
        DateStyle, st.sampled_from([None, "day_first"]), st.sampled_from([None, "%Y%m", "%q"]), st.booleans()
    ),
)
def test_any_text_gives_a_date_or_a_clear_error(text, style):
    assert (value_or_remedy(read_date, text, style) or date.max).year >= 1700


@settings(max_examples=500)
@given(
    scraps(*"ABCDa123+-*/() u", "Baa", "(P)", "-PD", "/LD", "(high)", "sf", "NEG"),
    st.sampled_from([None, "sp", "moodys", "am_best"]),
)
def test_any_text_gives_a_known_symbol_or_a_clear_error(text, agency):
    rating = value_or_remedy(read_rating, text, agency)
    known = NOTCHES | (AM_BEST_NOTCHES if agency == "am_best" else {})
    assert rating is None or rating.symbol in known or rating.outlook or not set(text) & set("BC123")
