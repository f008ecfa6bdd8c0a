"""The whole of ``creditmill.toml``: the warehouse's sections, and those in each subject's ``settings.py``."""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import Field, create_model

from assets.core import registry
from assets.report.settings import ReportSettings
from warehouse.errors import CreditmillError
from warehouse.settings import SETTINGS_FILE, Settings
from warehouse.settings.load import settings_text, validated_settings
from warehouse.settings.operations import AlertSettings
from warehouse.settings.pulls import PullSettings
from warehouse.settings.section import Section
from warehouse.settings.service import ServiceSettings


def parse_settings(text: str) -> Settings:
    settings = validated_settings(text, AllSettings)
    feeds = [feed.name for feed in registry.feeds()]
    for name, pull in settings[PullSettings].named.items():
        if pull.feed not in feeds:
            near = difflib.get_close_matches(pull.feed.lower(), feeds, n=1, cutoff=0)[0]
            raise CreditmillError(
                f"{SETTINGS_FILE}: the pull {name} names {pull.feed!r}, not a feed; did you mean {near}?"
            )
    return settings


def load_settings(workspace: Path) -> Settings:
    return parse_settings(settings_text(workspace))


def _subjects_sections() -> Iterator[type[Section]]:
    for _, module in registry.modules("settings"):
        for value in vars(module).values():
            if getattr(value, "__module__", None) == module.__name__ and hasattr(value, "toml_table"):
                yield value


def _subclass(name: str, bases: list[type[Section]], **fields: Any) -> Any:
    """It is given a name in this module, by which pickle sends settings to a worker."""
    made = create_model(name, __base__=tuple(bases), __module__=__name__, __doc__=bases[-1].__doc__, **fields)
    globals()[name] = made
    return made


def _alerts_with_declared_limits() -> type[Section]:
    """The default limits of the warnings are declared with the feeds and tables that they watch."""
    defaults = {
        "max_age_days": {feed.name: feed.max_age_days for feed in registry.feeds() if feed.max_age_days},
        "jumps": {
            f"{table.name}.{column}": limit
            for table in registry.results()
            for column, limit in table.jumps.items()
        },
    }
    fields = {
        name: (field.annotation, Field(defaults[name], description=field.description))
        for name, field in AlertSettings.model_fields.items()
        if name in defaults
    }
    return _subclass("DeclaredAlertSettings", [AlertSettings], **fields)


def _all_settings() -> type[Settings]:
    """Sections that share a table are joined into one class. The first gives its description."""
    parts = {name: [type(field.default)] for name, field in Settings.model_fields.items()}
    parts["alerts"] = [_alerts_with_declared_limits()]
    sections: list[type[Section]] = [*_subjects_sections(), ReportSettings, PullSettings, ServiceSettings]
    for section in sections:
        parts.setdefault(section.toml_table, []).insert(0, section)
    joined = {
        name: _subclass(f"{name}_section", bases) if len(bases) > 1 else bases[0]
        for name, bases in parts.items()
    }
    return _subclass("AllSettings", [Settings], **{name: (kind, kind()) for name, kind in joined.items()})


AllSettings = _all_settings()
AllSettings.feeds = registry.feeds()
