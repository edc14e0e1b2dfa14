import pytest
from playwright.sync_api import expect, sync_playwright

from tests import oracle
from tests.pages import settled

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = oracle.program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def page(browser):
    with browser.new_page(viewport={"width": 1500, "height": 1000}) as opened:
        yield opened


@pytest.fixture
def report(page):
    """Opens a report, and afterwards checks that it made no error and asked for nothing."""
    errors, requests = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    yield lambda path: (page.goto(path.as_uri()), settled(page))
    assert errors == []
    assert [url[:5] for url in requests if not url.startswith(("data:", "blob:"))] == ["file:"]
