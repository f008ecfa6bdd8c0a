"""A page in headless Chromium that can reach nothing beyond this machine."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, sync_playwright

_QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@dataclass
class Tab:
    """A page, with its console errors, its alert boxes, and the outside requests that were stopped."""

    page: Page
    errors: list[str] = field(default_factory=list)
    dialogs: list[str] = field(default_factory=list)
    outside: list[str] = field(default_factory=list)


def _is_outside(url):
    address = urlsplit(url)
    return address.scheme not in ("file", "data", "blob") and address.hostname != "127.0.0.1"


@contextmanager
def browser_tab(width=1366, height=850):
    """A new tab; skips the test when there is no Chromium."""
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        page = browser.new_page(viewport={"width": width, "height": height}, service_workers="block")
        tab = Tab(page)

        def stop(route):
            tab.outside.append(route.request.url)
            route.abort()

        def dismiss(dialog):
            tab.dialogs.append(dialog.message)
            dialog.dismiss()

        page.context.route(_is_outside, stop)
        # A routed socket connects to nothing unless its handler asks it to.
        page.context.route_web_socket(_is_outside, lambda socket: tab.outside.append(socket.url))
        page.on("dialog", dismiss)
        page.on("pageerror", lambda error: tab.errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and tab.errors.append(message.text))
        try:
            yield tab
        finally:
            browser.close()
