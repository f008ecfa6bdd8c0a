"""The ``[service]`` settings."""

from typing import ClassVar, Self

from pydantic import Field, model_validator

from warehouse.settings.secrets import passwords_in, refuse_written_out
from warehouse.settings.section import Section


class ServiceSettings(Section):
    """Dagster's run queue and storage."""

    toml_table: ClassVar = "service"

    max_runs: int = Field(4, ge=1)
    """The most runs that `creditmill ui` has under way at once. Others wait in its queue."""
    postgres_url: str | None = None
    """Keep Dagster's history in this database, such as "postgresql://dagster:${DB_PASSWORD}@db/credit".
    It needs the `postgres` extra. Without it, the history is in the workspace's `.dagster` folder."""

    @model_validator(mode="after")
    def _a_postgres_address(self) -> Self:
        if self.postgres_url is not None:
            if not self.postgres_url.startswith(("postgres", "${")):
                raise ValueError("postgres_url must begin with postgresql://, or be ${NAME}")
            refuse_written_out("postgres_url", *passwords_in(self.postgres_url))
        return self
