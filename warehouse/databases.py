"""The address of a database that the settings name."""

from importlib.util import find_spec

import sqlalchemy as sa

from warehouse.errors import CreditmillError
from warehouse.settings.secrets import revealed_url

# Without these, a server that stops answering would hold a run for hours.
_POSTGRES_PATIENCE = {"connect_timeout": "30", "keepalives_idle": "60", "keepalives_interval": "10"}


def database_url(template: str) -> sa.URL:
    """With its secrets in place, so it is never to be shown."""
    try:
        url = sa.make_url(revealed_url(template))
    except (sa.exc.ArgumentError, ValueError):
        raise CreditmillError("the address is not of the form kind://user:password@host/database") from None
    if url.password and "@" in f"{url.host}{url.database}":
        raise CreditmillError("the address has an @ in its password; write it as %40")
    if url.drivername in ("postgres", "postgresql"):
        # The extra installs psycopg2, which is not every SQLAlchemy's default.
        driver = "psycopg" if find_spec("psycopg") and not find_spec("psycopg2") else "psycopg2"
        url = url.set(drivername=f"postgresql+{driver}")
    if url.drivername.startswith("postgresql+psycopg"):
        url = url.update_query_dict({**_POSTGRES_PATIENCE, **url.query})
    return url


def cause_of(error: BaseException) -> str:
    """The driver's own words on one line, without SQLAlchemy's copy of the statement."""
    cause = getattr(error, "orig", None) or error
    return " ".join(str(cause).split()) or type(cause).__name__
