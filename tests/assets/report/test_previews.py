import base64
import re
from datetime import date
from xml.etree import ElementTree

import pytest

from assets.core import registry
from assets.core.demo_world import AS_OF
from assets.core.workspace import open_workspace
from assets.report.previews import previews
from assets.step_up.tables import STEP_UP_VALUES
from tests.sql.published import publish


def picture(markdown):
    return ElementTree.fromstring(
        base64.b64decode(re.fullmatch(r"!\[.*\]\(data:.*base64,(.*)\)", markdown)[1])
    )


def texts(markdown):
    return [element.text for element in picture(markdown).findall(".//{*}text")]


@pytest.mark.parametrize("step", registry.steps(), ids=lambda step: step.name)
def test_every_model_asset_has_a_small_labelled_table_and_plot(demo, step):
    shown = previews(open_workspace(demo.root), step.tables[0], AS_OF)
    assert shown["preview"].startswith("SIMULATED DATA") and "| --- |" in shown["preview"]
    assert texts(shown["plot"])[1].startswith("SIMULATED DATA")
    assert picture(shown["plot"]).findall(".//{*}polyline") or picture(shown["plot"]).findall("{*}g/{*}rect")
    assert sum(map(len, shown.values())) < 8000


def test_users_text_stays_text(mill):
    rows = [
        {"bond_id": "<b>|[a](b)\n\x01*", "theoretical_value": 2},
        {"bond_id": "www.a.b", "theoretical_value": 3},
    ]
    publish(mill, STEP_UP_VALUES, "2021-03-05", *rows)
    shown = previews(open_workspace(mill.root), STEP_UP_VALUES, date(2021, 3, 5))
    assert "| \\<b\\>\\|\\[a\\]\\(b\\) \x01\\* |" in shown["preview"]
    assert "| www\u2060\\.a\\.b |" in shown["preview"]
    assert texts(shown["plot"])[1:] == ["As of 2021-03-05", "www.a.b", "3", "<b>|[a](b)  *", "2"]


def test_a_holiday_shows_the_last_day_with_rows_and_no_figures_show_no_plot(mill):
    publish(mill, STEP_UP_VALUES, "2021-03-05", {})
    publish(mill, STEP_UP_VALUES, "2021-03-06")
    publish(mill, STEP_UP_VALUES, "2021-03-08", {"theoretical_value": 1})
    workspace = open_workspace(mill.root)
    assert previews(workspace, STEP_UP_VALUES, date(2021, 3, 4)) == {}
    shown = previews(workspace, STEP_UP_VALUES, date(2021, 3, 6))
    assert list(shown) == ["preview"] and "as of 2021-03-05" in shown["preview"]
