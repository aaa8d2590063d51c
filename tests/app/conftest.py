import pytest
from playwright.sync_api import expect

from tests.app import driver

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def server(browser):
    with driver.serving() as server:
        yield server


@pytest.fixture
def open_app(browser, server):
    """Every page is watched: no script error, no dialog, no traceback, and no request to another host."""
    contexts, trouble = [], []

    def open_app(query="", url=None, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
        contexts.append(context)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.sent = []
        local = ("http://127.0.0.1:", "ws://127.0.0.1:", "data:", "blob:", url or "data:")
        page.on("request", lambda request: request.url.startswith(local) or trouble.append(request.url))
        page.on("websocket", lambda socket: socket.on("framesent", lambda frame: page.sent.append(frame)))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
        driver.visit(page, url or f"{server.url}/?{query}")
        return page

    yield open_app
    for context in contexts:
        context.close()
    assert not trouble
    assert "Traceback" not in server.log.read_text()
