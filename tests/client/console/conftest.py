import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.client.console.steps import press
from tests.harness import IS_SANITIZED, PATIENCE_SECONDS
from tests.server.client import wait_until

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture
def download(page, downloads):
    """Presses a button, and returns the file that the browser saves."""

    def save(name):
        if page.context.browser.browser_type.name == "chromium":
            with page.expect_download() as started:
                press(page, name)
            return started.value.path()
        # Firefox tells of no download from a blob. It renames a file into place once it is whole.
        before = set(downloads.iterdir())

        def saved():
            new = set(downloads.glob(f"*.{name.lower()}")) - before
            return [path for path in new if path.stat().st_size > 0]

        press(page, name)
        wait_until(saved)
        return saved()[0]

    return save


# Playwright runs an event loop in this thread for as long as it lives, so not for the session.
# A second browser would show a sanitizer nothing new of the server.
@pytest.fixture(scope="module", params=["chromium"] if IS_SANITIZED else ["chromium", "firefox"])
def browser(request, downloads):
    """Names under .test stand for other sites. No name leads beyond loopback."""
    with sync_playwright() as playwright:
        if request.param == "chromium":
            rules = "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
            flags = [f"--host-resolver-rules={rules}", "--no-proxy-server", "--disable-gpu"]
            yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        else:
            # This channel drives an unpatched Firefox, over WebDriver BiDi.
            yield playwright.firefox.launch(
                channel="moz-firefox",
                executable_path=shutil.which("firefox-esr") or shutil.which("firefox"),
                downloads_path=downloads,
                firefox_user_prefs={
                    "browser.download.alwaysOpenPanel": False,
                    "network.dns.forceResolve": "127.0.0.1",
                    "network.proxy.type": 0,
                    "toolkit.telemetry.enabled": False,
                },
            )


@pytest.fixture
def page(browser):
    """The test fails if a script throws, or the page breaks its content policy."""
    with browser.new_context(
        viewport={"width": 1280, "height": 800}, ignore_https_errors=True
    ) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        yield page
        assert faults == []
