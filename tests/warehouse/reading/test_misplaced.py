"""A file in the wrong feed's folder."""

import pytest

from warehouse.errors import CreditmillError

FILES = {
    "insurer_events": "firm_id,event_date,event_type\na,2020-03-01,Merged\n",
    "ratings": "Issuer,Agency,Date,Rating\na,S&P,2020-03-01,BB\n",
    "bond_prices": "ISIN,Date,Price\nXS1,2020-03-02,99.5\n",
    "yield_curves": "currency,date,tenor_years,rate_pct\nUSD,2020-03-02,1,2.5\n",
}


@pytest.mark.parametrize("folder", ["insurer_financials", "bonds"])
@pytest.mark.parametrize("feed", FILES)
def test_the_message_names_the_right_folder(mill, feed, folder):
    with pytest.raises(CreditmillError, match=f"looks like a file of {feed}; move it to inbox/{feed}/. Read"):
        mill.write(**{folder: FILES[feed]}).load()


@pytest.mark.parametrize(
    ("feed", "text"),
    [
        ("bond_prices", "ISIN,Date,Px Foo\nXS1,2020-03-02,99.5\n"),
        ("insurer_events", "firm_id,name,event_type\na,A,Merged\n"),
        ("ratings", "issuer_id,agency,date,note\na,sp,2020-03-01,BB\n"),
    ],
)
def test_a_file_that_only_lacks_a_column_is_not_sent_elsewhere(mill, feed, text):
    with pytest.raises(CreditmillError, match="has no column for") as refused:
        mill.write(**{feed: text}).load()
    assert "looks like" not in str(refused.value)
