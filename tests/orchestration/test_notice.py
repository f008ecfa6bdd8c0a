"""The failure notice, against a local mock."""

import json
from datetime import date

import pytest

from assets.core.workspace import unopened_workspace
from orchestration import notice
from orchestration.notice_forms import form_for
from tests.webhook import receiver

RUN = {"run_id": "1", "command": "run", "last_day": date(2020, 1, 31)}
HEADLINE = "creditmill: the run as of 2020-01-31 failed in workspace"
QUOTED = "a.csv, row 2: '<!channel> <users/all> [a](b) ``` &' is not a number"


@pytest.fixture
def sent(mill, monkeypatch):
    def send(*answers, settings="", failures=(QUOTED,)):
        with receiver(*answers) as (url, bodies):
            mill.configure(f"[alerts]\nwebhook_url = '{url}'\n{settings}")
            notice.send_failure_notice(unopened_workspace(mill.root), RUN, failures)
        return bodies

    send.pauses = []
    monkeypatch.setattr(notice.time, "sleep", send.pauses.append)
    return send


def test_a_passing_fault_is_tried_again_after_the_pause_asked_for(sent, capsys):
    bodies = sent((503, {}), (429, {"Retry-After": "20"}), (None, {}))
    plain = {"text": f"{HEADLINE}\n{QUOTED}", "workspace": "workspace", "run_id": "1", "failures": [QUOTED]}
    assert bodies == [plain | {"simulated": False}] * 4
    assert (sent.pauses, capsys.readouterr().err) == ([1, 20, 9], "")


@pytest.mark.parametrize(
    ("status", "attempts", "said"),
    [
        (301, 1, "a redirect"),
        (302, 1, "a redirect"),
        (307, 1, "a redirect"),
        (400, 1, "400"),
        (500, 4, "4 attempts"),
    ],
)
def test_only_a_success_counts_as_delivered(sent, capsys, status, attempts, said):
    assert len(sent(*[(status, {"Location": "/moved"})] * 9)) == attempts
    warning = capsys.readouterr().err
    assert "did not reach" in warning and said in warning and "/hook" not in warning


@pytest.mark.parametrize("failures", [[QUOTED], [QUOTED, *["语\x01" * 40] * 3000], [QUOTED, *"x" * 3000]])
def test_each_service_gets_its_own_form_within_its_limits(sent, failures):
    [slack], [teams], [chat] = (
        sent(settings=f"webhook_format = '{form}'", failures=failures)
        for form in ("slack", "teams", "google_chat")
    )
    [section] = slack["blocks"]
    assert (slack["text"], section["type"], section["text"]["type"]) == (HEADLINE, "section", "plain_text")
    assert QUOTED in section["text"]["text"] and len(section["text"]["text"]) <= 3000

    [attachment] = teams["attachments"]
    assert (teams["type"], attachment["contentType"]) == (
        "message",
        "application/vnd.microsoft.card.adaptive",
    )
    card = attachment["content"]
    assert (card["type"], card["version"]) == ("AdaptiveCard", "1.2")
    assert [block["inlines"][0]["text"] for block in card["body"][:2]] == [HEADLINE, QUOTED]

    assert list(chat) == ["text"] and HEADLINE in chat["text"]
    assert "<" not in chat["text"] and chat["text"].count("```") == 2
    assert all(len(json.dumps(body)) < 28_000 for body in (teams, chat))


def test_the_address_tells_the_form():
    forms = {
        "https://hooks.slack.com/services/T/B/x": "slack",
        "https://hooks.slack.com/triggers/T/1/x": "json",
        "https://chat.googleapis.com/v1/spaces/A/messages?key=k": "google_chat",
        "https://prod-1.westus.logic.azure.com:443/workflows/x": "teams",
        "https://example.com/chat.googleapis.com": "json",
    }
    assert {address: form_for(address) for address in forms} == forms
