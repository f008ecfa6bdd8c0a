"""Old outlooks, and matrices with hindsight."""

from datetime import date

import polars as pl
import pytest

from tests.assets.step_up.small_book import MATRICES, RATINGS, one, rows, run
from tests.warehouse.reading.samples import checked


def test_a_lapsed_watch_moves_no_value():
    def value(day):
        ratings = rows(f"{RATINGS},outlook", f"X,sp,{day},BBB+,watch_negative")
        return one(run(ratings=ratings)["values"])["theoretical_value"]

    assert value("2001-01-01") == one(run()["values"])["theoretical_value"] != value("2003-09-01")


@pytest.mark.parametrize(
    ("data_end", "note"),
    [
        (date(2016, 12, 31), "rests on data up to 2016-12-31"),
        (None, "has neither"),
        (date(2002, 12, 31), None),
    ],
)
def test_a_matrix_used_before_its_datas_end_is_noted(data_end, note):
    notes = run(transition_matrices=MATRICES.with_columns(data_end=pl.lit(data_end, pl.Date)))["notes"]
    found = [text for text in notes if text.startswith("the sp matrix")]
    assert [note in text for text in found] == [True] * bool(note)


def test_a_grid_takes_its_datas_end_from_its_title(tmp_path):
    (tmp_path / "sp.csv").write_text("Average one-year rates (1981-2016)\n,A,B,D\nA,90,8,2\nB,10,75,15\n")
    assert set(checked(tmp_path / "sp.csv", "transition_matrices")[1]["data_end"]) == {date(2016, 12, 31)}
