import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import PATIENCE_SECONDS

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


# Playwright runs an event loop in this thread for as long as it lives, so not for the session.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        # Names under .test stand for other sites. No other name resolves.
        rules = "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        flags = [f"--host-resolver-rules={rules}", "--no-proxy-server", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def page(browser):
    """The test fails if a script throws, or the page breaks its content policy."""
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        yield page
        assert faults == []
