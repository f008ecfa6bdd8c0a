"""The notice of a failure, sent to the webhook that the settings name."""

import http.client
import json
import urllib.request
from collections.abc import Sequence

from assets.core.progress import say
from assets.core.workspace import Workspace

_TIMEOUT_SECONDS = 10


def send_failure_notice(workspace: Workspace, run_id: str, what: str, failures: Sequence[str]) -> None:
    """``text`` is what chat services show. A notice that cannot be sent is only a warning."""
    url, simulated = workspace.settings.alerts.webhook_url, workspace.settings.workspace.simulated
    if not url:
        return
    headline = f"creditmill: {what} failed in {workspace.root.name}{' (simulated data)' * simulated}"
    notice = {
        "text": "\n".join([headline, *failures]),
        "workspace": workspace.root.name,
        "run_id": run_id,
        "failures": list(failures),
        "simulated": simulated,
    }
    try:
        request = urllib.request.Request(
            url, json.dumps(notice).encode(), {"Content-Type": "application/json"}
        )
        urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS).close()
    except (OSError, ValueError, http.client.HTTPException) as error:
        say(f"warning: the failure notice did not reach alerts.webhook_url: {error}")
