"""Secrets in the settings, and mistakes in the settings of pulls."""

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from assets.core.settings import parse_settings
from warehouse.databases import database_url
from warehouse.errors import CreditmillError
from warehouse.settings.secrets import hidden

PULL = "[pulls.sql.vendor]\nquery = 'SELECT 1'\n"
FILES = "[pulls.files.vendor]\nfeed = 'bonds'\nurl = 'drop'\n"


@given(st.text(st.characters(codec="utf-8", exclude_categories=["Cc"]), min_size=6))
def test_any_password_reaches_the_driver_and_no_message(password):
    template = "postgresql://me:${SECRET}@127.0.0.1/db"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SECRET", password)
        url = database_url(template)
        assert sa.make_url(url.render_as_string(hide_password=False)).password == password
        assert (url.username, url.host, url.database) == ("me", "127.0.0.1", "db")
        assert hidden(f"no {password} here", template) == "no ${SECRET} here"


def test_parts_of_a_whole_address_are_hidden(monkeypatch):
    monkeypatch.setenv("DB", "postgres://me:p%40ss@127.0.0.1/db")
    monkeypatch.setenv("HOOK", "http://127.0.0.1/services/T0/abc def")
    assert database_url("${DB}").password == "p@ss"
    assert hidden("p@ss, p%40ss, '/services/T0/abc def'", "${DB}", "${HOOK}") == "${DB}, ${DB}, '${HOOK}'"
    monkeypatch.setenv("DB", "postgres://me:p@ss@127.0.0.1/db")  # the driver would name "ss@..." as a host
    with pytest.raises(CreditmillError, match="write it as %40"):
        database_url("${DB}")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (PULL + "feed = 'bonds'\nurl = 'postgresql://me:hunter2@127.0.0.1/db'", "url holds a secret"),
        (PULL + "feed = 'bonds'\nurl = 'postgresql://127.0.0.1/db?password=hunter2'", "url holds a secret"),
        ("[service]\npostgres_url = 'postgresql://me:hunter2@127.0.0.1/db'", "postgres_url holds a secret"),
        ("[service]\npostgres_url = 'mysql://me:hunter2@127.0.0.1/db'", "must begin with postgresql"),
        (FILES + "options = {client_kwargs = {aws_secret_access_key = 'hunter2'}}", "holds a secret"),
        (PULL + "feed = 'bond_price'\nurl = '${DB}'", "did you mean bond_prices"),
        (
            PULL + "feed = 'bonds'\nurl = '${DB}'\ndatecolumn = 'a'",
            "did you mean pulls.sql.vendor.date_column",
        ),
        (PULL + "feed = 'bonds'\nurl = '${DB}'\n" + FILES, "two pulls are named vendor"),
        (FILES.replace("vendor", "'../up'"), "cannot name a file"),
    ],
)
def test_mistakes_in_the_settings(settings, words):
    with pytest.raises(CreditmillError, match=words) as caught:
        parse_settings(settings)
    assert "hunter2" not in str(caught.value)
