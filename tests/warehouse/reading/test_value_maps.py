"""A source's mapping of values."""

import pytest

from tests.warehouse.reading.samples import Rejected, source

RATINGS = (
    "Issuer,Agency,Date,Grade,Rating Outlook\nX,sp,2020-01-01,BB,Under Pressure\nY,sp,2020-01-01,Bust,\n"
)
RENAME = 'rename.Grade = "rating"'


@pytest.mark.parametrize(("grade", "outlook"), [("Grade", '"Rating Outlook"'), ("rating", "outlook")])
def test_an_unknown_word_needs_only_a_setting(read, grade, outlook):
    with pytest.raises(Rejected, match="Under Pressure"):
        read("ratings", RATINGS, source(RENAME))
    settings = source(RENAME, f'values.{grade}.BUST = "D"', f'values.{outlook}."under pressure" = "negative"')
    assert read("ratings", RATINGS, settings)["rating", "outlook"].rows() == [("BB", "negative"), ("D", None)]


def test_sources_add_up_and_the_case_as_written_comes_first(read):
    settings = source('values.series = { a = "lower", A = "upper" }', 'values.value = { "1" = "2" }')
    settings += source('values.series = { "" = "unnamed" }', 'values.value = { "2" = "3" }')
    content = "series,date,value\na,2020-01-01,1\nA,2020-01-01,2\n,2020-01-01,12\n"
    rows = read("market_series", content, settings)
    assert rows["series", "value"].rows() == [("lower", 2), ("unnamed", 12), ("upper", 3)]


def test_a_value_can_be_emptied_and_an_absent_column_is_named(reading):
    settings = source('values.name.unknown = ""', 'values.sector.x = "y"')
    found, rows = reading("insurers", "firm_id,name,country\n1,Unknown,US\n", settings)
    assert rows["name"].to_list() == [None]
    assert found.reader.warnings == ["has no column 'sector' to map the values of"]
