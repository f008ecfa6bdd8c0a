"""Every form of a table gives the rows of the clean file."""

from datetime import date

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assets.ratings.scales import NOTCHES
from tests.warehouse.reading.forms import DATES, HEADINGS, Form, typed_sample
from tests.warehouse.reading.samples import FEEDS, SAMPLES, checked

FORMS = {
    "clean": Form(),
    "excel": Form(encoding="utf-8-sig", line_end="\r\n", dates="month_first", thousands=",", brackets=True),
    "unicode text": Form(encoding="utf-16", separator="\t", dates="name", missing="#N/A"),
    "unmarked utf-16": Form(encoding="utf-16-be", separator="|", dates="serial", line_end="\r"),
    "german": Form(encoding="cp1252", separator=";", point=",", thousands=".", dates="dots"),
    "french": Form(separator=";", point=",", thousands="\u202f", dates="day_first", headings="upper"),
    "report": Form(decorated=True, headings="words", quote_all=True, dates="long", missing="n/a"),
    "gzip": Form("gzip", dates="compact", reversed_columns=True),
    "zip": Form("zip", dates="timestamp", thousands="'"),
    "xlsx": Form("xlsx", decorated=True),
    "xls": Form("xls", headings="words"),
    "parquet": Form("parquet"),
    "jsonl": Form("jsonl"),
}


def round_trip(frame, feed, form, folder):
    extension, data = form.write(frame)
    path = folder / f"data.{extension}"
    path.write_bytes(data)
    key = [name for name in FEEDS[feed].key if name in frame]
    assert checked(path, feed)[1].select(frame.columns).rows() == frame.sort(key).rows()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("feed", SAMPLES)
def test_each_sample_reads_the_same_in_each_form(tmp_path, feed, form):
    round_trip(typed_sample(SAMPLES[feed], FEEDS[feed]), feed, FORMS[form], tmp_path)


@st.composite
def forms(draw):
    point = draw(st.sampled_from(".,"))
    return Form(
        container=draw(st.sampled_from(["csv", "csv", "gzip", "zip", "xlsx", "xls", "parquet", "jsonl"])),
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])),
        separator=draw(st.sampled_from(",;\t|")),
        line_end=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quote_all=draw(st.booleans()),
        point=point,
        thousands=draw(st.sampled_from(["", " ", "'", ".,".replace(point, "")])),
        brackets=draw(st.booleans()),
        dates=draw(st.sampled_from(list(DATES))),
        missing=draw(st.sampled_from(["", "N/A", "NULL", "-", ".", "#N/A"])),
        headings=draw(st.sampled_from(list(HEADINGS))),
        decorated=draw(st.booleans()),
        reversed_columns=draw(st.booleans()),
    )


texts = st.text("ab09é北 ,;|\"'", max_size=6).map(lambda text: f"0{text}x")
amounts = st.integers(1, 10**12).map(lambda n: n / 1000)
bonds = st.fixed_dictionaries(
    {
        "bond_id": texts,
        "issuer_id": texts,
        "currency": st.sampled_from(["EUR", "USD"]),
        "issue_date": st.dates(date(1930, 1, 1), date(2020, 1, 1)),
        "maturity_date": st.dates(date(2021, 1, 1), date(2120, 1, 1)),
        "coupon_pct": st.integers(0, 20_000).map(lambda n: n / 1000),
        "amount": st.none() | amounts,
        "average_ebit": st.none() | amounts | amounts.map(lambda amount: -amount),
        "original_rating": st.none() | st.sampled_from(list(NOTCHES)),
        "is_reference": st.none() | st.booleans(),
    }
)
# One row that leaves no doubt of the date order, the decimal mark or the unit.
PLAIN = {"bond_id": "z", "issuer_id": "z", "currency": "EUR", "coupon_pct": 5.5}
PLAIN |= {"issue_date": date(2000, 1, 31), "maturity_date": date(2030, 1, 31)}


@given(st.lists(bonds, min_size=1, max_size=8, unique_by=lambda row: row["bond_id"]), forms())
def test_a_random_table_survives_a_random_form(tmp_path_factory, rows, form):
    frame = pl.DataFrame([*rows, PLAIN], {name: FEEDS["bonds"].schema[name] for name in rows[0]})
    round_trip(frame, "bonds", form, tmp_path_factory.mktemp("form"))
