"""The base of every group of settings."""

from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen, and closed to unknown keys. The docstring under each field is its line in the manual.

    ``toml_table`` is where a top-level section stands in the file. Several may share one table.
    """

    toml_table: ClassVar[str]

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
