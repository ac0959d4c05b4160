"""Headless Chromium."""

import contextlib
import os
import shutil

import pytest


@contextlib.contextmanager
def page():
    """The page, with its console errors in `errors` and what it fetched in `requests`."""
    path = (
        os.environ.get("RBI_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
    )
    if not path:
        assert not os.environ.get("RBI_REQUIRE_BROWSER"), "Chromium is required but absent"
        pytest.skip(
            "Chromium is not installed, so the browser tests are skipped. "
            "Put it on PATH or in RBI_CHROMIUM."
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = [
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ]
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        tab.set_default_timeout(60_000)
        tab.errors = []
        tab.requests = []
        tab.on(
            "console", lambda message: message.type == "error" and tab.errors.append(message.text)
        )
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        tab.on("request", lambda request: tab.requests.append(request.url))
        yield tab
        browser.close()
