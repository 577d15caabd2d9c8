import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.dashboard.browsing import Tab
from tests.app.serving import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S / 2)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        (pytest.fail if os.environ.get("SCEM_TEST_BROWSER") else pytest.skip)("no Chromium is on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield launched
        launched.close()


@pytest.fixture
def tab(browser):
    """A page that must end with no console error, and no request to another host.

    Ask for it after `incident`, so that it closes before the incident is deleted.
    """
    # The zone is far from UTC, so that a time read or written in the device's own zone would show.
    context = browser.new_context(
        viewport={"width": 1280, "height": 800}, has_touch=True, timezone_id="Pacific/Chatham"
    )
    opened = Tab(context.new_page())
    yield opened
    context.close()
    assert opened.errors == []
    assert len(opened.hosts) == 1, opened.hosts
