"""The body of the failure notice, in the form that each service takes.

Messages quote users' files, so each form shows them as plain text: they can mention nobody and link nowhere.
"""

import html
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

# Slack takes 3,000 characters in a section. Even at 6 bytes each, so many fit Teams' 28 kB and Chat's 32 kB.
_MOST_CHARACTERS = 2_900
_HOSTS = {
    "chat.googleapis.com": "google_chat",
    "logic.azure.com": "teams",
    "api.powerplatform.com": "teams",
    "webhook.office.com": "teams",
    "hooks.slack.com": "slack",
}

Body = dict[str, Any]


@dataclass(frozen=True)
class Notice:
    headline: str
    failures: list[str]
    workspace: str
    run_id: str
    simulated: bool

    @property
    def text(self) -> str:
        return "\n".join([self.headline, *self.failures])


def form_for(address: str) -> str:
    """Slack's and Teams' addresses for workflows take the variables that their owner chose, as JSON."""
    url = urlsplit(address)
    form = next((form for host, form in _HOSTS.items() if f".{url.hostname}".endswith(f".{host}")), "json")
    return "json" if form == "slack" and not url.path.startswith("/services/") else form


def _json(notice: Notice) -> Body:
    return {
        "text": notice.text,
        "workspace": notice.workspace,
        "run_id": notice.run_id,
        "failures": notice.failures,
        "simulated": notice.simulated,
    }


def _slack(notice: Notice) -> Body:
    section = {"type": "section", "text": {"type": "plain_text", "text": _cut(notice.text), "emoji": False}}
    return {"text": html.escape(notice.headline, quote=False), "blocks": [section]}


def _teams(notice: Notice) -> Body:
    """An Adaptive Card. A TextRun, unlike a TextBlock, is not read as Markdown."""
    lines = [line for line in _cut(notice.text).splitlines() if line.strip()][:50]
    runs = [{"type": "TextRun", "text": line} for line in lines]
    runs[0]["weight"] = "Bolder"
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in runs],
    }
    attachment = {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "contentUrl": None,
        "content": card,
    }
    return {"type": "message", "attachments": [attachment]}


def _google_chat(notice: Notice) -> Body:
    """Chat refuses a field that it does not know, and has no escape for the < of a mention or a link."""
    text = _cut(notice.text).replace("<", "‹").replace("`", "'")
    return {"text": f"```\n{text}\n```"}


def _cut(text: str) -> str:
    more = "\n... `creditmill status` has the rest."
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - len(more)] + more


FORMS: dict[str, Callable[[Notice], Body]] = {
    "json": _json,
    "slack": _slack,
    "teams": _teams,
    "google_chat": _google_chat,
}
