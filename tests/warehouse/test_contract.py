from unittest.mock import patch

import polars as pl
from hypothesis import example, given
from hypothesis import strategies as st

from warehouse.contract import repeated

ROWS = st.lists(
    st.tuples(st.sampled_from(["a", "b", "c", None]), st.sampled_from([1, 2, 3, None])), max_size=7
)


@given(ROWS, st.sampled_from([None, ["id", "day"], ["day", "id"]]))
@example([("a", 1), ("a", 2), ("b", 1), ("b", 1)], None)
@example([("a", 1), ("a", 2), ("b", 1), ("a", 1)], None)
@example([("a", 1), ("b", 1), ("c", None), ("c", None)], None)
def test_repeated_keys_are_found_in_any_order(rows, order):
    frame = pl.DataFrame(rows, {"id": pl.String, "day": pl.Int64}, orient="row")
    frame = frame.sort(order) if order else frame
    with patch("warehouse.contract._MANY_ROWS", 2):
        assert repeated(frame, ["id", "day"]).to_list() == [rows.count(row) > 1 for row in frame.rows()]
