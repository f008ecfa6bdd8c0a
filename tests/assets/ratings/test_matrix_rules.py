import pytest

from tests.support import Mill
from warehouse.errors import CreditmillError


def load(root, cells):
    rows = "".join(f"sp,{cell}\n" for cell in cells.split())
    return (
        Mill(root)
        .write(transition_matrices="agency,from_rating,to_rating,probability,valid_from\n" + rows)
        .load()
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("A,A,0.95, A,D,0.07,", "more than 1"),
        ("A,BBB,0.05, A,D,0.01,", "less than 0.5"),
        ("A,A,0.9, A,BBB,0.05,", "without default"),
        ("A,A,0.9, A,D,0.01, A,A,0.9,2001-01-01", "without default"),
        ("BBB,BBB,0.9, BBB,D,0.01, Baa2,BBB,0.9, Baa2,D,0.01,", "same notch"),
    ],
)
def test_a_matrix_that_would_be_misread_is_rejected(tmp_path, cells, message):
    with pytest.raises(CreditmillError, match=message):
        load(tmp_path, cells)


@pytest.mark.parametrize(
    "cells",
    [
        "A,A,0.85, A,D,0.01,",
        "A,A,0.901, A,NR,0.09, A,D,0.011, D,D,1,",
        "A,A,0.9, A,D,0.1, A,A,0.8,2001-01-01 A,D,0.2,2001-01-01",
    ],
    ids=["no withdrawn column", "rounding", "two vintages"],
)
def test_a_sound_matrix_loads(tmp_path, cells):
    load(tmp_path, cells)
    assert Mill(tmp_path).sql("SELECT * FROM transition_matrices").height == len(cells.split())
