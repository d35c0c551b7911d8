from urllib.parse import urlsplit

import pytest

from benchmarks.measure import serving


@pytest.fixture
def server(need, tmp_path):
    need("uvicorn", module=True)
    with serving(tmp_path / "work") as address:
        yield address


@pytest.fixture(scope="module")
def browser(need):
    need("playwright", module=True)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=need("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture
def tab(browser):
    """Opens tabs, and checks afterwards that none had a script error, broke the policy or asked another host."""
    context, faults, requests = browser.new_context(), [], []
    context.set_default_timeout(180_000)
    context.on("request", lambda request: requests.append(request.url))

    def open_tab(address, asks=False):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda note: "Security Policy" in note.text and faults.append(note.text))
        if not asks:
            page.on("dialog", faults.append)
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert faults == [] and {urlsplit(url).hostname for url in requests} == {"127.0.0.1"}
