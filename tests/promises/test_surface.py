"""The first promise: what a release offers, every later one offers."""

import json
import re
from pathlib import Path

import pytest

from assets.core.settings import load_settings
from tests.promises.releases import RELEASES, python_in, unpack
from tests.support import REPOSITORY

SCRIPT = Path(__file__).with_name("surface.py")
KINDS = {"command", "setting", "feed", "column", "asset", "check", "job", "trigger", "models"}


@pytest.mark.parametrize("commit", RELEASES)
def test_all_that_a_release_offers_is_still_there(commit, tmp_path):
    released, now = (
        json.loads(python_in(source, SCRIPT)) for source in (unpack(commit, tmp_path), REPOSITORY)
    )
    assert {re.match(r"[a-z]+", fact)[0] for fact in released} == KINDS
    assert sorted(set(released) - set(now)) == []


@pytest.mark.parametrize("commit", RELEASES)
def test_a_setting_left_out_keeps_its_released_default(commit, tmp_path):
    workspace = tmp_path / "workspace"
    python_in(unpack(commit, tmp_path / "source"), "-m", "orchestration", "init", workspace)
    path = workspace / "creditmill.toml"
    left_out = load_settings(workspace)
    # Every default of the release, written out; the tables that a user repeats have none.
    tables = path.read_text(encoding="utf-8").split("\n\n\n")
    written = [re.sub(r"(?m)^# (\w+ = (?!\.\.\.))", r"\1", text) for text in tables if "\n# [" not in text]
    path.write_text("\n".join(written), encoding="utf-8")
    assert len(re.findall(r"(?m)^\w+ = ", "\n".join(written))) > 100
    assert load_settings(workspace).model_dump() == left_out.model_dump()
