import re
from datetime import date

import pytest

from assets.core.settings import AllSettings, load_settings, parse_settings
from warehouse.errors import CreditmillError
from warehouse.settings.describe import commented_file, groups


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[calendar]\nstrat = 2020-01-01", "no setting calendar.strat; did you mean calendar.start?"),
        ("[calender]\nstart = 2020-01-01", "no setting calender; did you mean calendar?"),
        ("[storage]\ntimezone = 'UTC'", "did you mean schedule.timezone?"),
        ("[schedule]\ntimezone = 'Paris'", "schedule.timezone = 'Paris': is not an IANA time zone"),
        ("[storage]\nretention_days = -1", "storage.retention_days = -1"),
        ("[calendar]\nstart = 2020-01-01\nend = 2019-01-01", "end is before start"),
        ("[calendar\n", "not valid TOML"),
        ("[pd]\nmodel = robust", "text needs quotes"),
        ("[calendar]\nstart = 2019", "must be a date, as year-month-day; did you mean start = 2019-01-01?"),
        ("[pd]\ncovariates = 'liquidity'", 'square brackets; did you mean covariates = ["liquidity"]?'),
        ("[pd]\nhorizons = 2.5", "pd.horizons = 2.5: must be a whole number"),
        ("[step_up]\nrecovery = 40", "step_up.recovery = 40: must be below 1"),
        ("[[reading.sources]]\nunits = { a = [1] }", "units.a = [1]: must be 'fraction', 'percent' or"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(CreditmillError, match=re.escape(message)):
        parse_settings(text)


@pytest.mark.parametrize("value", ["'x'", "-1.5", "[[]]", "{ x = [] }", "2020-01-01T01:00:00"])
def test_no_setting_is_refused_in_pydantics_words(value):
    messages = []
    for group in groups(AllSettings):
        for setting in group.settings:
            try:
                parse_settings(f"{group.header}\n{setting.key} = {value}")
            except CreditmillError as error:
                messages.append(str(error))
    assert len(messages) > 100
    assert [
        m for m in messages if re.search("Input should|should have|Field required|function-|tuple", m)
    ] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_may_be_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "creditmill.toml").write_bytes("# é\r\n[calendar]\r\nstart = 2020-03-01\r\n".encode(encoding))
    assert load_settings(tmp_path).calendar.start == date(2020, 3, 1)


def test_the_commented_file_shows_the_true_defaults():
    assert parse_settings(commented_file(AllSettings, {})) == AllSettings()
    active = {
        f"{group.header.strip('[]')}.{setting.key}": setting.default
        for group in groups(AllSettings)
        for setting in group.settings
        if setting.default and not group.repeated
    }
    assert len(active) > 10
    assert parse_settings(commented_file(AllSettings, active)) == AllSettings()


def test_every_setting_is_described():
    assert [s.key for group in groups(AllSettings) for s in group.settings if not s.description] == []
