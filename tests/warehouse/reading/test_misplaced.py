"""A file in the wrong feed's folder."""

import pytest

from assets.core.workspace import open_workspace
from tests.warehouse.reading.samples import FEEDS, SAMPLES
from warehouse.errors import CreditmillError
from warehouse.loading import load_feed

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


@pytest.mark.parametrize(
    ("folder", "feed", "text"),
    [
        ("names", "exposures", "date,counterparty_id,amount,name\n2020-03-31,a,5,A\n"),
        ("insurers", "equities", SAMPLES["equities"].replace("007,2020-01-15", "008,2020-01-15")),
        ("market_series", "yield_curves", FILES["yield_curves"]),
    ],
)
def test_a_file_that_the_wrong_feed_can_read_is_recognised_too(mill, folder, feed, text):
    workspace = open_workspace(mill.write(**{folder: text}).root)
    load = load_feed(workspace.store, FEEDS[folder], workspace.settings, "test")
    assert f"move it to inbox/{feed}/" in "".join([*load.problems, *load.notes])


@pytest.mark.parametrize("feed", SAMPLES)
def test_a_file_with_a_further_column_is_at_home(reading, feed):
    header, *rows = SAMPLES[feed].splitlines()
    parsed, _ = reading(feed, "\n".join([f"{header},remark", *(f"{row},seen" for row in rows), ""]))
    assert not [warning for warning in parsed.reader.warnings if "looks like" in warning]
