"""The base of every group of settings."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen, and closed to unknown keys. The docstring under each field is its line in the manual.

    ``toml_table`` is where a top-level section stands in the file. Several may share one table.
    ``init_values`` are what a new workspace's file sets, in TOML, where the default must stay as released.
    """

    toml_table: ClassVar[str]
    init_values: ClassVar[Mapping[str, str]] = {}

    model_config = ConfigDict(extra="forbid", frozen=True)
