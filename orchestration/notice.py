"""The failure notice: one POST to ``alerts.webhook_url``, tried again while that may help."""

import http.client
import json
import time
import tomllib
import urllib.error
import urllib.request
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from assets.core.progress import say
from assets.core.runs import Run, title
from assets.core.workspace import Workspace, unopened_workspace
from orchestration.notice_forms import FORMS, Notice, form_for
from warehouse.errors import CreditmillError
from warehouse.settings import Settings
from warehouse.settings.load import settings_text
from warehouse.settings.secrets import revealed
from warehouse.store import Store

_TIMEOUT_SECONDS = 10
_PAUSES_SECONDS = (1, 3, 9)
_LONGEST_PAUSE_SECONDS = 60


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would drop the body, and leads to an address that the settings do not name."""

    def redirect_request(self, *arguments: Any) -> None:
        return None


def send_failure_notice(workspace: Workspace, run: Run, failures: Sequence[str]) -> None:
    """A notice that cannot be sent is only a warning."""
    alerts, simulated = workspace.settings.alerts, workspace.settings.workspace.simulated
    if not alerts.webhook_url:
        return
    name = workspace.root.name
    headline = f"creditmill: the {title(run)} failed in {name}{' (simulated data)' * simulated}"
    notice = Notice(headline, list(failures), name, run["run_id"], simulated)
    try:
        address = revealed(alerts.webhook_url)
        body = FORMS[alerts.webhook_format or form_for(address)](notice)
        _post(address, json.dumps(body, ensure_ascii=False).encode(errors="replace"))
    except CreditmillError as error:  # the address may be a secret, so no message quotes it
        say(f"warning: the failure notice did not reach alerts.webhook_url: {error}")
    except (ValueError, http.client.InvalidURL):
        say("warning: the failure notice was not sent: alerts.webhook_url is not a valid address")


def _post(address: str, body: bytes) -> None:
    request = urllib.request.Request(address, body, {"Content-Type": "application/json; charset=utf-8"})
    for pause in (*_PAUSES_SECONDS, None):
        asked = 0.0
        try:
            urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS).close()
            return
        except urllib.error.HTTPError as error:
            error.close()
            cause = f"it answered {error.code}"
            if error.code < 400:
                raise CreditmillError(f"{cause}, a redirect; set the address that it has moved to") from None
            if error.code < 500 and error.code not in (408, 429):
                raise CreditmillError(f"{cause}; check the address and alerts.webhook_format") from None
            with suppress(ValueError):
                asked = float(error.headers.get("Retry-After", 0))
        except http.client.InvalidURL:
            raise
        except (OSError, http.client.HTTPException) as error:
            reason = getattr(error, "reason", error)
            cause = getattr(reason, "strerror", None) or type(reason).__name__
        if pause is not None:
            time.sleep(min(max(pause, asked), _LONGEST_PAUSE_SECONDS))
    raise CreditmillError(f"{cause}, in {len(_PAUSES_SECONDS) + 1} attempts")


def workspace_to_notify(root: Path) -> Workspace:
    """Enough of a workspace to send its notice, even if a mistake in its settings is the failure."""
    with suppress(CreditmillError, OSError):
        return unopened_workspace(root)
    settings = Settings()
    with suppress(CreditmillError, OSError, ValueError):
        lines = [line for line in settings_text(root).splitlines() if line.lstrip().startswith("webhook_")]
        settings = Settings.model_validate({"alerts": tomllib.loads("\n".join(lines))})
    return Workspace(settings, Store(root, ()))
