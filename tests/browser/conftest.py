import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.user import User
from tests.servers import PATIENCE

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
]
NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def chromium():
    program = next(filter(None, map(shutil.which, NAMES)), None)
    assert program, f"The browser tests need one of these on PATH: {', '.join(NAMES)}."
    expect.set_options(timeout=PATIENCE * 500)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens a server's page. A test fails on a script error, a breach of policy or a request to elsewhere."""
    context = chromium.new_context(viewport={"width": 1440, "height": 900})
    context.set_default_timeout(PATIENCE * 500)
    users = []

    def open_page(url):
        users.append(User(context.new_page(), url))
        return users[-1]

    yield open_page
    context.close()
    assert [user.mishaps for user in users] == [[]] * len(users)


@pytest.fixture
def user(visit, server):
    """Reports take long to draw, so this user's are stand-ins; the tests that read one use `visit`."""
    user = visit(server.url)
    user.page.route(
        "**/report.html", lambda route: route.fulfill(body="<p>A report", content_type="text/html")
    )
    return user
